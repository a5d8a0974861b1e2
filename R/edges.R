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
  fit <- fit_at(fit, lambda)
  edges <- packed_edges(fit$precisions[[1L]])
  packed <- list(i = edges$from - 1L, p = c(0L, cumsum(tabulate(edges$to, fit$p))), x = edges$partial_cor)
  as_sparse_matrix(packed, fit$variables)
}

#' @rdname partial_cor
#' @export
edge_list <- function(fit, lambda = NULL) {
  fit <- fit_at(fit, lambda)
  edge_frame(strongest_edges(fit), fit)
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

# The row and column, from one, of each stored entry of a packed matrix.
packed_positions <- function(packed) {
  list(from = packed$i + 1L, to = rep.int(seq_len(length(packed$p) - 1L), diff(packed$p)))
}

# "Edges" are a list of parallel vectors: the variables' numbers `from` < `to`, and `partial_cor`.
packed_edges <- function(packed) {
  edges <- packed_positions(packed)
  on_diagonal <- edges$from == edges$to
  root <- sqrt(packed$x[on_diagonal])
  edges$partial_cor <- -packed$x / root[edges$from] / root[edges$to]
  take_edges(edges, !on_diagonal)
}

relative_strength <- function(partial_cor) abs(partial_cor) / max(abs(partial_cor), 0)

# The edges among some variables, numbered by their places in `variables`.
edges_among <- function(edges, variables) {
  edges[c("from", "to")] <- lapply(edges[c("from", "to")], match, variables)
  take_edges(edges, !is.na(edges$from + edges$to))
}

take_edges <- function(edges, index) lapply(edges, `[`, index)

# The edges of a fit that holds one penalty.
strongest_edges <- function(fit) {
  edges <- packed_edges(fit$precisions[[1L]])
  take_edges(edges, order(-abs(edges$partial_cor)))
}

edge_frame <- function(edges, fit) {
  labels <- variable_labels(fit)
  edges$from <- labels[edges$from]
  edges$to <- labels[edges$to]
  list2DF(edges)
}

# One number for each pair of variables: its place in a p x p matrix. A double, as p^2 may pass the largest integer.
pair_keys <- function(pairs, p) (pairs$to - 1) * p + pairs$from

key_pairs <- function(keys, p) list(from = as.integer((keys - 1) %% p + 1), to = as.integer((keys - 1) %/% p + 1))

edge_degrees <- function(edges, p) tabulate(edges$from, p) + tabulate(edges$to, p)
