# Helpers for the tests of the way from a table to S.

s_from <- function(x, ...) glassox(x, lambda = 1e300, penalize_diagonal = FALSE, ...)$S

# A chain of normal variables, each cut into skewed categories.
ordinal_data <- function(n, p, categories = 4, seed = 1) {
  cuts <- stats::qnorm(sqrt(seq_len(categories - 1) / categories))
  apply(scale(chain_data(n, p, seed)), 2, findInterval, cuts)
}

# Minus twice the mean log-likelihood of the observed values, without its constant, one row at a time.
observed_deviance <- function(x, mean, covariance, weights = rep(1, nrow(x))) {
  terms <- apply(x, 1, function(row) {
    seen <- !is.na(row)
    block <- covariance[seen, seen, drop = FALSE]
    log_determinant(block) + stats::mahalanobis(row[seen], mean[seen], block)
  })
  stats::weighted.mean(terms, weights)
}

# The E-step by regression on the observed values.
expected_moments <- function(x, mean, covariance) {
  uncertainty <- 0 * covariance
  for (i in which(!stats::complete.cases(x))) {
    gap <- is.na(x[i, ])
    slopes <- solve(covariance[!gap, !gap], covariance[!gap, gap, drop = FALSE])
    x[i, gap] <- mean[gap] + drop((x[i, !gap] - mean[!gap]) %*% slopes)
    uncertainty[gap, gap] <- uncertainty[gap, gap] + covariance[gap, gap] - covariance[gap, !gap] %*% slopes
  }
  list(mean = colMeans(x), s = (stats::cov(x) * (nrow(x) - 1) + uncertainty) / nrow(x))
}
