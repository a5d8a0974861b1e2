#' Read a network with hidden factors
#'
#' Methods for the results of [latent_glasso()] and `select_network(factors = )`.
#'
#' `precision()`, `coef()`, `partial_cor()`, `edge_list()`, `as.matrix()`, `tidy()` and [node_list()] describe the
#' sparse part: the network given the factors. `covariance()`, `logLik()`, `predict()` and `simulate()` describe the
#' observed variables, factors and all.
#'
#' `refit()` gives a maximum likelihood estimate with the same graph and number of factors, by EM. That problem is not
#' convex, so the maximum may be local, and `gap` is then that of the sparse part given the factors.
#'
#' @param fit,x,object Such a result.
#' @param lambda The fit's penalty, or `NULL`.
#' @param units As for [precision()].
#' @param type `"network"`, `"pattern"`, or `"loadings"` for a picture of how each factor moves each variable.
#' @param main A title.
#' @param row.names Row names, or `NULL`.
#' @param optional Not used.
#' @param nsim,seed As for [simulate.glassox()].
#' @param threads,progress As for [refit()].
#' @param ... Other arguments of the method for a plain fit, such as `newdata`.
#' @return As for a plain fit. `as.data.frame()` and `glance()` also have the number of `factors`. `summary()` also has
#'   `explained`, the mean share of a variable's fitted variance that is due to each factor.
#' @examples
#' fit <- latent_glasso(S = Harman74.cor$cov, n = Harman74.cor$n.obs, lambda = 0.1, mu = 0.5)
#' summary(fit)
#' plot(fit, type = "loadings")
#' BIC(fit)
#' @name latent-methods
NULL

# The sparse part, as a plain fit.
sparse_fit <- function(fit, lambda = NULL) {
  if (!is.null(lambda) && abs(check_number(lambda, "lambda", lower = 0) - fit$lambda) > 5e-7 * lambda) {
    input_error("`lambda` is ", format(lambda), ", but this fit holds only ", format(fit$lambda), ". Leave it out.")
  }
  check_fit(fit$network)
}

# The Gaussian of the observed variables, as a plain fit whose precision is dense.
marginal_fit <- function(fit) {
  network <- sparse_fit(fit)
  whole <- with_memory_errors(pack_dense(unpack_dense(network$precisions[[1L]]) - tcrossprod(unname(fit$low_rank))))
  network[c("precisions", "S", "log_det", "trace")] <- list(list(whole), fit$S, fit$log_det, fit$trace)
  network[selection_fields] <- NULL
  structure(network, class = "glassox")
}

#' @rdname latent-methods
#' @export
precision.glassox_latent <- function(fit, lambda = NULL, ..., units = c("S", "data")) {
  refuse_unused("precision", ...)
  # What the factors leave would not show that S held correlations.
  precision(replace(sparse_fit(fit, lambda), "S", fit["S"]), units = units)
}

#' @rawNamespace S3method(yardstick::precision, glassox_latent, precision_from_elsewhere)
#' @rdname latent-methods
#' @export
coef.glassox_latent <- function(object, lambda = NULL, ..., units = c("S", "data")) {
  warn_of_unused("coef", ...)
  precision(object, lambda, units = units)
}

#' @rdname latent-methods
#' @export
covariance.glassox_latent <- function(fit, lambda = NULL, ..., units = c("S", "data")) {
  with_memory_errors({
    refuse_unused("covariance", ...)
    network <- replace(sparse_fit(fit, lambda), "S", fit["S"])
    scale <- unit_scale(network, units)
    if (missing(units)) tell_units(network)
    rescale_covariance(covariance(network, units = "S") + tcrossprod(fit$loadings), scale, fit$variables)
  })
}

#' @rdname latent-methods
#' @export
partial_cor.glassox_latent <- function(fit, lambda = NULL, ...) partial_cor(sparse_fit(fit, lambda), ...)

#' @rdname latent-methods
#' @export
edge_list.glassox_latent <- function(fit, lambda = NULL, ...) edge_list(sparse_fit(fit, lambda), ...)

#' @rdname latent-methods
#' @method as.matrix glassox_latent
#' @export
as.matrix.glassox_latent <- function(x, lambda = NULL, ...) as.matrix(sparse_fit(x, lambda), ...)

#' @exportS3Method igraph::as.igraph
as.igraph.glassox_latent <- function(x, ...) as.igraph.glassox(sparse_fit(x), ...) # nolint: object_name_linter.

#' @exportS3Method qgraph::getWmat
getWmat.glassox_latent <- function(x, ...) as.matrix(x, ...) # nolint: object_name_linter.

#' @rdname latent-methods
#' @exportS3Method generics::tidy
tidy.glassox_latent <- function(x, ...) tidy.glassox(sparse_fit(x), ...) # nolint: object_name_linter.

#' @rdname latent-methods
#' @exportS3Method generics::glance
glance.glassox_latent <- function(x, ...) { # nolint: object_name_linter.
  warn_of_unused("glance", ...)
  if (is.null(x[["n"]])) x[["n"]] <- NA_real_
  cbind(as.data.frame(x), logLik = as.numeric(logLik(x)), AIC = AIC(x), BIC = BIC(x), nobs = x[["n"]])
}

#' @rdname latent-methods
#' @export
as.data.frame.glassox_latent <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  if (!identical(...names(), "stringsAsFactors")) warn_of_unused("as.data.frame", ...)
  table <- as.data.frame(sparse_fit(x), row.names = row.names)
  data.frame(c(table[1L], mu = x[["mu"]], factors = ncol(x$low_rank), table[-1L]), row.names = row.names)
}

#' @rdname latent-methods
#' @export
logLik.glassox_latent <- function(object, ...) {
  rank <- ncol(object$low_rank)
  df <- object$edges + object$p * (1 + rank) - choose(rank, 2)
  structure(logLik(marginal_fit(object), ...), df = df)
}

#' @rdname latent-methods
#' @export
nobs.glassox_latent <- function(object, ...) nobs(sparse_fit(object), ...)

#' @rdname latent-methods
#' @export
predict.glassox_latent <- function(object, ...) predict(marginal_fit(object), ...)

#' @rdname latent-methods
#' @export
simulate.glassox_latent <- function(object, nsim = 1, seed = NULL, ...) simulate(marginal_fit(object), nsim, seed, ...)

#' @export
node_table.glassox_latent <- function(fit, lambda, groups) node_frame(sparse_fit(fit, lambda), groups)
