# Rows that depend on those before them: time series, batches, and repeated measures of persons.

# So many lags are tried, and twice as many again for as long as the last ones show dependence.
first_lags <- 16L

# The chance that independent rows show dependence at any one lag.
memory_level <- 1e-5

# Dependence is ignored unless it raises the variance of the typical pair, or of the worst one, by these factors.
least_memory <- c(mean = 1.05, worst = 1.5)

# NULL, or the `first` autocorrelation of the `residuals`, and Bartlett's `inflation` of the variance of their
# correlations, `1 + 2 sum(rho_i(lag) rho_j(lag))`: for each pair, or else its mean.
serial_memory <- function(residuals, by_pair, threads) {
  rho <- significant_autocorrelations(residuals, threads)
  if (is.null(rho)) return(NULL)
  p <- ncol(rho)
  mean_inflation <- 1 + 2 * sum(rowSums(rho)^2 - rowSums(rho^2)) / (p * (p - 1))
  worst <- order(-colSums(rho^2))[1:2]
  if (all(c(mean_inflation, 1 + 2 * sum(rho[, worst[1L]] * rho[, worst[2L]])) < least_memory)) return(NULL)
  typical <- if (mean_inflation >= least_memory[["mean"]]) rho else rho[, worst, drop = FALSE]
  list(first = mean(typical[1L, ]), inflation = if (by_pair) 1 + 2 * native_crossprod(rho, threads) else mean_inflation)
}

# Sorting makes independent rows look dependent.
seeks_memory <- function(input) {
  !isFALSE(input$departures$seeks_memory) && !is_sorted(rowSums(input$rows$x, na.rm = TRUE))
}

is_sorted <- function(values) {
  steps <- diff(values[!is.na(values)])
  rounding <- 1e-9 * max(abs(steps), 0)
  all(steps >= -rounding) || all(steps <= rounding)
}

# The serial_memory() of the variables themselves. A graph can spend false edges on fitting a few batches or a trend,
# and its residuals then hide them. Sorting by one variable reaches its neighbours, but not their residuals.
plain_memory <- function(input, threads) {
  if (input$p < 2L || !seeks_memory(input)) return(NULL)
  memory <- serial_memory(node_residuals(input$rows, unit_diagonal(NULL, input), threads), is_by_pair(input), threads)
  if (!is.null(memory) && !any(apply(input$rows$x, 2L, is_sorted))) memory
}

# The longer of the memories of the `residuals` and of the variables.
pair_memory <- function(input, residuals, threads) {
  left <- if (seeks_memory(input)) serial_memory(residuals, is_by_pair(input), threads)
  plain <- input$plain_memory
  if (is.null(left) || is.null(plain)) return(c(left, plain))
  firsts <- c(left$first, plain$first)
  list(first = firsts[which.max(abs(firsts))], inflation = pmax(left$inflation, plain$inflation))
}

# A row for each lag up to the last that is significant, and a column for each variable. NULL if none is.
significant_autocorrelations <- function(residuals, threads) {
  n <- nrow(residuals)
  p <- ncol(residuals)
  # The longest memory is cut off where its products would take about a second.
  most <- min(n %/% 4L, max(2e9 %/% length(residuals), first_lags))
  if (most < 2L) return(NULL)
  squares <- pmax(colSums(residuals^2), 1e-300)
  dimension <- NULL
  lags <- min(first_lags, most)
  repeat {
    rho <- native_lagged_products(residuals, lags, threads) / rep(squares, each = lags)
    statistic <- n * rowMeans(rho^2)
    is_significant <- function(dimension) stats::pchisq(statistic * dimension, dimension) > 1 - memory_level
    if (!any(is_significant(p))) return(NULL)
    # Residuals that are correlated give fewer independent tests.
    if (is.null(dimension)) dimension <- effective_dimension(residuals, threads)
    last <- max(which(is_significant(dimension)), 0L)
    if (last <= lags / 2 || lags == most) break
    lags <- min(2L * lags, most)
  }
  if (last == 0L) return(NULL)
  # Each lag's values are shrunk towards their mean, as far as they differ from it only by chance.
  rho <- rho[seq_len(last), , drop = FALSE]
  misfit <- rho - rowMeans(rho)
  rho - misfit * pmin(1 / n / pmax(rowSums(misfit^2) / (p - 1), 1e-300), 1)
}

# The number of independent variables that these are worth: p^2 over the sum of their squared correlations.
effective_dimension <- function(residuals, threads) {
  p <- ncol(residuals)
  products <- native_crossprod(if (p <= nrow(residuals)) residuals else t(residuals), threads)
  min(1 / max(sum(products^2) / sum(diag(products))^2 - 1 / nrow(residuals), 1 / p), p)
}
