#' Partial correlations and edges
#'
#' The partial correlation of two variables, given all the others, is
#' \eqn{-\Theta_{ij} / \sqrt{\Theta_{ii} \Theta_{jj}}}{-Theta[i, j] / sqrt(Theta[i, i] * Theta[j, j])}. The network
#' has an edge wherever it is not zero.
#'
#' @param fit A result of [glassox()], of a selection such as [select_ebic()], or of [refit()].
#' @param lambda A penalty on the path. It may be left out when the object holds one penalty or a selected one.
#' @param ... For methods. A fit refuses any other argument.
#' @return
#' `partial_cor()` gives a symmetric sparse `Matrix` with a zero diagonal and the variables' names.
#'
#' `edge_list()` gives a data frame with a row for each edge, strongest first: `from`, `to` and `partial_cor`.
#' Variables without names are called `V1`, `V2` and so on, and a repeated name gets a suffix, as from [make.unique()].
#' @seealso [precision()], [plot.glassox()], and [handovers] for igraph, qgraph and others.
#' @examples
#' fit <- glassox(swiss, lambda = 0.3)
#' edge_list(fit)
#' round(partial_cor(fit), 2)
#' @export
partial_cor <- function(fit, lambda = NULL, ...) UseMethod("partial_cor")

#' @export
partial_cor.default <- function(fit, ...) not_a_fit_error(fit, "partial_cor")

#' @export
partial_cor.glassox <- function(fit, lambda = NULL, ...) {
  with_memory_errors({
    refuse_unused("partial_cor", ...)
    fit <- fit_at(fit, lambda)
    edges <- packed_edges(fit$precisions[[1L]])
    as_sparse_matrix(pack_entries(edges, edges$partial_cor, fit$p), fit$variables)
  })
}

#' @rdname partial_cor
#' @export
edge_list <- function(fit, lambda = NULL, ...) UseMethod("edge_list")

#' @export
edge_list.default <- function(fit, ...) not_a_fit_error(fit, "edge_list")

#' @export
edge_list.glassox <- function(fit, lambda = NULL, ...) {
  with_memory_errors({
    refuse_unused("edge_list", ...)
    fit <- fit_at(fit, lambda)
    edge_frame(strongest_edges(fit), fit)
  })
}
