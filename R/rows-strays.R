# Stray rows lie far out in one direction, as spoilt arrays or careless answers do. Together they make that direction
# look usual, so no one of them gets a small weight from the t distribution. But they stand out along a leading
# principal component (Filzmoser, Maronna and Werner 2008).

stray_components <- 3L
stray_iterations <- 4L

# A row is a stray beyond this many standard deviations, and beyond what chance gives in one table of so many.
least_stray_distance <- 5
stray_level <- 1e-4

# With fewer rows, their spread is too uncertain.
least_rows_for_strays <- 50L

# The strays in what examine_shape() `found`. Normal scores draw strays in, so where it is they that make columns look
# skewed, they are sought among the values themselves.
find_strays <- function(found, tied, threads) {
  if (!is.null(found$departures$skewed)) {
    plain <- without_covariates(found$data)
    strays <- stray_rows(plain, tied, threads)
    if (!is.null(strays) && is.null(skewed_columns(take_rows(plain, -strays), NULL))) return(strays)
  }
  stray_rows(found$rows, tied, threads)
}

# The positions of the strays among some working rows, by the columns that are not `tied`. NULL for none.
stray_rows <- function(rows, tied, threads) {
  n <- nrow(rows$x)
  if (n < least_rows_for_strays || sum(!tied) < max(stray_components + 2L, length(tied) / 2)) return(NULL)
  margins <- native_margins(rows, threads)
  x <- standard_scores(rows$x, margins$mean, margins$sd)[, !tied, drop = FALSE]
  if (anyNA(x)) x[is.na(x)] <- 0
  if (!is.null(rows$tails)) x <- x * sqrt(rows$tails$weights)
  scores <- leading_scores(x)
  # These quantiles stand up to a tenth of strays, and hardly feel a floor in the answers.
  limits <- apply(scores, 2L, stats::quantile, c(0.1, 0.5, 0.9), names = FALSE)
  deviations <- (limits[3L, ] - limits[1L, ]) / (2 * stats::qnorm(0.9))
  is_spread <- deviations > 1e-6 * max(deviations)
  bound <- max(least_stray_distance, stats::qt(stray_level / length(scores), n / 2, lower.tail = FALSE))
  is_far <- abs(standard_scores(scores, limits[2L, ], deviations))[, is_spread, drop = FALSE] > bound
  strays <- which(rowSums(is_far) > 0)
  if (length(strays) > 0L && length(strays) <= n / 10) unname(strays)
}

# Subspace iteration from the longest rows, which needs no random numbers and does not depend on the columns' order.
leading_scores <- function(x) {
  basis <- t(x[order(-rowSums(x^2))[seq_len(stray_components)], , drop = FALSE])
  for (step in seq_len(stray_iterations)) basis <- svd(crossprod(x, x %*% basis), nv = 0L)$u
  scores <- x %*% basis
  scores %*% svd(scores, nu = 0L)$v
}

# The numbers that some rows of the observations have in the user's table.
table_row_numbers <- function(data, rows) if (sum(data$kept) == nrow(data$x)) which(data$kept)[rows] else rows

describe_strays <- function(strays) {
  shown <- c(utils::head(strays, 3L), if (length(strays) > 3L) paste(length(strays) - 3L, "more"))
  if (length(strays) == 1L) paste("row", strays, "lies far out") else paste("rows", enumerate(shown), "lie far out")
}
