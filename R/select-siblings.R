# The arguments `by` and `factors` of select_network().

# NULL for the plain network. Otherwise the function that selects, with the arguments of select_groups() after `by`.
sibling_selection <- function(x, s, by, factors) {
  factors <- check_factors(factors)
  has_groups <- !is.null(by) || is_list_of_tables(x) || is_list_of_tables(s) || length(dim(s)) == 3L
  if (identical(factors, 0)) return(if (has_groups) function(...) select_groups(by, ...))
  if (has_groups) {
    input_error(
      "`factors` cannot be combined with several groups. Use it on each group's rows alone, or give what is known of ",
      "the factors as `covariates`."
    )
  }
  function(...) select_factors(factors, ...)
}

# NULL stands for "auto".
check_factors <- function(factors) {
  if (identical(factors, "auto")) return(NULL)
  if (is.null(factors)) return(0)
  if (!is.numeric(factors)) {
    input_error(
      "`factors` must be the number of hidden factors, or \"auto\", not ", describe_value(factors), ". Factors that ",
      "were observed go in `covariates`."
    )
  }
  check_number(factors, "factors", lower = 0, whole = TRUE)
}
