# Test data. Each function with a `seed` leaves the caller's random stream alone.

named_methods <- c("glasso", "pglasso", "dpglasso")
all_methods <- c("auto", named_methods)

noise <- function(n, p) matrix(stats::rnorm(n * p), n, p)

# Each variable depends on the one before it.
chain_data <- function(n, p, seed = 1) {
  x <- withr::with_seed(seed, noise(n, p))
  for (j in seq_len(p)[-1]) x[, j] <- x[, j] + 0.55 * x[, j - 1]
  x
}

# Variables that share a few factors, plus noise of standard deviation `spread`.
factor_data <- function(n, p, factors = 2, spread = 1, seed = 1) {
  withr::with_seed(seed, noise(n, factors) %*% noise(factors, p) + spread * noise(n, p))
}

with_gaps <- function(x, share, seed = 1) {
  x[withr::with_seed(seed, matrix(stats::runif(nrow(x) * ncol(x)) < share, nrow(x)))] <- NA
  x
}

# Indefinite when r < -1 / (p - 1).
constant_correlation <- function(p, r) r + diag(1 - r, p)

largest_covariance <- function(s) max(abs(s[row(s) != col(s)]), 0)

dense_precision <- function(fit, lambda = NULL) as.matrix(precision(fit, lambda))
