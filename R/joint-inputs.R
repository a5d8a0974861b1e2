# From the arguments of a model of several groups to a covariance_input() for each.

# A list that is named by group. `from_rows(data, n)` makes the input of one group's observations.
group_inputs <- function(x, by, s, n, case_weights, covariates, settings, threads,
                         from_rows = function(data, n) observations_input(data, n, settings, threads)) {
  if (is.null(x) == is.null(s)) {
    input_error(
      "Give either `x` and `by`, the observations and their groups, or `S`, a list with a matrix for each group",
      if (is.null(x)) "." else ", but not both. With `S`, name the other arguments."
    )
  }
  if (is.null(s)) {
    check_data_settings(settings)
    parts <- split_observations(grouped_observations(x, by, case_weights, settings, covariates))
    make <- from_rows
  } else {
    parts <- listed_matrices(s, by)
    make <- function(s, n) {
      check_positive_variances(covariance_input(NULL, s, n, case_weights, settings, threads, covariates))
    }
  }
  sizes <- if (!is.null(n)) per_group(n, "n", names(parts), lower = 1)
  inputs <- map_groups(stats::setNames(nm = names(parts)), function(label) {
    check_fixed_covariance(make(parts[[label]], sizes[[label]]))
  })
  check_same_variables(lapply(inputs, `[[`, "variables"), vapply(inputs, `[[`, 0L, "p"), "S")
  inputs
}

listed_matrices <- function(s, by) {
  if (!is.null(by)) {
    input_error("`by` splits the rows of `x`, and `S` is split already. Leave it out, and name the other arguments.")
  }
  if (length(dim(s)) == 3L) s <- lapply(asplit(s, 3L), as.matrix)
  if (!is.list(s) || is.object(s) && !inherits(s, "by") || length(s) == 0L) {
    input_error("`S` must be a list with a matrix for each group, not ", describe_value(s), ".")
  }
  s <- with_group_names(stats::setNames(lapply(seq_along(s), function(k) s[[k]]), names(s)), "S")
  for (label in names(Filter(is.null, s))) {
    group_error(label, "`S` has no matrix for group ", quoted(label), ". Give it one, or drop it.")
  }
  s
}

# A named list of numbers, from one for all the groups or one for each. The `...` go to check_number().
per_group <- function(values, arg, labels, ...) {
  if (!is.numeric(values) || !length(values) %in% c(1L, length(labels))) {
    input_error(
      "`", arg, "` must be one number, or one for each of the ", length(labels), " groups, not ",
      describe_value(values), "."
    )
  }
  if (length(values) > 1L && !is.null(names(values))) {
    absent <- setdiff(labels, names(values))[1L]
    if (!is.na(absent)) group_error(absent, "`", arg, "` has no entry named ", quoted(absent), ". Add it.")
    values <- values[labels]
  }
  values <- stats::setNames(rep_len(values, length(labels)), labels)
  map_groups(as.list(values), function(value) check_number(value, arg, ...))
}

check_positive_variances <- function(input) {
  constant <- which(diag(input$s) == 0)
  if (length(constant) == 0L) return(input)
  input_error(
    "`S` has no variance for ", describe_variables(constant, input$variables),
    ". A variable that does not vary has no correlations: drop it.",
    class = "glassox_constant_column", fields = list(variables = variable_labels(input)[constant])
  )
}

# The penalised EM of glassox() gives each penalty an S of its own, which only the plain model follows.
check_fixed_covariance <- function(input) {
  if (is.null(input$incomplete)) return(input)
  input_error(
    "`missing = \"em\"` has no unique estimate here, as there are too few rows for the variables, or some are ",
    "hardly ever observed together. Use `missing = \"pairwise\"`, or fewer variables."
  )
}
