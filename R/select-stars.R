#' Choose the penalty by stability (StARS)
#'
#' Fits the path to random subsamples, and chooses the smallest penalty down to which their graphs agree.
#'
#' If a pair of variables is an edge in a share f of the subsamples, its instability is 4 f (1 - f), which runs from 0
#' to 1. The score of a penalty is the mean over all pairs. This is the scale of `huge::huge.select()`, and twice that
#' of the paper. Going down the path, the choice is the last penalty before the score first passes `threshold`.
#'
#' @inheritParams select_cv
#' @param threshold The most instability to accept, between 0 and 1.
#' @param subsamples The number of subsamples.
#' @param subsample_size The rows in each, drawn without replacement. For n rows the default is `10 * sqrt(n)`, or
#'   `0.8 * n` if n is 144 or less.
#' @param block For rows in time order, how many consecutive ones are drawn together. `NULL` chooses that from their
#'   autocorrelations, as in [bootstrap_edges()].
#' @inheritSection select_cv Resampling
#' @return A selection, as from [select_ebic()]. Its `scores` also has the number of `subsamples` that were solved at
#'   each penalty. The score is `NA` where they are fewer than two.
#' @references Liu, H., Roeder, K. and Wasserman, L. (2010). Stability approach to regularization selection (StARS)
#'   for high dimensional graphical models. *Advances in Neural Information Processing Systems* 23.
#' @family ways to choose the penalty
#' @examples
#' set.seed(1)
#' # Each of 20 variables depends on the one before it.
#' x <- matrix(rnorm(200 * 20), 200) %*% chol(0.5^abs(outer(1:20, 1:20, "-")))
#' net <- select_stars(x, nlambda = 15, lambda_min_ratio = 0.1)
#' net$scores
#' plot(net)
#' @export
select_stars <- function(x, ..., threshold = 0.1, subsamples = 20, subsample_size = NULL, block = 1) {
  with_memory_errors({
    threshold <- check_number(threshold, "threshold", 0, 1, open = TRUE)
    subsamples <- check_resample_count(subsamples, "subsamples")
    check_passed_arguments(...names(), "select_stars")
    job <- resampling_job(x, ...)
    n <- nrow(job$x)
    if (n < 3L) input_error("`x` has too few rows to subsample: ", n, ". Give it at least 3.")
    if (is.null(subsample_size)) subsample_size <- floor(if (n > 144) 10 * sqrt(n) else 0.8 * n)
    subsample_size <- check_number(subsample_size, "subsample_size", 2, n - 1, whole = TRUE)
    path <- fit_all_rows(job, "select_stars", match.call(), ...)
    check_resample_memory(subsamples, 4 * subsample_size + 8 * sum(path$edges + path$p), "subsamples")

    block <- settle_block(block, job$data)
    rows <- lapply(seq_len(subsamples), function(k) subsample_rows(n, subsample_size, block))
    graphs <- fit_resamples(job, path, rows, graph_keys, "subsample")
    solved <- lapply(seq_along(path$lambda), function(k) lapply(graphs[lengths(graphs) >= k], `[[`, k))
    score <- vapply(solved, instability, 0, p = path$p)
    index <- max(sum(cumsum(is.na(score) | score > threshold) == 0L), 1L)
    criterion <- list(name = "stars", threshold = threshold, subsamples = subsamples, subsample_size = subsample_size)
    new_selection(path, index, list(score = score, subsamples = lengths(solved)), criterion)
  })
}

# The diagonal is left in: every graph has it, so it adds no instability.
graph_keys <- function(fit, ...) lapply(fit$precisions, function(packed) pair_keys(packed_positions(packed), fit$p))

instability <- function(graphs, p) {
  if (length(graphs) < 2L) return(NA_real_)
  keys <- unlist(graphs)
  share <- tabulate(match(keys, unique(keys))) / length(graphs)
  4 * sum(share * (1 - share)) / max(choose(p, 2), 1)
}
