# How much the rows say about each pair of variables: the number of independent Gaussian rows that would give its
# partial correlation the same sampling error. The algorithms vignette describes the method.

# With more variables than this, complete rows give every pair the same evidence.
most_for_own_evidence <- 1000L

# The evidence about the pairs of an adapted_input(), given a packed `precision`, or none for the plain correlations:
# `n`, the evidence of a typical pair; `relative`, NULL or a matrix with that of each pair over `n`; and `memory`, NULL
# or the autocorrelation of the rows. An input whose S is not that of its rows brings its own `evidence`.
pair_evidence <- function(input, precision, threads) {
  if (!is.null(input[["evidence"]])) return(input$evidence)
  rows <- input$rows
  if (is.null(rows) || input$p < 2L) return(list(n = input$n))
  precision <- unit_diagonal(precision, input)
  residuals <- node_residuals(rows, precision, threads)
  shared <- shared_sizes(rows$x, case_weights_of(rows), threads)
  inflation <- pair_inflation(input, precision, residuals, shared, threads)
  memory <- pair_memory(input, residuals, threads)
  if (length(inflation) + length(memory) == 0L && !anyNA(rows$x)) return(list(n = input$n))

  # Taking out the means of a few rows at a time makes them depend on each other, which `n` has already paid for.
  unadjusted <- input$nominal + covariate_rank_of(rows)
  serial <- if (is.null(memory)) 1 else pmax(memory$inflation * input$nominal / unadjusted, 1)
  sizes <- input$n * shared / unadjusted / serial / if (is.null(inflation)) 1 else pmax(inflation, 1)
  c(typical_and_relative(sizes), memory = memory$first)
}

typical_and_relative <- function(sizes) {
  if (!is.matrix(sizes)) return(list(n = max(sizes, 3)))
  n <- max(stats::median(sizes[upper.tri(sizes)]), 3)
  list(n = n, relative = pmax(sizes / n, 1e-6))
}

# The variance of each pair, or of all alike, over that from as many Gaussian rows as it has `shared`. NULL for none.
pair_inflation <- function(input, precision, residuals, shared, threads) {
  inflation <- if (!is.null(input$replicates)) {
    found <- smooth_pairs(jackknife_variances(input, precision, threads) * shared, 2 / (length(input$replicates) - 1))
    # A table with an empty cell looks the same without any row. But no pair says more than its categories let it.
    if (is.null(input$data$reliability)) found else pmax(found, 1 / tcrossprod(input$data$reliability))
  } else if (is_irregular(input)) {
    product_inflation(residuals, case_weights_of(input$rows), shared, is_by_pair(input), threads)
  }
  # The weights of a t distribution are estimated too, which rows with fixed weights do not show.
  tails <- input$rows$tails
  if (is.null(tails)) inflation else inflation * (1 + 2 / (tails$df + tails$dimension))^2
}

is_by_pair <- function(input) input$p <= most_for_own_evidence || anyNA(input$rows$x) || !is.null(input$replicates)

# Whether a pair's sampling error may differ from that of Gaussian rows.
is_irregular <- function(input) {
  found <- input$departures
  !is.null(c(found$df, found$skewed, input$rows$tails$df)) || isTRUE(found$tied) || input$data$weighted ||
    input$rows$kind != "pearson"
}

case_weights_of <- function(rows) if (is.null(rows$tails)) rows$weights else rows$weights / rows$tails$weights

covariate_rank_of <- function(rows) if (is.null(rows$model)) covariate_rank(rows) else rows$model$rank

# On the scale of correlations. NULL stands for independent variables.
unit_diagonal <- function(precision, input) {
  all <- seq_len(input$p)
  if (is.null(precision)) return(pack_entries(list(from = all, to = all), rep.int(1, input$p), input$p))
  at <- packed_positions(precision)
  deviations <- sqrt(input_variances(input))
  replace(precision, "x", list(precision$x * deviations[at$from] * deviations[at$to]))
}

input_variances <- function(input) fit_variances(list(S = input[["s"]], z = input$z))

# Kish's size of the rows that each pair shares: one number if there are no gaps.
shared_sizes <- function(x, weights, threads) {
  if (!anyNA(x)) return(kish_size(weights))
  weights <- weights / max(weights)
  sums <- function(weights) native_crossprod((1 - is.na(x)) * sqrt(weights), threads)
  if (all(weights == 1)) sums(weights) else sums(weights)^2 / pmax(sums(weights^2), 1e-300)
}

# What is left of each variable given its neighbours, with a weighted mean square of one, and 0 in a gap.
node_residuals <- function(rows, precision, threads) {
  if (rows$kind != "pearson") rows <- scored_rows(rows, "npn")
  margins <- native_margins(rows, threads)
  scores <- standard_scores(rows$x, margins$mean, margins$sd)
  gaps <- if (anyNA(scores)) which(is.na(scores))
  if (!is.null(gaps)) {
    at <- packed_positions(precision)
    own <- spread(precision$x[at$from == at$to], scores)[gaps]
    scores[gaps] <- 0
    scores[gaps] <- -native_times_precision(scores, precision, threads)[gaps] / own
  }
  residuals <- native_times_precision(scores, precision, threads)
  residuals[gaps] <- 0
  if (!is.null(rows$tails)) residuals <- residuals * sqrt(rows$tails$weights)
  weights <- case_weights_of(rows)
  totals <- if (is.null(gaps)) sum(weights) else colSums((!is.na(rows$x)) * weights)
  residuals / spread(sqrt(pmax(colSums(residuals^2 * weights) / totals, 1e-300)), residuals)
}

# A row's influence on a partial correlation is the product of the two residuals. This is the mean square of that
# product over its Gaussian value.
product_inflation <- function(residuals, weights, shared, by_pair, threads) {
  weights <- weights / max(weights)
  squares <- residuals^2 * weights
  if (!by_pair) {
    p <- ncol(residuals)
    gaussian <- 1 + 2 * max(p / effective_dimension(residuals, threads) - 1, 0) / (p - 1)
    return(sum(rowSums(squares)^2 - rowSums(squares^2)) / (p * (p - 1)) / sum(weights^2) / gaussian)
  }
  totals <- function(weights) {
    if (is.matrix(shared)) pmax(native_crossprod((residuals != 0) * sqrt(weights), threads), 1e-300) else sum(weights)
  }
  correlations <- native_crossprod(residuals * sqrt(weights), threads) / totals(weights)
  # The square of a product of two standard normal variables has a variance of 8.
  smooth_pairs(native_crossprod(squares, threads) / totals(weights^2) / (1 + 2 * correlations^2), 8 / pmax(shared, 8))
}

# Each of these `ratios` is noisy, with about this relative variance. They are shrunk towards a product of one factor
# for each variable, as far as they differ from it only by that `noise`, and by no more than two of its deviations.
smooth_pairs <- function(ratios, noise) {
  p <- nrow(ratios)
  diagonal <- diagonal_index(p)
  ratios[] <- pmin.int(pmax.int(ratios, 0.01), 1e6)
  ratios[diagonal] <- 0
  means <- rowSums(ratios) / (p - 1)
  fitted <- tcrossprod(means / sqrt(mean(means)))
  misfit <- ratios / fitted - 1
  misfit[diagonal] <- 0
  kept <- pmax(1 - noise / max(sum(misfit^2) / (p * (p - 1)), 1e-12), 0)
  most <- 2 * sqrt(noise)
  fitted * (1 + misfit - pmin.int(pmax.int((1 - kept) * misfit, -most), most))
}

# The evidence that lies this `share` of the way `from` one `to` another, on a log scale.
blend_evidence <- function(from, to, share) {
  blend <- function(a, b) if (is.null(a) || is.null(b)) b else a^(1 - share) * b^share
  list(n = blend(from$n, to$n), relative = blend(from$relative, to$relative), memory = to$memory)
}
