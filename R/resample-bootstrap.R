#' Bootstrap the edges of a network
#'
#' Fits one penalty to resamples of the rows, drawn with replacement, and tells how often each edge appears and how much
#' its partial correlation varies.
#'
#' Give one `lambda` in `...`. Otherwise [select_ebic()] chooses it on all the rows, with a message, and every resample
#' uses that value. Or give `recipe = "select_network"`, to repeat the whole of [select_network()] on each resample.
#' A resample adds its own noise to that of the data, so it has more false edges than the data do.
#'
#' The interval is made of the [quantiles][quantile] of the partial correlation, which is zero in a resample without the
#' edge. It shows how much the penalised estimate varies. As the penalty shrinks towards zero, it is not a confidence
#' interval for the true value.
#'
#' @inheritParams select_cv
#' @param resamples The number of resamples.
#' @param level The share of the resamples that the interval covers.
#' @param recipe What to repeat: `"glassox"` at one penalty, or `"select_network"`.
#' @param threshold For the recipe `"select_network"`, as in that function.
#' @inheritSection select_cv Resampling
#' @return A data frame with a row for each pair that is an edge in the fit to all rows or in any resample, the most
#'   frequent first:
#'
#'   * `from`, `to`: the variables.
#'   * `partial_cor`: the estimate from all rows.
#'   * `frequency`: the share of the resamples that have the edge.
#'   * `lower`, `upper`: the interval.
#'
#'   Its attribute `lambda` is that of the fit to all rows, and `resamples` is the number that could be fitted.
#' @examples
#' set.seed(1)
#' bootstrap_edges(swiss, lambda = 0.3, resamples = 100)
#' bootstrap_edges(swiss, recipe = "select_network", resamples = 20)
#' @export
bootstrap_edges <- function(x, ..., resamples = 1000, level = 0.95, recipe = c("glassox", "select_network"),
                            threshold = 0.65) {
  with_memory_errors({
    resamples <- check_resample_count(resamples, "resamples")
    level <- check_number(level, "level", 0, 1, open = TRUE)
    repeats_search <- check_choice(recipe, "recipe", c("glassox", "select_network")) == "select_network"
    if (!repeats_search && !missing(threshold)) {
      input_error("`threshold` belongs to select_network(). Add `recipe = \"select_network\"`, or leave it out.")
    }
    check_passed_arguments(...names(), "bootstrap_edges")
    job <- resampling_job(x, ...)
    fit <- if (repeats_search) select_network(job$data, ..., threshold = threshold) else one_penalty_fit(job, ...)
    n <- nrow(job$x)
    # A key and a value for each edge, and their copies while they are sorted.
    check_resample_memory(resamples, 4 * n + 64 * fit$edges, "resamples")

    rows <- lapply(seq_len(resamples), function(k) sample.int(n, replace = TRUE))
    draws <- if (repeats_search) {
      arguments <- replace(network_arguments("bootstrap_edges", ...), names(fit$settings), fit$settings)
      fit_resamples(job, fit, rows, keyed_edges, "resample", find_network, arguments = arguments, threshold = threshold)
    } else {
      fit_resamples(job, fit, rows, keyed_edges, "resample")
    }
    edges <- tally_edges(keyed_edges(fit), draws, level, fit$p)
    edges <- take_edges(edges, order(-edges$frequency, -abs(edges$partial_cor)))
    structure(edge_frame(edges, fit), lambda = fit$lambda, resamples = length(draws))
  })
}

# The dot in the name keeps the user's arguments from matching it.
one_penalty_fit <- function(.job, ...) {
  fit <- glassox(.job$data, ...)
  if (length(fit$lambda) == 1L) return(fit)
  fit <- select_ebic(fit)
  glassox_message("glassox_penalty_chosen", "Bootstrapping at lambda = ", format(fit$lambda), ", chosen by EBIC.")
  fit
}

tally_edges <- function(estimate, draws, level, p) {
  drawn <- unlist(lapply(draws, `[[`, "key"))
  values <- unlist(lapply(draws, `[[`, "value"))
  keys <- unique(c(estimate$key, drawn))
  pair <- match(drawn, keys)
  bounds <- sparse_quantiles(values, pair, length(keys), length(draws), c(1 - level, 1 + level) / 2)
  c(key_pairs(keys, p), list(
    partial_cor = c(estimate$value, numeric(length(keys) - length(estimate$key))),
    frequency = tabulate(pair, length(keys)) / length(draws), lower = bounds[[1L]], upper = bounds[[2L]]
  ))
}

# For each of `probabilities`, the quantile() of each of `groups` samples of one `size`. Only their values other than
# zero are given, and `group` says whose they are: a full table of pairs by resamples would be mostly zeros.
sparse_quantiles <- function(values, group, groups, size, probabilities) {
  count <- tabulate(group, groups)
  negative <- tabulate(group[values < 0], groups)
  zeros <- size - count
  before <- cumsum(count) - count
  sorted <- c(0, values[order(group, values)])
  smallest <- function(k) sorted[1 + ifelse(k <= negative, before + k, (k > negative + zeros) * (before + k - zeros))]
  lapply(1 + (size - 1) * probabilities, function(position) {
    below <- smallest(floor(position))
    below + position %% 1 * (smallest(ceiling(position)) - below)
  })
}
