# The arguments of plot() that say how a network looks, checked. `fit` need only have `p` and `variables`.

network_style <- function(fit, labels = TRUE, layout = NULL, groups = NULL, maximum = NULL, minimum = 0,
                          edge_labels = FALSE, focus = NULL, steps = 1) {
  minimum <- check_number(minimum, "minimum", 0, 1)
  if (!is.null(maximum)) {
    maximum <- check_number(maximum, "maximum", 0, open = TRUE)
    if (maximum < minimum) {
      input_error("`maximum` = ", maximum, " is below `minimum` = ", minimum, ", the weakest edge to draw. Raise it.")
    }
  }
  list(
    p = fit$p, variables = fit$variables, labels = check_labels(labels, fit),
    layout = if (!is.null(layout)) check_layout(layout, fit), groups = check_groups(groups, fit, "network"),
    maximum = maximum, minimum = minimum, edge_labels = check_flag(edge_labels, "edge_labels"),
    focus = if (!is.null(focus)) check_focus(focus, fit), steps = check_number(steps, "steps", 0, whole = TRUE)
  )
}

# NULL for no labels.
check_labels <- function(labels, fit) {
  if (isTRUE(labels)) return(variable_labels(fit))
  if (isFALSE(labels)) return(NULL)
  if (!is.atomic(labels) || length(labels) != fit$p) {
    input_error(
      "`labels` must be TRUE, FALSE or a name for each of the ", fit$p, " variables, not ", describe_value(labels), "."
    )
  }
  replace(as.character(labels), is.na(labels), "")
}

check_layout <- function(layout, fit) {
  layout <- as_double_matrix(layout, "layout")
  if (any(dim(layout) != c(fit$p, 2L)) || any(is.infinite(layout)) || !any(stats::complete.cases(layout))) {
    input_error(
      "`layout` must hold two finite coordinates for each of the ", fit$p, " variables, but is ",
      describe_value(layout), "."
    )
  }
  check_name_order(rownames(layout), fit$variables, "row names of `layout`")
  complex(real = layout[, 1L], imaginary = layout[, 2L])
}

check_focus <- function(focus, fit) {
  if (!is.atomic(focus) || is.logical(focus) || length(focus) == 0L) {
    input_error("`focus` must be the names or positions of some variables, not ", describe_value(focus), ".")
  }
  match_variables(focus, fit, "focus")
}

# The distinct positions of variables that are given by name or by position.
match_variables <- function(given, fit, arg) {
  index <- match(given, if (is.numeric(given)) seq_len(fit$p) else variable_labels(fit))
  if (anyNA(index)) {
    input_error(
      "`", arg, "` has ", describe_value(as.vector(given[is.na(index)])[1L]), ", which is neither a variable's name ",
      "nor a position from 1 to ", fit$p, ". Correct it, or leave it out."
    )
  }
  unique(index)
}
