#' Partial correlations and edges
#'
#' The partial correlation of two variables, given all the others, is
#' \eqn{-\Theta_{ij} / \sqrt{\Theta_{ii} \Theta_{jj}}}{-Theta[i, j] / sqrt(Theta[i, i] * Theta[j, j])}. The network
#' has an edge wherever it is not zero.
#'
#' @param fit,x A result of [glassox()], of a selection such as [select_ebic()], or of [refit()].
#' @param lambda A penalty on the path. It may be left out when the object holds one penalty or a selected one.
#' @param ... Not used.
#' @return
#' `partial_cor()` gives a symmetric sparse `Matrix` with a zero diagonal and the variables' names.
#'
#' `edge_list()` gives a data frame with a row for each edge, strongest first: `from`, `to` and `partial_cor`.
#' Variables without names are called `V1`, `V2` and so on, and a repeated name gets a suffix, as from [make.unique()].
#'
#' `igraph::as.igraph()` gives an undirected graph with a vertex for each variable. Its edges have the attributes
#' `partial_cor` and `weight`. The weight is the absolute value, because igraph's layouts and communities need
#' positive weights.
#' @seealso [precision()], [plot.glassox()]
#' @examples
#' fit <- glassox(swiss, lambda = 0.3)
#' edge_list(fit)
#' round(partial_cor(fit), 2)
#' if (requireNamespace("igraph", quietly = TRUE)) igraph::degree(igraph::as.igraph(fit))
#' @export
partial_cor <- function(fit, lambda = NULL) {
  with_memory_errors({
    fit <- fit_at(fit, lambda)
    edges <- packed_edges(fit$precisions[[1L]])
    as_sparse_matrix(pack_entries(edges, edges$partial_cor, fit$p), fit$variables)
  })
}

#' @rdname partial_cor
#' @export
edge_list <- function(fit, lambda = NULL) {
  with_memory_errors({
    fit <- fit_at(fit, lambda)
    edge_frame(strongest_edges(fit), fit)
  })
}

#' @rdname partial_cor
#' @exportS3Method igraph::as.igraph
as.igraph.glassox <- function(x, lambda = NULL, ...) { # nolint: object_name_linter.
  check_penalty_name(...names(), "as.igraph")
  fit <- fit_at(x, lambda)
  edges <- strongest_edges(fit)
  graph <- igraph::make_empty_graph(fit$p, directed = FALSE)
  graph <- igraph::set_vertex_attr(graph, "name", value = variable_labels(fit))
  values <- list(weight = abs(edges$partial_cor), partial_cor = edges$partial_cor)
  igraph::add_edges(graph, as.vector(rbind(edges$from, edges$to)), attr = values)
}
