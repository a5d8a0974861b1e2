#' The graphical lasso, with the interface of the glassoFast package
#'
#' A script written for the glassoFast package runs unchanged, and gets the certified estimate of [glassox()] as dense
#' matrices.
#'
#' @inheritParams glasso
#' @param S A covariance or correlation matrix.
#' @param rho The penalty: one number, a symmetric matrix in which `Inf` forbids an edge, or a vector, which means
#'   `sqrt(rho[i] * rho[j])`. To leave the diagonal unpenalised, give a matrix with zeros there.
#' @param maxIt The most sweeps over the columns.
#' @return A list of `w`, `wi`, `errflag`, `niter`, `gap` and `converged`, as for [glasso()].
#' @examples
#' s <- cor(swiss)
#' fit <- glassoFast(s, rho = 0.3 * (1 - diag(6)))
#' round(fit$wi, 2)
#' @export
# nolint start: object_name_linter.
glassoFast <- function(S, rho, thr = 1e-4, maxIt = 1e4, start = c("cold", "warm"),
                       w.init = NULL, wi.init = NULL, trace = FALSE) {
  # nolint end
  fit <- if (nargs() == 2L) native_solve_if_plain(S, rho, thr^2 / 10, maxIt)
  if (!is.null(fit)) return(glasso_fast_result(fit))
  with_memory_errors({
    problem <- set_rho(dense_problem(S, maxIt, c("S", "rho", "maxIt")), rho)
    tol <- thr_to_gap(thr)
    trace <- !missing(trace) && check_trace(trace)
    start <- start_from_choice(if (!missing(start)) start, wi.init, w.init, problem$p, problem$threads)

    fit <- solve_dense(problem, tol, start)
    if (trace) print_trace(fit)
    glasso_fast_result(fit)
  })
}

glasso_fast_result <- function(fit) {
  list(
    w = fit$covariance, wi = fit$precision, errflag = 0L, niter = as.integer(fit$sweeps),
    gap = fit$gap, converged = fit$converged
  )
}
