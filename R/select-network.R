#' Find the network
#'
#' The recommended way to learn which pairs of variables are linked, and how strongly. It finds more of the true edges
#' than a lasso chosen by [select_ebic()] does, with far fewer false ones, and does not shrink them. It draws no random
#' numbers, and neither the units nor the order of the variables matter.
#'
#' There are three stages:
#'
#' 1. A starting graph. The adaptive lasso, with no penalty on the diagonal, is fitted from `3 * sqrt(log(p) / n)` down
#'    in steps of a fifth. Each graph is refitted and scored by EBIC, until two have scored worse than the best.
#'    With over 500 variables, a graph with an edge for every four of them is enough.
#' 2. A search. Every pair is tested given the neighbours of its two variables. From all those tests, an empirical Bayes
#'    model learns how common and how strong edges are, and whether they favour well-connected variables and pairs with
#'    neighbours in common. That gives each pair a probability of being an edge. Single edges are added, removed and
#'    swapped until the edges are the pairs whose probability is over `threshold`.
#' 3. The maximum likelihood estimate on that graph, as from [refit()].
#'
#' The probabilities take the rest of the graph as right. With few observations it is not, and they are then too high.
#' With few observations the method also misses weak edges sooner than admit false ones: a missing edge is no evidence
#' of a zero. `vignette("choosing")` has the measurements, and says where another call does better.
#'
#' Rank and polychoric correlations, and pairwise deletion, tell less than complete Gaussian rows do. The search allows
#' for that by an approximate smaller sample size. If you give such a matrix as `S`, it cannot: lower `n` yourself.
#'
#' @param x Observations in rows, as for [glassox()]. Or leave it out, and give `S` and `n`.
#' @param ... Named arguments of [glassox()], such as `S`, `n`, `correlation`, `missing` or `zero`. A pair whose entry
#'   of `weights` is 0 is always an edge, and one whose entry is `Inf` never is. Other weights, `penalty`, `lambda`,
#'   `nlambda` and `lambda_min_ratio` affect only the starting graph.
#' @param threshold The probability over which a pair is an edge. Lower it, say to 0.4, to miss fewer edges at the price
#'   of more false ones.
#' @inheritParams glassox
#' @return A selection, as from [select_ebic()], which prints what was done. Its estimate is that of the third stage,
#'   and its `lambda`, `scores` and `path` are those of the first. Its `search` is a list of the `threshold`, the
#'   `probability` of each edge (a data frame), the expected numbers of `false` and `missed` edges, and the sample
#'   size `n` that it used.
#'
#'   A network without edges gives a warning of class `glassox_path_end`. If some variables are exact combinations of
#'   others, there is no maximum likelihood estimate. A small `ridge` is then added to the variances, with a warning of
#'   class `glassox_ridge_added`. The search holds 16 bytes for each entry of `S`: past the memory limit it is left out,
#'   with a warning of class `glassox_search_skipped`.
#' @references Efron, B. (2008). Microarrays, empirical Bayes and the two-groups model. *Statistical Science* 23, 1--22.
#' @seealso [test_edges()] for intervals and p-values, and [bootstrap_edges()] to repeat the recipe on resamples.
#' @family ways to choose the penalty
#' @examples
#' net <- select_network(S = Harman74.cor$cov, n = Harman74.cor$n.obs)
#' net
#' head(edge_list(net))
#' plot(net)
#' @export
select_network <- function(x = NULL, ..., threshold = 0.65, threads = getOption("glassox.threads", 2),
                           progress = interactive()) {
  with_memory_errors({
    threshold <- check_threshold(threshold)
    given <- network_arguments("select_network", ...)
    threads <- check_threads(threads)
    progress <- check_flag(progress, "progress")
    input <- network_input(x, given, threads)
    network <- find_network(input, network_plan(input, given, threshold, threads), threads, progress)
    network$call <- network$path$call <- call_without_data(match.call())
    report_adaptation(describe_network_rows(network))
    if (network$edges == 0) glassox_warning("glassox_path_end", describe_empty_network(network))
    network
  })
}

check_threshold <- function(threshold) check_number(threshold, "threshold", 0.1, 0.999)
