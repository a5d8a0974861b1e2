# From observations to S, or to a matrix z whose crossprod() is S.

# With more variables than this, S is left unformed where the data allow it.
wide_from <- 2000L

# What a fit is made from: `s` or `z`, and `variables`, `p` and `n`.
covariance_input <- function(x, s, n, settings, threads) {
  if (is.null(x) == is.null(s)) {
    input_error(
      "Give either `x`, with observations in rows, or `S`, a covariance or correlation matrix",
      if (is.null(x)) "." else ", but not both. With `S`, name the penalty: `glassox(S = S, lambda = 0.1)`."
    )
  }
  if (!is.null(n)) n <- check_number(n, "n", lower = 1)
  if (is.null(x)) {
    s <- as_covariance_matrix(s, "S", threads)
    return(list(s = s, z = NULL, variables = variable_names(s), p = nrow(s), n = n))
  }
  if (!settings$standardize && settings$correlation != "pearson") {
    input_error(
      "`correlation = \"", settings$correlation, "\"` uses ranks, which have no units, so it cannot give a ",
      "covariance. Leave `standardize` as TRUE."
    )
  }
  x <- apply_missing_rule(as_data_matrix(x), settings$missing)
  input <- if (ncol(x) > wide_from && settings$correlation != "kendall" && !anyNA(x)) {
    list(s = NULL, z = covariance_root(x, settings))
  } else {
    list(s = data_to_covariance(x, settings, threads), z = NULL)
  }
  n <- sample_size(x, n, settings$missing)
  center <- unname(colMeans(x, na.rm = TRUE))
  scale <- if (settings$standardize) unname(apply(x, 2L, stats::sd, na.rm = TRUE)) else rep(1, ncol(x))
  c(input, list(center = center, scale = scale, variables = colnames(x), p = ncol(x), n = n))
}

apply_missing_rule <- function(x, missing) {
  if (missing == "pairwise" || !anyNA(x)) return(x)
  if (missing == "fail") {
    input_error(
      "`x` has missing values (NA) in ", describe_variables(which(colSums(is.na(x)) > 0), colnames(x), "column"),
      ". Use `missing = \"pairwise\"` to keep every observed pair, or `missing = \"complete\"` to drop those rows."
    )
  }
  complete <- stats::complete.cases(x)
  if (sum(complete) < 2L) {
    input_error(
      "`x` has too few complete rows: ", sum(complete), ". Use `missing = \"pairwise\"`, or drop ",
      describe_variables(which.max(colSums(is.na(x))), colnames(x), "column"), ", which has the most missing values."
    )
  }
  x <- x[complete, , drop = FALSE]
  check_variation(x, " over the complete rows")
  x
}

# The mean number of rows that a pair of variables shares. Only pairwise deletion leaves room for another choice.
sample_size <- function(x, n, missing) {
  if (!is.null(n)) {
    if (missing == "pairwise" || n == nrow(x)) return(n)
    input_error("`n` is ", n, ", but ", nrow(x), " rows of `x` are used. Leave `n` out: it goes with `S`.")
  }
  if (!anyNA(x)) return(as.double(nrow(x)))
  observed <- rowSums(!is.na(x))
  if (ncol(x) == 1L) sum(observed) else round(sum(observed * (observed - 1)) / ncol(x) / (ncol(x) - 1))
}

data_to_covariance <- function(x, settings, threads) {
  check_memory(
    8 * ncol(x)^2, paste("The covariance matrix of", ncol(x), "variables"),
    paste("It is not formed for complete data on over", wide_from, "variables, unless the correlation is Kendall's.")
  )
  s <- if (settings$correlation == "kendall" || anyNA(x)) {
    pairwise_covariance(x, settings, threads)
  } else {
    native_crossprod(covariance_root(x, settings), threads)
  }
  if (settings$standardize) s[diagonal_index(ncol(x))] <- 1
  if (!is.null(colnames(x))) dimnames(s) <- list(colnames(x), colnames(x))
  s
}

pairwise_covariance <- function(x, settings, threads) {
  kind <- if (settings$standardize) settings$correlation else "covariance"
  if (kind == "npn") {
    x <- column_scores(x, kind)
    kind <- "pearson"
  }
  if (kind == "pearson") x <- x / spread(column_units(x), x)
  s <- native_pairwise(x, kind, threads)
  if (kind == "covariance") check_representable(diag(s), seq_len(ncol(x)), colnames(x))
  if (anyNA(s)) undefined_pair_error(x, which(is.na(s), arr.ind = TRUE)[1L, ])
  s
}

undefined_pair_error <- function(x, pair) {
  shared <- sum(stats::complete.cases(x[, pair]))
  input_error(
    "In `x`, ", describe_variables(sort(pair), colnames(x), "column"), " have no correlation: ",
    if (shared < 2L) "they are observed together in too few rows" else "one is constant in the rows that they share",
    " (", shared, "). Drop one of them."
  )
}
