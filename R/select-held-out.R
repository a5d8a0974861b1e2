# The loss of a path on the rows that it was not fitted to. ?select_cv defines it.

held_out_losses <- function(fit, x, training, threads) {
  entries <- held_out_covariance(fit, x, training, threads)
  traces <- vapply(fit$precisions, function(packed) {
    at <- packed_positions(packed)
    sum(entries(at$from, at$to) * packed$x * (1 + (at$from != at$to)))
  }, 0)
  traces - fit$log_det
}

# S_test as a function of rows and columns: only the entries under a sparse precision are needed.
held_out_covariance <- function(fit, x, training, threads) {
  if (fit$settings$correlation == "kendall") {
    s <- native_pairwise(x[-training, , drop = FALSE], "kendall", threads)
  } else {
    z <- held_out_rows(x, training, fit$settings)
    if (is.null(fit[["S"]]) && !anyNA(z)) return(function(from, to) column_products(z, from, to) / nrow(z))
    counts <- if (anyNA(z)) native_crossprod(1 - is.na(z), threads) else nrow(z)
    s <- native_crossprod(replace(z, is.na(z), 0), threads) / counts
  }
  if (anyNA(s)) s[is.na(s)] <- (if (is.null(fit[["S"]])) native_crossprod(fit$z, threads) else fit[["S"]])[is.na(s)]
  function(from, to) s[cbind(from, to)]
}

held_out_rows <- function(x, training, settings) {
  x <- column_scores(x, settings$correlation)
  # In units near 1, squares neither overflow nor vanish.
  if (settings$standardize) x <- x / spread(column_units(x), x)
  x <- x - spread(colMeans(x[training, , drop = FALSE], na.rm = TRUE), x)
  test <- x[-training, , drop = FALSE]
  if (!settings$standardize) return(test)
  train <- x[training, , drop = FALSE]
  test / spread(sqrt(colSums(train^2, na.rm = TRUE) / (colSums(!is.na(train)) - 1)), test)
}

# crossprod(z)[cbind(from, to)], a few megabytes at a time.
column_products <- function(z, from, to) {
  products <- numeric(length(from))
  step <- ceiling(1e6 / nrow(z))
  for (first in seq(1, length(from), by = step)) {
    k <- first:min(first + step - 1, length(from))
    products[k] <- colSums(z[, from[k], drop = FALSE] * z[, to[k], drop = FALSE])
  }
  products
}
