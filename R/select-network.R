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
    arguments <- network_arguments("select_network", ...)
    input <- sized_input(x, ..., threads = threads)
    network <- find_network(input, arguments, threshold, check_threads(threads), check_flag(progress, "progress"))
    network$call <- network$path$call <- call_without_data(match.call())
    if (network$edges == 0) glassox_warning("glassox_path_end", describe_empty_network(network))
    network
  })
}

check_threshold <- function(threshold) check_number(threshold, "threshold", 0.1, 0.999)

# The arguments for each call of glassox() on the prepared input.
network_arguments <- function(.caller, ...) {
  given <- list(...)
  unknown <- setdiff(c(names(given), if (is.null(names(given))) character(length(given))), glassox_arguments())
  if (!all(nzchar(unknown))) input_error("Only `x` can be given by position. Name the others, as in `n = 100`.")
  if (length(unknown) > 0L) check_passed_arguments(unknown, .caller)
  names(given)[names(given) %in% unknown] <- "lambda"
  defaults <- list(penalty = "adaptive", penalize_diagonal = FALSE)
  given <- c(given, defaults[setdiff(names(defaults), names(given))])
  given[setdiff(names(given), c("S", "n", "case_weights", "threads", "progress"))]
}

sized_input <- function(x, ...) {
  if (inherits(x, "glassox")) {
    input_error("`x` must be the observations, not a fit. Give the data, or `S = fit$S` and `n = fit$n`.")
  }
  input <- prepare_input(x, ...)
  if (is.null(input$n)) input_error("The sample size is needed to weigh the evidence for an edge. Give `n` with `S`.")
  input
}

# The least that is enough is used: the last makes any matrix of correlations with eigenvalues above -1 definite.
network_ridges <- c(0, 0.001, 0.03, 0.3, 1)

find_network <- function(input, arguments, threshold, threads, progress = FALSE) {
  at_fault <- NULL
  for (ridge in network_ridges) {
    network <- starting_graph(input, arguments, ridge, threads, progress)
    if (is.null(network$failure)) network <- search_network(network, threshold, threads, progress)
    if (is.null(network$failure)) break
    if (network$failure$kind != "unbounded" || ridge == max(network_ridges)) refit_failure(network$failure, input)
    if (is.null(at_fault)) at_fault <- network$failure$variables
  }
  if (ridge > 0) {
    glassox_warning(
      "glassox_ridge_added", "The correlations among ", describe_variables(sort(at_fault), input$variables), " are ",
      "singular or indefinite, so ", 100 * ridge, "% was added to every variance. If one of these variables is a copy ",
      "or a sum of others, drop it: it hides their edges.", fields = list(ridge = ridge)
    )
  }
  network
}

# The second and third stages, or the `failure` of the refit.
search_network <- function(start, threshold, threads, progress) {
  bar <- progress_bar(progress, "Searching")
  on.exit(bar$close())
  n <- start[["n"]] / mean(variance_inflation(start))
  found <- native_search(
    start$precisions[[1L]], start[["S"]], start$z, fit_ridge(start), n, threshold, start$settings$weights,
    start$settings$zero, threads, memory_limit(), bar$update
  )
  bar$close()
  refitted <- start$refitted
  start$refitted <- NULL
  if (identical(found$failure$kind, "too_large")) {
    glassox_warning(
      "glassox_search_skipped", "The network is the starting graph, refitted. ",
      describe_excess(found$failure$bytes, "the search for a better one", "Fewer variables need less.")
    )
  } else if (!is.null(found$failure)) {
    return(found)
  } else {
    edges <- take_edges(found[c("from", "to", "probability")], found$probability > threshold)
    graph <- pack_entries(edges, edges$probability, start$p)
    refitted <- refit_graphs(start, threads, progress, list(graph))[[1L]]
    start$search <- list(
      threshold = threshold, probability = edge_frame(take_edges(edges, order(-edges$probability)), start),
      false = sum(1 - edges$probability), missed = max(found$expected - sum(edges$probability), 0), n = n
    )
  }
  if (!is.null(refitted$failure)) return(refitted)
  network <- with_refit(start, refitted)
  network$criterion$recipe <- TRUE
  network
}
