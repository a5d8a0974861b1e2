# The one way into Rust. The other files named native-* say what each routine takes and gives. Its arguments are
# already checked, and have the storage mode stated there.
#
# A "packed" matrix is the upper triangle of a sparse symmetric matrix, diagonal included, in compressed
# columns: list(i, p, x), with the zero-based slots of Matrix's dsCMatrix.

#' @useDynLib glassox, .registration = TRUE
NULL

# Runs the `routine` of that name in the bindings, on the caller's `arguments`, an environment.
#
# Rust calls `poll` now and then on this thread. An interrupt or an expired time limit is caught there, so that
# Rust can stop its threads and free its memory, and is raised again here.
call_native <- function(routine, arguments, threads = 1L, progress = NULL) {
  caught <- NULL
  keep <- function(condition) {
    caught <<- condition
    FALSE
  }
  poll <- function(fraction) {
    tryCatch(allowInterrupts({
      if (!is.null(progress)) progress(fraction)
      Sys.sleep(0) # R looks for interrupts here.
      TRUE
    }), interrupt = keep, error = keep)
  }
  arguments <- as.list.environment(arguments)
  threads <- as.double(threads)
  # Otherwise R could notice an interrupt in `poll` before its handlers are set.
  result <- suspendInterrupts(.Call(wrap__run_routine, routine, arguments, threads, poll))
  if (!is.null(caught) || inherits(result, "native_stop")) raise_native_stop(result, caught)
  result
}

raise_native_stop <- function(result, caught) {
  if (inherits(caught, "error")) stop(caught)
  if (is.null(caught) && nzchar(result)) {
    glassox_error("glassox_internal_error", "glassox failed internally; please report this: ", result)
  }
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}
