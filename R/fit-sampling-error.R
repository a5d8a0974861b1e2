# How much more a partial correlation varies than it would over `n` complete Gaussian rows.

# The ways in which the data of a fit are not such rows, as far as it knows.
departures_from_gaussian <- function(fit) {
  data <- fit[["data"]]
  if (is.null(data)) return(NULL)
  c(
    switch(fit$settings$correlation, pearson = NULL, polychoric = if (any(data$ordinal)) "ordinal", "rank-based"),
    if (data$weighted) "weighted",
    if (data$incomplete) "incomplete"
  )
}

# For each variable, roughly how many times larger the variance of its partial correlations is. `fit` holds one penalty.
#
# Categories and ranks act like independent noise on each variable, and so does taking each correlation from other rows.
# A variable's regression on the others gathers that noise from all its terms. Case weights and EM are allowed for in
# `n`.
variance_inflation <- function(fit) {
  if (length(departures_from_gaussian(fit)) == 0L) return(rep(1, fit$p))
  data <- fit$data
  packed <- fit$precisions[[1L]]
  at <- packed_positions(packed)
  deviations <- sqrt(fit_variances(fit))
  packed$x <- packed$x * deviations[at$from] * deviations[at$to]
  own <- packed$x[at$from == at$to]
  squares <- as_sparse_matrix(replace(packed, "x", list(packed$x^2)), NULL)
  gathered <- function(noise) as.vector(squares %*% rep_len(noise, fit$p)) / own

  reliability <- switch(fit$settings$correlation, polychoric = data$reliability, spearman = , kendall_sine = 3 / pi, 1)
  shared <- if (data$incomplete && is.null(data$em)) min(fit[["n"]] / data$rows, 1) else 1
  (1 + gathered(1 / reliability - 1))^2 * (shared + (1 - shared) * pmax(gathered(1), 1)^2)
}

# For each column, the share of its latent normal variable's variance that its categories explain.
ordinal_reliability <- function(x, is_ordinal) {
  explained <- function(j) {
    counts <- tabulate(match(x[, j], sort(unique(x[, j]))))
    sum(diff(stats::dnorm(stats::qnorm(c(0, cumsum(counts)) / sum(counts))))^2 * sum(counts) / counts)
  }
  replace(rep(1, ncol(x)), which(is_ordinal), vapply(which(is_ordinal), explained, 0))
}
