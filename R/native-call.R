# The one way into Rust. The other files named native-* say what each routine takes and gives. Its arguments are
# already checked, and have the storage mode stated there.
#
# A "packed" matrix is the upper triangle of a sparse symmetric matrix, diagonal included, in compressed
# columns: list(i, p, x), with the zero-based slots of Matrix's dsCMatrix.

#' @useDynLib glassox, .registration = TRUE
NULL

# Runs the `routine` of that name in the bindings, on the caller's `arguments`, a list or an environment.
# `progress` is NULL or a function of the share that is done.
#
# An error, an interrupt or an expired time limit reaches its handlers as usual. Rust stops its threads and frees its
# memory before R goes on to them. A failure in Rust comes back as a "native_stop", the only result with a class. It
# has the `seconds` spent and one of:
#   refused   the size in bytes of an allocation that the system refused
#   too_long  a count or an index that is beyond R's integers
#   fault     the message of a panic
call_native <- function(routine, arguments, threads = 1L, progress = NULL) {
  if (is.environment(arguments)) arguments <- as.list.environment(arguments)
  result <- .Call(wrap__run_routine, routine, arguments, threads, progress)
  # R's garbage, or the address space that threads take, may be all that is in the way.
  if (is.object(result) && !is.null(result$refused) && result$seconds < 10) {
    gc()
    result <- .Call(wrap__run_routine, routine, arguments, 1L, progress)
  }
  if (is.object(result)) raise_native_stop(result)
  # Rust reports by the clock, so a long call that is made of short routines would never move its bar.
  if (!is.null(progress)) progress(1)
  result
}

raise_native_stop <- function(stopped) {
  if (!is.null(stopped$refused)) {
    out_of_memory_error(paste("the system refused another", describe_bytes(stopped$refused)), stopped$refused)
  }
  if (!is.null(stopped$too_long)) {
    memory_error(12 * stopped$too_long, paste(
      "The result would have", format_count(stopped$too_long), "entries or more, and a sparse matrix in R holds",
      format_count(.Machine$integer.max), "at most. Use a larger penalty."
    ))
  }
  glassox_error("glassox_internal_error", "glassox failed internally; please report this: ", stopped$fault)
}
