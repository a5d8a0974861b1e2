# Chooses how to make S from rows that need not be Gaussian. The algorithms vignette describes the method.
#
# "Departures" are a list of what was found: the `df` of heavy tails, the positions of the columns that are `skewed` and
# of those that are harmfully `coarse`, and the numbers of the rows that are `strays`, each NULL if there is none. Two
# flags say whether some column is `tied` in most rows, and whether most columns are `blunt`, as yes-or-no answers are.

# Twice the log likelihood ratio that shows heavy tails. Gaussian rows reach it in under one table in a thousand.
tail_evidence <- 10

# With more degrees of freedom than this, a correlation's variance is within 5% of the Gaussian one.
lightest_tails <- 44

# A column is skewed if normal scores leave this share of its variance unexplained, and chance would not.
least_skew <- 0.03
skew_level <- 1e-3

# A column that has one value in a larger share of its rows says little of how far out a row lies.
largest_modal_share <- 2 / 3

# A column is blunt if one value fills this share of it.
least_blunt_share <- 0.45

# As observations_input(), with the working `rows`, the `departures`, and the `nominal` size of the rows whatever `n`
# becomes. Unless the correlation `is_named`, it is chosen. A resample is given the `departures` of all the rows.
adapted_input <- function(data, n, settings, threads, is_named, departures = NULL) {
  found <- if (!is_named || (is.null(departures) && settings$correlation %in% names(contradictions))) {
    examine_rows(data, threads, departures)
  }
  if (is_named) {
    if (!is.null(found)) warn_of_contradiction(found$departures, settings$correlation, colnames(data$x))
    found[c("data", "rows")] <- list(data, working_rows(data, settings, threads))
  } else if (!is.null(found$departures$coarse)) {
    found <- allow_for_coarseness(found, settings, threads)
  }
  input <- observations_input(found$data, n, settings, threads, found$rows)
  input[c("rows", "nominal")] <- list(found$rows, effective_size(found$data))
  input$departures <- if (is.null(departures)) as.list(found$departures) else departures
  input$departures$is_named <- is_named
  input
}

chosen_correlation <- function(departures) {
  needs <- c(polychoric = "coarse", npn = "skewed", t = "df")
  c(names(needs)[lengths(departures[needs]) > 0L], "pearson")[1L]
}

# The `departures` of the observations, the `data` without any strays, and the working `rows` that allow for their
# tails and skew. Only the `known` departures are looked for, if there are any.
examine_rows <- function(data, threads, known = NULL) {
  modal <- modal_shares(data$x)
  tied <- modal > largest_modal_share
  found <- examine_shape(data, tied, threads, known)
  strays <- if (is.null(known) || !is.null(known$strays)) find_strays(found, tied, threads)
  rest <- if (!is.null(strays)) attempt(examine_shape(checked_rows(data, -strays), tied, threads, known))$value
  if (!is.null(rest)) {
    found <- rest
    found$departures$strays <- table_row_numbers(data, strays)
  }
  coarse <- if (is.null(known)) harmful_coarse_columns(found$data, found$rows, modal, threads) else known$coarse
  found$departures$coarse <- coarse
  found$departures$blunt <- mean(modal >= least_blunt_share) > 0.5
  found
}

examine_shape <- function(data, tied, threads, known) {
  rows <- plain <- as_working(without_covariates(data))
  weigh <- function(rows) if (is.null(known) || !is.null(known$df)) heavy_tails(rows, tied, threads, is.null(known))
  # Outlying rows make every column look heavy-tailed, so the columns are judged after the rows are weighted.
  tails <- if (is.null(known$skewed)) weigh(rows)
  skewed <- if (is.null(known)) skewed_columns(rows, tails) else known$skewed
  if (!is.null(skewed)) {
    rows <- scored_rows(data, "npn")
    tails <- weigh(rows)
  }
  if (!is.null(tails)) rows <- with_tails(rows, tails)
  if (!is.null(tails) || !is.null(skewed)) rows <- with_margins_of(rows, plain, threads)
  list(data = data, rows = rows, departures = list(df = tails$df, skewed = skewed, tied = any(tied)))
}

# The fit_tails() of the columns that are not `tied`, or NULL if they are too few or, when it `tests`, Gaussian enough.
heavy_tails <- function(rows, tied, threads, tests) {
  if (sum(!tied) < max(2, length(tied) / 2) || nrow(rows$x) < 10L) return(NULL)
  if (any(tied)) rows$x <- rows$x[, !tied, drop = FALSE]
  # Weights that count repeats would make any departure look certain.
  rows[c("weights", "counts")] <- scaled_weights(rows$weights, counts = FALSE)
  # The first round fits the scale to Gaussian weights, and so understates the evidence.
  tails <- fit_tails(rows, threads, if (tests) tail_evidence / 4 else -Inf, tolerance = 0.01)
  if (!tests || (tails$evidence > tail_evidence && tails$df < lightest_tails)) tails
}

# At most so many rows, evenly spaced, are enough to judge a column's shape.
spaced_rows <- function(x, most = 2000L) round(seq(1, nrow(x), length.out = min(nrow(x), most)))

sorted_columns <- function(x) matrix(x[order(col(x), x, method = "radix")], nrow(x))

# For each entry of sorted columns, the run of equal values that it is in. Each gap is a run of its own.
tie_runs <- function(sorted) {
  is_first <- rbind(TRUE, sorted[-1L, , drop = FALSE] != sorted[-nrow(sorted), , drop = FALSE])
  cumsum(is_first | is.na(is_first))
}

modal_shares <- function(x) {
  sorted <- sorted_columns(x[spaced_rows(x, 200L), , drop = FALSE])
  runs <- tie_runs(sorted)
  # A run that holds most of a column passes through its middle.
  counts <- pmax(colSums(!is.na(sorted)), 1)
  tabulate(runs)[runs[(seq_len(ncol(x)) - 1) * nrow(sorted) + ceiling(counts / 2)]] / counts
}

# The positions of the columns that are not normal, whether or not the rows are weighted by `tails`. NULL for none.
skewed_columns <- function(rows, tails) {
  taken <- spaced_rows(rows$x)
  x <- rows$x[taken, , drop = FALSE]
  x <- x / spread(column_units(x), x)
  skewed <- which(fails_normality(x, ncol(x)))
  if (length(skewed) > 0L && !is.null(tails)) {
    weights <- tails$weights[taken]
    x <- x[, skewed, drop = FALSE]
    x <- (x - spread(colSums(x * weights, na.rm = TRUE) / colSums((!is.na(x)) * weights), x)) * sqrt(weights)
    skewed <- skewed[fails_normality(x, ncol(rows$x))]
  }
  if (length(skewed) > 0L) skewed
}

# The test of Shapiro and Francia, in Royston's (1993) approximation, as one of so many `tests`. Tied values share
# their normal score, so that only what scores would change counts against a column.
fails_normality <- function(x, tests) {
  sorted <- sorted_columns(x)
  counts <- colSums(!is.na(sorted))
  runs <- tie_runs(sorted)
  sizes <- tabulate(runs)
  ranks <- (cumsum(sizes) - (sizes - 1) / 2)[runs] - spread((seq_len(ncol(x)) - 1) * nrow(x), x)
  scores <- sorted * 0 + stats::qnorm(pmin((ranks - 0.375) / spread(counts + 0.25, x), 1))
  centred <- function(m) m - spread(colMeans(m, na.rm = TRUE), m)
  sums <- function(m) colSums(m, na.rm = TRUE)
  sorted <- centred(sorted)
  scores <- centred(scores)
  unexplained <- pmax(1 - sums(sorted * scores)^2 / sums(sorted^2) / sums(scores^2), 1e-16)
  u <- log(pmax(counts, 5))
  z <- (log(unexplained) + 1.2725 - 1.0521 * (log(u) - u)) / (1.0308 - 0.26758 * (log(u) + 2 / u))
  (counts >= 8 & unexplained > least_skew & z > stats::qnorm(skew_level / tests, lower.tail = FALSE)) %in% TRUE
}

# The departures that each correlation does not allow for.
contradictions <- lapply(
  list(pearson = c("df", "skewed"), t = "skewed", npn = "df", spearman = "df"), c, "strays", "coarse"
)

warn_of_contradiction <- function(departures, correlation, names) {
  found <- describe_departures(departures[contradictions[[correlation]]], names)
  if (length(found) == 0L) return(invisible())
  glassox_warning(
    "glassox_rows_contradict", "`correlation = \"", correlation, "\"` is used, but ", enumerate(found), ". That costs ",
    "true edges and can make false ones. Leave `correlation` out to have it allowed for."
  )
}

describe_departures <- function(departures, names) {
  skewed <- departures$skewed
  c(
    if (!is.null(departures$strays)) describe_strays(departures$strays),
    if (!is.null(departures$coarse)) {
      "the values are coarse and strongly related"
    } else if (!is.null(skewed)) {
      paste(
        if (length(skewed) > 3L) count_of(length(skewed), "column") else describe_variables(skewed, names, "column"),
        if (length(skewed) > 1L) "are" else "is", "skewed or otherwise far from normal"
      )
    },
    if (!is.null(departures$df)) "the rows have heavy tails or outliers"
  )
}

# A sentence on what was found and done, or NULL if nothing was. `evidence` is from pair_evidence().
describe_adaptation <- function(departures, evidence, n, names) {
  if (isTRUE(departures$is_named)) departures[contradictions$pearson] <- NULL
  found <- c(
    describe_departures(departures, names),
    if (!is.null(departures$memory)) {
      paste0("each row depends on those before it (autocorrelation ", format(round(departures$memory, 2L)), ")")
    }
  )
  if (length(found) == 0L) return(NULL)
  done <- c(
    if (!is.null(departures$strays)) paste(count_of(length(departures$strays), "row is", "rows are"), "left out"),
    switch(
      chosen_correlation(departures),
      polychoric = "polychoric correlations are used", npn = "normal scores replace the values"
    ),
    if (!is.null(departures$df)) {
      paste("each row is weighted as in a multivariate t with", describe_freedom(signif(departures$df, 2L)))
    },
    if (round(evidence) < 0.95 * n || !is.null(departures$memory)) {
      paste("the", count_of(round(n), "observation"), "count as about", format_count(round(evidence)))
    }
  )
  paste0(
    "As ", enumerate(found), ", ", enumerate(done), ".",
    if (!is.null(departures$memory)) {
      " Batches, persons and trends still make false edges: give any, or lagged values, as `covariates`."
    }
  )
}

report_adaptation <- function(sentence) if (!is.null(sentence)) glassox_message("glassox_adapted", sentence)
