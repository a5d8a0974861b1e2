# The one road from the CRAN-style functions to the solvers. Clients call these thousands of times on small matrices,
# so the path that raises no condition does as little as it can.

# `args` are the caller's names for the covariance matrix, the penalty and the sweep limit.
dense_problem <- function(s, limit, args, penalize_diagonal = TRUE, zero = NULL) {
  threads <- default_threads()
  s <- as_covariance_matrix(s, args[1L], threads)
  p <- dim(s)[1L]
  variables <- variable_names(s)
  list(
    s = s, p = p, variables = variables, threads = threads,
    penalize_diagonal = check_flag(penalize_diagonal, "penalize.diagonal"),
    zero = if (!is.null(zero)) check_zero(zero, p, variables),
    max_sweeps = check_limit(limit, args[3L]),
    penalty_arg = args[2L], limit_arg = args[3L], lambda = 1
  )
}

# One finite number is the `lambda`. Anything else becomes the `weights`.
with_rho <- function(problem, rho) {
  if (missing(rho)) missing_argument_error("rho")
  if (is.numeric(rho) && length(rho) == 1L && is.finite(rho) && rho >= 0) {
    problem$lambda <- as.double(rho)
    return(problem)
  }
  if (sum(dim(rho) > 1L) < 2L) rho <- rho_vector_to_matrix(rho, problem$p, problem$variables)
  problem$weights <- check_weights(rho, "rho", problem$p, problem$variables, problem$penalize_diagonal, problem$threads)
  problem$penalty_arg <- NULL
  problem
}

check_dense_memory <- function(p, count) {
  check_memory(
    16 * p^2 * count, paste0("The two dense ", p, " x ", p, if (count > 1L) paste(" x", count), " results"),
    "Use glassox(), which stores its answers sparsely."
  )
}

# As native_solve(), which takes the `...`, but `precision` and `covariance` carry names and have this `shape`.
solve_dense <- function(problem, ..., shape = c(problem$p, problem$p)) {
  limit <- memory_limit()
  if (16 * prod(shape) > limit) check_dense_memory(problem$p, length(problem$lambda))
  path <- native_solve(
    s = problem$s, lambda = problem$lambda, weights = problem$weights, zero = problem$zero,
    penalize_diagonal = problem$penalize_diagonal, max_sweeps = problem$max_sweeps, threads = problem$threads,
    memory_limit = limit, dense = TRUE, ...
  )
  if (!is.null(path$failure) || !all(path$converged)) report_outcome(path, problem$max_sweeps, problem)
  form <- list(dim = shape, dimnames = if (!is.null(problem$variables)) list(problem$variables, problem$variables))
  attributes(path$precision) <- form
  attributes(path$covariance) <- form
  path
}

# The same, with arrays that have a matrix for each penalty of the ascending `rholist`.
solve_dense_path <- function(problem, rholist, ...) {
  check_dense_memory(problem$p, length(rholist))
  problem$lambda <- unique(rev(rholist))
  path <- solve_dense(problem, ..., shape = c(problem$p, problem$p, length(problem$lambda)))
  index <- match(rholist, problem$lambda)
  for (field in c("precision", "covariance")) path[[field]] <- path[[field]][, , index, drop = FALSE]
  for (field in c("gap", "converged", "sweeps", "edges")) path[[field]] <- path[[field]][index]
  path
}

# `thr` is a change in the estimate, and the gap is second order in that.
thr_to_gap <- function(thr) check_number(thr, "thr", 0)^2 / 10

check_trace <- function(trace) {
  if (is_number(trace)) trace > 0 else check_flag(trace, "trace")
}

print_trace <- function(path, rho = NULL) {
  label <- if (is.null(rho)) "" else sprintf("rho = %.4g: ", rho)
  cat(sprintf("%s%.0f edges, %.0f sweeps, gap per variable %.2g\n", label, path$edges, path$sweeps, path$gap), sep = "")
}
