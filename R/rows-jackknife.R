# The sampling error of correlations that are not means of products over the rows: the jackknife that leaves out a
# group of rows at a time (Kott 2001).

# Primes, so that a design that repeats every few rows is spread over all the groups. The larger is for small tables.
jackknife_groups <- c(23L, 47L)

# With a smaller share of gaps, or more variables, the count of each pair's rows stands in for the jackknife.
least_gaps_for_jackknife <- 0.01
most_for_gap_jackknife <- 300L

# For an adapted_input(), NULL or a list: how its correlations change without each group.
jackknife_replicates <- function(input, settings, threads) {
  rows <- input$rows
  if (!needs_jackknife(input)) return(NULL)
  count <- min(jackknife_groups[1L + (length(rows$x) * input$p <= 1e6)], nrow(rows$x))
  group <- seq_len(nrow(rows$x)) %% count + 1L
  settings$standardize <- TRUE
  # EM's estimates need only be accurate beside their differences.
  settings$tol <- max(settings$tol, 1e-7)
  whole <- stats::cov2cor(input$s)
  change <- function(k) {
    outcome <- attempt(rows_estimate(checked_rows(rows, which(group != k)), settings, threads))
    if (!is.null(outcome$value[["s"]]) && is.null(outcome$value$incomplete)) outcome$value$s - whole
  }
  changes <- Filter(Negate(is.null), lapply(seq_len(count), change))
  if (length(changes) < max(count / 2, 3)) return(NULL)
  centre <- Reduce(`+`, changes) / length(changes)
  lapply(changes, function(change) unname(change - centre) * sqrt((count - 1)^2 / count / (length(changes) - 1)))
}

needs_jackknife <- function(input) {
  rows <- input$rows
  if (is.null(input[["s"]]) || !is.null(input$incomplete) || input$p < 2L) return(FALSE)
  if (!rows$kind %in% c("pearson", "npn", "spearman")) return(16 * jackknife_groups[1L] * input$p^2 <= memory_limit())
  input$p <= most_for_gap_jackknife && (rows$kind == "spearman" || mean(is.na(rows$x)) >= least_gaps_for_jackknife)
}

# The variance of each partial correlation on Fisher's scale. A change D in the correlations moves the `precision` by
# -Theta D Theta.
jackknife_variances <- function(input, precision, threads) {
  theta <- unpack_dense(precision)
  roots <- tcrossprod(sqrt(diag(theta)))
  partial <- -theta / roots
  total <- 0
  for (change in input$replicates) {
    moved <- native_times_precision(t(native_times_precision(change, precision, threads)), precision, threads) / roots
    total <- total + (moved + partial * outer(diag(moved), diag(moved), "+") / 2)^2
  }
  total / pmax(1 - partial^2, 1e-8)^2
}
