# The one road from the CRAN-style functions to the solvers. Clients call these thousands of times on small matrices,
# so the path that raises no condition does as little as it can, and a call that gives only the matrix and the penalty
# first tries native_solve_if_plain().

# The checked problem, as an environment of the variables below: it is quicker to make, read and change than a list.
# `args` are the caller's names for the covariance matrix, the penalty and the sweep limit.
dense_problem <- function(s, max_sweeps, args, penalize_diagonal = TRUE, zero = NULL) {
  threads <- default_threads()
  s <- as_covariance_matrix(s, args[1L], threads)
  p <- dim(s)[1L]
  variables <- if (!is.null(dimnames(s))) variable_names(s)
  penalize_diagonal <- check_flag(penalize_diagonal, "penalize.diagonal")
  if (!is.null(zero)) zero <- check_zero(zero, p, variables)
  max_sweeps <- check_limit(max_sweeps, args[3L])
  environment()
}

# Sets the problem's `lambda` to one finite number. Anything else becomes its `weights`.
set_rho <- function(problem, rho) {
  if (missing(rho)) missing_argument_error("rho")
  rho <- without_class(rho)
  if (is.numeric(rho) && length(rho) == 1L && all(is.finite(rho), rho >= 0)) {
    problem$lambda <- as.double(rho)
    return(problem)
  }
  is_vector <- sum(dim(rho) > 1L) < 2L
  if (is_vector) rho <- rho_vector_to_matrix(rho, problem$p, problem$variables)
  # What is made from a vector is symmetric and non-negative, so only an infinite diagonal can be wrong with it.
  if (!is_vector || max(rho) == Inf) {
    rho <- check_weights(rho, "rho", problem$p, problem$variables, problem$penalize_diagonal, problem$threads)
  }
  problem$lambda <- 1
  problem$weights <- rho
  problem
}

check_dense_memory <- function(p, count) {
  check_memory(
    16 * p^2 * count, paste0("The two dense ", p, " x ", p, if (count > 1L) paste(" x", count), " results"),
    "Use glassox(), which stores its answers sparsely."
  )
}

# As native_solve(), which takes the `...`, but `precision` and `covariance` are dense, with the variables' names.
# They are matrices, or with `slices` arrays of the matrices at those positions in `lambda`.
solve_dense <- function(problem, tol, start, ..., slices = NULL) {
  p <- problem$p
  shape <- c(p, p, if (!is.null(slices)) length(slices))
  limit <- memory_limit()
  if (16 * prod(shape) > limit) check_dense_memory(p, max(length(slices), 1L))
  variables <- problem$variables
  path <- native_solve(
    s = problem$s, lambda = problem$lambda, weights = problem$weights, zero = problem$zero,
    penalize_diagonal = problem$penalize_diagonal, start = start, tol = tol, max_sweeps = problem$max_sweeps,
    threads = problem$threads, memory_limit = limit, slices = if (is.null(slices)) 1L else slices,
    dense_attributes = list(dim = shape, dimnames = if (!is.null(variables)) list(variables, variables)), ...
  )
  if (!is.null(path$failure) || !all(path$converged)) report_dense_outcome(path, problem)
  path
}

report_dense_outcome <- function(path, problem) {
  wording <- list(penalty_arg = if (is.null(problem$weights)) problem$args[2L], limit_arg = problem$args[3L])
  report_outcome(path, problem$max_sweeps, c(as.list(problem), wording))
}

# As solve_dense(), with arrays that have a matrix for each penalty of the ascending `rholist`.
solve_dense_path <- function(problem, rholist, ...) {
  problem$lambda <- unique(rev(rholist))
  slices <- match(rholist, problem$lambda)
  path <- solve_dense(problem, ..., slices = slices)
  for (field in c("gap", "converged", "sweeps", "edges")) path[[field]] <- path[[field]][slices]
  path
}

# `thr` is a change in the estimate, and the gap is second order in that.
thr_to_gap <- function(thr) check_number(thr, "thr", 0)^2 / 10

check_trace <- function(trace) {
  trace <- without_class(trace)
  if (is_number(trace)) trace > 0 else check_flag(trace, "trace")
}

print_trace <- function(path, rho = NULL) {
  label <- if (is.null(rho)) "" else sprintf("rho = %.4g: ", rho)
  cat(sprintf("%s%.0f edges, %.0f sweeps, gap per variable %.2g\n", label, path$edges, path$sweeps, path$gap), sep = "")
}
