# Observations in rows, as a double matrix. Missing values are kept.
as_data_matrix <- function(x) {
  x <- as_double_matrix(x, "x")
  if (ncol(x) == 0L) input_error("`x` has no columns. Give it one column for each variable.")
  if (nrow(x) < 2L) {
    input_error("`x` has too few rows: ", nrow(x), ". Give it at least 2, one for each observation.")
  }
  check_finite_data(x)
  if (looks_like_covariance(x)) {
    input_error(
      "`x` is square, and symmetric or filled in one triangle only, so it looks like a covariance or correlation ",
      "matrix and not like observations. Pass the full matrix as `glassox(S = ...)`."
    )
  }
  check_variation(x)
  x
}

check_finite_data <- function(x) {
  # min() and max() make no copy of the data.
  if (min(x, 0, na.rm = TRUE) > -Inf && max(x, 0, na.rm = TRUE) < Inf) return(invisible())
  columns <- which(colSums(is.infinite(x)) > 0)
  input_error(
    "`x` has infinite values (Inf) in ", describe_variables(columns, colnames(x), "column"),
    ". Correct them, or set them to NA and choose a rule with `missing`."
  )
}

looks_like_covariance <- function(x) {
  if (nrow(x) != ncol(x)) return(FALSE)
  agree <- function(a, b) all(abs(a - b) <= rounding_asymmetry * (abs(a) + abs(b) + unit), na.rm = TRUE)
  unit <- min(abs(diag(x)), Inf, na.rm = TRUE)
  is.finite(unit) && ((agree(x[1L, ], x[, 1L]) && agree(x, t(x))) || is_upper_triangle(x) || is_upper_triangle(t(x)))
}

is_upper_triangle <- function(x) nrow(x) > 2L && isTRUE(all(x[-1L, 1L] == 0) && all(x[lower.tri(x)] == 0))

# `rows` says which rows of the user's data these are.
check_variation <- function(x, rows = "") {
  constant <- constant_columns(x)
  if (length(constant) == 0L) return(invisible())
  empty <- constant[colSums(!is.na(x[, constant, drop = FALSE])) == 0]
  fault <- if (length(empty) > 0L) "has only missing values (NA) in " else "is constant in "
  if (length(empty) > 0L) constant <- empty
  input_error(
    "`x` ", fault, describe_variables(constant, colnames(x), "column"), rows,
    ". A variable that does not vary has no correlations: drop it.",
    class = "glassox_constant_column",
    fields = list(variables = variable_labels(list(variables = colnames(x), p = ncol(x)))[constant])
  )
}

constant_columns <- function(x) {
  # A few rows clear nearly every column, so only the rest are read whole.
  suspects <- seq_len(ncol(x))
  for (i in round(seq.int(2L, nrow(x), length.out = 8L))) {
    differs <- x[i, suspects] != x[1L, suspects]
    suspects <- suspects[is.na(differs) | !differs]
  }
  is_constant <- function(j) min(x[, j], Inf, na.rm = TRUE) >= max(x[, j], -Inf, na.rm = TRUE)
  suspects[vapply(suspects, is_constant, NA)]
}
