#' Likelihood of a fit
#'
#' The Gaussian log-likelihood at each penalty, without the penalty term:
#' \deqn{\frac{n}{2} \left(\log\det\Theta - \mathrm{tr}(S\Theta) - p \log 2\pi\right).}{
#'   n / 2 * (log det(Theta) - tr(S Theta) - p log(2 pi)).}
#' Its degrees of freedom are the edges and the p diagonal entries. On a path, `logLik()`, [AIC()] and [BIC()] give one
#' value for each penalty. Several objects can be compared in one call if each holds one penalty.
#'
#' The likelihood is that of the matrix `S` which was fitted, so of the standardised variables by default. It needs the
#' number of observations: give `n` to [glassox()] along with `S`.
#'
#' @param object A result of [glassox()], of a selection such as [select_ebic()], or of [refit()].
#' @param lambda A penalty on the path, or `NULL` for all that the object holds.
#' @param ... For `AIC()` and `BIC()`, more models to compare.
#' @param k The cost of one parameter.
#' @return `logLik()` gives an object of class `"logLik"` with the attributes `df` and `nobs`, and `nobs()` the number
#'   of observations.
#' @examples
#' fit <- glassox(swiss, nlambda = 6)
#' logLik(fit)
#' BIC(fit)
#' nobs(fit)
#'
#' sparse <- refit(fit, fit$lambda[2])
#' dense <- refit(fit, fit$lambda[4])
#' AIC(sparse, dense)
#' @importFrom stats logLik nobs AIC BIC
#' @export
logLik.glassox <- function(object, lambda = NULL, ...) {
  check_penalty_name(...names(), "logLik")
  fit <- fit_at_or_whole(object, lambda, "object")
  class <- c(if (length(fit$lambda) > 1L) "glassox_path_loglik", "logLik")
  structure(log_likelihood(fit), df = fit$edges + as.double(fit$p), nobs = required_n(fit), class = class)
}

#' @rdname logLik.glassox
#' @export
nobs.glassox <- function(object, ...) required_n(check_fit(object, "object"))

#' @rdname logLik.glassox
#' @export
AIC.glassox <- function(object, ..., k = 2) {
  check_comparable(list(object, ...))
  NextMethod()
}

#' @rdname logLik.glassox
#' @export
BIC.glassox <- function(object, ...) {
  check_comparable(list(object, ...))
  NextMethod()
}

# R's own method would run the degrees of freedom together into one number.
#' @method print glassox_path_loglik
#' @export
print.glassox_path_loglik <- function(x, ...) {
  print(data.frame(logLik = as.numeric(x), df = attr(x, "df")), ...)
  invisible(x)
}

log_likelihood <- function(fit) required_n(fit) / 2 * (fit$log_det - fit$trace - fit$p * log(2 * pi))

required_n <- function(fit) {
  if (is.null(fit[["n"]])) {
    input_error(
      "The sample size `n` is not known, as this fit was made from `S` alone. ",
      "Fit it with `glassox(S = ..., n = ...)`."
    )
  }
  fit[["n"]]
}

# R's table of several models takes one likelihood from each, and would misread a path without a word.
check_comparable <- function(models) {
  is_path <- vapply(models, function(model) inherits(model, "glassox") && length(model$lambda) > 1L, NA)
  if (length(models) > 1L && any(is_path)) {
    input_error(
      "Model ", which(is_path)[1L], " is a path of several penalties, so it cannot be one row of a comparison. ",
      "Pass it alone, or choose a penalty with select_ebic()."
    )
  }
}
