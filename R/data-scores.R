# Centring, scaling and ranking the columns of the data.

# The matrix whose crossprod() is the correlation or covariance of the complete data `x`. Columns are taken a block
# at a time, so that the result is the only copy of the data.
covariance_root <- function(x, settings) {
  z <- matrix(0, nrow(x), ncol(x))
  width <- max(1L, 65536L %/% nrow(x))
  for (first in seq.int(1L, ncol(x), by = width)) {
    columns <- first:min(first + width - 1L, ncol(x))
    block <- column_scores(x[, columns, drop = FALSE], settings$correlation)
    if (settings$standardize) {
      block <- centred(block / spread(column_units(block), block))
      z[, columns] <- block / spread(sqrt(colSums(block^2)), block)
    } else {
      block <- centred(block) / sqrt(nrow(x) - 1)
      check_representable(colSums(block^2), columns, colnames(x))
      z[, columns] <- block
    }
  }
  z
}

# What stands in for the values under each kind of correlation. Missing values stay missing.
column_scores <- function(x, correlation) {
  if (correlation == "pearson") return(x)
  x[] <- vapply(seq_len(ncol(x)), function(j) rank(as.vector(x[, j]), na.last = "keep"), numeric(nrow(x)))
  if (correlation == "npn") stats::qnorm(x / spread(colSums(!is.na(x)) + 1, x)) else x
}

# A power of two near the size of each column. Dividing by it is exact, and keeps squares from overflowing or vanishing.
column_units <- function(x) 2^pmin(pmax(floor(log2(colMeans(abs(x), na.rm = TRUE))), -1022), 1023)

centred <- function(x) x - spread(colMeans(x), x)

# One value for each column of `x`, repeated down that column.
spread <- function(values, x) rep.int(values, rep.int(nrow(x), ncol(x)))

check_representable <- function(variances, columns, names) {
  extreme <- !is.finite(variances) | variances < .Machine$double.xmin
  if (any(extreme)) {
    input_error(
      "In `x`, the variance of ", describe_variables(columns[extreme], names, "column"),
      " is too large or too small for double precision. Change the units, or use `standardize = TRUE`."
    )
  }
}
