#' The estimated precision and covariance matrices
#'
#' `precision()` gives the estimate at one penalty, and `coef()` is the same. `covariance()` gives its inverse.
#'
#' @param fit,object A result of [glassox()], or of a selection such as [select_ebic()].
#' @param lambda A penalty on the path, to at least seven digits; nothing is interpolated. It may be left out if the
#'   object holds one penalty or a selected one.
#' @param ... Not used.
#' @return For `precision()` and `coef()`, a symmetric sparse matrix of class `dsCMatrix`. For `covariance()`, a dense
#'   base matrix. Both carry the variables' names.
#' @examples
#' fit <- glassox(swiss, lambda = c(0.4, 0.2))
#' precision(fit, lambda = 0.4)
#' round(covariance(fit, lambda = 0.4), 2)
#' coef(glassox(swiss, lambda = 0.2))
#' @export
precision <- function(fit, lambda = NULL) {
  with_memory_errors({
    fit <- fit_at(fit, lambda)
    as_sparse_matrix(fit$precisions[[1L]], fit$variables)
  })
}

#' @rdname precision
#' @export
covariance <- function(fit, lambda = NULL) {
  with_memory_errors({
    fit <- fit_at(fit, lambda)
    check_memory(
      8 * fit$p^2, paste("The dense covariance matrix of", fit$p, "variables"),
      "Use the sparse precision(), from which Matrix::solve() gives chosen columns of the covariance."
    )
    inverse <- native_inverse(fit$precisions[[1L]], default_threads())
    if (is.null(inverse)) input_error("`fit` has been altered: its precision is not positive definite. Fit it again.")
    with_variable_names(inverse, fit$variables)
  })
}

#' @rdname precision
#' @importFrom stats coef
#' @export
coef.glassox <- function(object, lambda = NULL, ...) {
  check_penalty_name(...names(), "coef")
  precision(object, lambda)
}
