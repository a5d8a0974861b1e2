#' The graphical lasso, with the interface of the glasso package
#'
#' `glasso()` fits one penalty and `glassopath()` several. A script written for the glasso package runs unchanged, and
#' gets the certified estimates of [glassox()] as dense matrices.
#'
#' @param s A covariance or correlation matrix.
#' @param rho The penalty: one number, a symmetric matrix in which `Inf` forbids an edge, or a vector, which means
#'   `sqrt(rho[i] * rho[j])`. Zero with `zero` gives the maximum likelihood estimate on a known graph.
#' @param nobs The number of observations. Only `loglik` uses it.
#' @param zero Forbidden edges: a two-column matrix of variables' positions or names, or a vector for one pair. The
#'   order within a pair does not matter, and diagonal pairs are ignored.
#' @param thr The tolerance. It asks for a duality gap per variable of `thr^2 / 10`.
#' @param maxit The most sweeps over the columns.
#' @param approx `TRUE` does neighbourhood selection instead: column `j` of `wi` holds the lasso coefficients of
#'   variable `j` on the others, and `w` is zero. No certificate applies, so `gap` and `loglik` are `NA`.
#'   `nobs` and the initial values have no effect then, and giving them is a warning.
#' @param penalize.diagonal Whether the diagonal is penalised.
#' @param start `"warm"` starts from `wi.init`, or failing that from `w.init`.
#' @param w.init,wi.init An initial covariance and precision matrix. They are hints, and never change the answer.
#'   Giving one with `start = "cold"` is a warning.
#' @param trace Whether to print a line about each penalty. A positive number means `TRUE`.
#' @param rholist Penalties, in any order. The default is ten equal steps from `max(abs(s)) / 10` to `max(abs(s))`.
#' @return `glasso()` gives a list of
#'   \describe{
#'     \item{`w`, `wi`}{The covariance and precision matrices. Each is the inverse of the other.}
#'     \item{`loglik`}{`-nobs / 2` times the penalised objective, or `NA` without `nobs`.}
#'     \item{`errflag`}{Zero. A failure is an R error: see [glassox-package].}
#'     \item{`approx`}{As given.}
#'     \item{`del`}{`sqrt(10 * gap)`, which is below `thr` when the tolerance is met. It is zero if `thr` asks for
#'       less than rounding error and the fit got down to that.}
#'     \item{`niter`}{The number of sweeps.}
#'     \item{`gap`, `converged`}{The duality gap per variable, and whether it met the tolerance.}
#'   }
#'   `glassopath()` gives `w` and `wi` as p x p x k arrays, `approx`, `rholist`, `errflag`, `gap` and `converged`, in
#'   ascending order of penalty.
#' @references Friedman, J., Hastie, T. and Tibshirani, R. (2008). Sparse inverse covariance estimation with the
#'   graphical lasso. *Biostatistics* 9, 432--441.
#'
#'   For `approx = TRUE`: Meinshausen, N. and Bühlmann, P. (2006). High-dimensional graphs and variable selection with
#'   the lasso. *Annals of Statistics* 34, 1436--1462.
#' @examples
#' s <- cor(swiss)
#' fit <- glasso(s, rho = 0.3)
#' round(fit$wi, 2)
#'
#' # The maximum likelihood estimate without two edges
#' round(glasso(s, rho = 0, zero = rbind(c(1, 2), c(3, 6)))$wi, 2)
#'
#' # Neighbourhood selection
#' round(glasso(s, rho = 0.3, approx = TRUE)$wi, 2)
#'
#' path <- glassopath(s, rholist = c(0.1, 0.3, 0.5))
#' dim(path$wi)
#' @export
glasso <- function(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
                   # nolint start: object_name_linter.
                   penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL, wi.init = NULL, trace = FALSE) {
  # nolint end
  fit <- if (nargs() == 2L) native_solve_if_plain(s, rho, thr^2 / 10, maxit)
  if (!is.null(fit)) return(glasso_result(fit, thr^2 / 10))
  with_memory_errors({
    problem <- set_rho(dense_problem(s, maxit, c("s", "rho", "maxit"), penalize.diagonal, zero), rho)
    tol <- thr_to_gap(thr)
    approx <- !missing(approx) && check_flag(approx, "approx")
    trace <- !missing(trace) && check_trace(trace)
    nobs <- if (!is.null(nobs) && !identical(is.na(nobs), TRUE)) check_number(nobs, "nobs", lower = 0)
    start <- start_from_choice(if (!missing(start)) start, wi.init, w.init, problem$p, problem$threads, approx)
    if (approx) warn_of_unused_by_approx(wi.init, w.init, nobs)

    fit <- if (approx) select_neighbourhoods(problem, thr) else solve_dense(problem, tol, start)
    if (trace) print_trace(fit)
    glasso_result(fit, tol, nobs, approx)
  })
}

glasso_result <- function(fit, tol, nobs = NULL, approx = FALSE) {
  gap <- fit$gap
  list(
    w = fit$covariance, wi = fit$precision, loglik = if (is.null(nobs)) NA else -nobs / 2 * fit$objective,
    errflag = 0L, approx = approx,
    # A gap that counts as met, though above the tolerance, is rounding error.
    del = if (approx) fit$del else if (gap >= tol && fit$converged) 0 else sqrt(10 * max(gap, 0)),
    niter = as.integer(fit$sweeps), gap = gap, converged = fit$converged
  )
}

#' @rdname glasso
#' @export
glassopath <- function(s, rholist = NULL, thr = 1e-4, maxit = 10000, approx = FALSE,
                       # nolint start: object_name_linter.
                       penalize.diagonal = TRUE, w.init = NULL, wi.init = NULL, trace = 1, zero = NULL) {
  # nolint end
  with_memory_errors({
    problem <- dense_problem(s, maxit, c("s", "rho", "maxit"), penalize.diagonal, zero)
    tol <- thr_to_gap(thr)
    approx <- check_flag(approx, "approx")
    trace <- check_trace(trace)
    if (is.null(rholist)) {
      top <- max(problem$s, -min(problem$s))
      rholist <- seq(top / 10, top, length.out = 10L)
    }
    rholist <- sort(check_penalties(rholist, "rholist"))
    start <- start_from_hints(wi.init, w.init, c("wi.init", "w.init"), problem$p, problem$threads)

    path <- if (approx) {
      warn_of_unused_by_approx(wi.init, w.init)
      neighbourhood_path(problem, rholist, thr)
    } else {
      solve_dense_path(problem, rholist, tol = tol, start = start)
    }
    if (trace) print_trace(path, rholist)
    list(
      w = path$covariance, wi = path$precision, approx = approx, rholist = rholist,
      errflag = integer(length(rholist)), gap = path$gap, converged = path$converged
    )
  })
}
