# Work on a given graph. `s` and `z` are as for native_solve(), and `ridge` is the penalty on each diagonal entry, as a
# share of its variance.

# The maximum likelihood estimate on the pattern of each of `graphs`, which are packed. Each result is like that of
# native_solve() for the one penalty 0.
native_refit <- function(graphs, s, z, ridge, tol, max_sweeps, threads, memory_limit, progress = NULL) {
  count <- length(graphs)
  names(graphs) <- seq_len(count)
  call_native("refit", environment(), threads, progress)
}

# Adds and removes single edges, from the pattern of the packed `start`, until the edges are the pairs whose probability
# is over `threshold`. A pair in `zero` or of infinite weight is never added, and one of no weight never removed.
# `relative_sizes` is NULL or a matrix with each pair's sample size over `n`. `lasso` is NULL or packed: the partial
# correlations, in standard errors, that have to confirm an edge with rivals.
#
# Gives the edges `from` < `to` in the order of a packed matrix, their `probability`, and the number of edges `expected`
# among all pairs. Or only a `failure`, as for native_solve().
native_search <- function(start, s, z, ridge, n, relative_sizes, lasso, threshold, weights, zero, threads,
                          memory_limit, progress = NULL) {
  penalize_diagonal <- FALSE # nolint: object_usage_linter.
  call_native("search", environment(), threads, progress)
}
