#' The two quadratic programs inside the solvers
#'
#' Each column update of the graphical lasso is one of these problems. `box_qp_f()`, with the interface of the dpglasso
#' package, minimises `(b + u)' Q (b + u)` over `max(abs(u)) <= rho`. `crossProdLasso()`, with the interface of the
#' scout package, minimises `beta' xtx beta / 2 - beta' xty + rho * sum(abs(beta))`.
#'
#' @param Q,xtx A symmetric positive semi-definite matrix.
#' @param u,beta.init Where to start: one number, or one for each row of the matrix. `beta.init` is zero by default.
#' @param b,xty A vector with one entry for each row of the matrix.
#' @param rho One non-negative number, or one for each row of the matrix.
#' @param Maxiter,maxit The most passes over the coordinates. Stopping there without the solution is a warning of
#'   class `glassox_not_converged`.
#' @param tol,thr The relative tolerance.
#' @return For `box_qp_f()`, a list of `grad_vec`, which is `2 Q (b + u)`, and the solution `u`. For
#'   `crossProdLasso()`, a list of the solution `beta`.
#' @examples
#' s <- cor(swiss)
#' box_qp_f(s[-1, -1], u = rep(0, 5), b = s[-1, 1], rho = 0.4)
#'
#' # The lasso of fertility on the other variables
#' crossProdLasso(s[-1, -1], s[-1, 1], rho = 0.2)
#' @export
box_qp_f <- function(Q, u, b, rho, Maxiter = 10^3, tol = 10^-4) { # nolint: object_name_linter.
  with_memory_errors({
    q <- check_quadratic_form(Q, "Q")
    u <- check_first_point(u, "u", q)
    b <- check_coordinates(b, "b", q)
    rho <- check_radii(rho, q)
    tol <- check_number(tol, "tol", lower = 0)
    fit <- native_box_qp(q, b - rho, b + rho, b + u, tol, check_limit(Maxiter, "Maxiter"))
    check_kernel_result(fit$solution, fit$converged, "Q", "Maxiter")

    # Subtracting b again would leave a coordinate that is on a bound a rounding error away from it.
    u <- pmin(pmax(fit$solution - b, -rho), rho)
    u[fit$solution <= b - rho] <- -rho[fit$solution <= b - rho]
    u[fit$solution >= b + rho] <- rho[fit$solution >= b + rho]
    lapply(list(grad_vec = 2 * fit$gradient, u = u), stats::setNames, variable_names(q))
  })
}

#' @rdname box_qp_f
#' @export
crossProdLasso <- function(xtx, xty, rho, thr = 1e-4, maxit = 100, beta.init = NULL) { # nolint: object_name_linter.
  with_memory_errors({
    gram <- check_quadratic_form(xtx, "xtx")
    target <- check_coordinates(xty, "xty", gram)
    rho <- check_radii(rho, gram)
    start <- check_first_point(if (is.null(beta.init)) 0 else beta.init, "beta.init", gram)
    fit <- native_lasso(gram, target, rho, start, check_number(thr, "thr", lower = 0), check_limit(maxit, "maxit"))

    if (any(diag(gram) == 0 & abs(target) > rho) || (!fit$converged && escapes(gram, target, rho, fit$solution))) {
      glassox_error(
        "glassox_no_solution", "There is no solution at this `rho`: `xtx` is singular, and `xty` leads along a ",
        "direction where the objective is unbounded below. A larger penalty helps."
      )
    }
    check_kernel_result(fit$solution, fit$converged, "xtx", "maxit")
    list(beta = stats::setNames(fit$solution, variable_names(gram)))
  })
}

# Whether the lasso's objective falls for ever along the part of `beta` that `gram` maps to zero.
escapes <- function(gram, target, rho, beta) {
  units <- sqrt(diag(gram))
  units[units == 0] <- 1
  spectrum <- eigen(gram / (units %o% units), symmetric = TRUE)
  flat <- spectrum$vectors[, spectrum$values < nrow(gram) * .Machine$double.eps * spectrum$values[1L], drop = FALSE]
  direction <- drop(flat %*% crossprod(flat, beta * units)) / units
  descent <- sum(target * direction) - sum((rho * abs(direction))[direction != 0])
  isTRUE(descent > sqrt(.Machine$double.eps) * sum(abs(target * direction)))
}

check_kernel_result <- function(solution, converged, matrix_arg, limit_arg) {
  if (!all(is.finite(solution))) {
    glassox_error(
      "glassox_no_solution", "There is no solution: the objective is unbounded below, as `", matrix_arg,
      "` is not positive semi-definite."
    )
  }
  if (!converged) {
    glassox_warning(
      "glassox_not_converged", "Coordinate descent stopped before it met the tolerance. Raise `", limit_arg,
      "` to go further."
    )
  }
}
