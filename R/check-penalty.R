# Checks of what makes up a penalty: its size, its weights and the forbidden pairs.

# The penalties as given, in their own order.
check_penalties <- function(values, arg) {
  if (!is.numeric(values) || length(values) == 0L || sum(dim(values) > 1L) > 1L) {
    input_error(
      "`", arg, "` must be one or more numbers, not ", describe_value(values), ".",
      if (is.matrix(values)) " For a matrix of penalties, call `glassox(lambda = 1, weights = ...)`."
    )
  }
  usable <- is.finite(values) & values >= 0
  if (!all(usable)) {
    input_error(
      "`", arg, "` must be finite and not negative, but has ", format(values[!usable][1L]), ".",
      if (Inf %in% values) " To forbid edges, list them in `zero`."
    )
  }
  as.double(values)
}

# The distinct penalties, in the order that a path is solved in. sort() alone costs more than a small fit.
decreasing_penalties <- function(values) {
  if (is.unsorted(-values, strictly = TRUE)) sort(unique(values), decreasing = TRUE) else values
}

check_weights <- function(weights, arg, p, variables, penalize_diagonal, threads) {
  if (is_small_and_clean(weights) && length(weights) == p^2 && min(weights) >= 0) {
    if (!is.null(variables)) check_name_order(dimnames(weights)[[1L]], variables, paste0("names of `", arg, "`"))
    return(weights)
  }
  weights <- as_double_matrix(weights, arg)
  check_size(weights, p, arg)
  labels <- dimnames(weights)
  for (side in labels) check_name_order(side, variables, paste0("names of `", arg, "`"))
  check_name_order(labels[[1L]], labels[[2L]], paste0("row names of `", arg, "`"))

  diagonal <- diagonal_index(p)
  forbidden <- is.infinite(weights[diagonal])
  if (any(forbidden)) {
    if (penalize_diagonal) {
      input_error(
        "`", arg, "` is infinite on the diagonal, for ", describe_variables(which(forbidden), variables),
        ", but a precision matrix has no zero there. Make the diagonal finite, or leave it unpenalised."
      )
    }
    weights[diagonal] <- 0
  }

  found <- native_inspect(weights, threads)
  if (!is.null(found$missing)) missing_entry_error(weights, arg, variables, "Use 0 for no penalty and Inf for no edge.")
  if (!is.null(found$negative)) entry_error(weights, found$negative, arg, variables, "non-negative")
  symmetrised(weights, found, arg, variables)
}

# In the CRAN-style functions, a vector means sqrt(rho[i] * rho[j]).
rho_vector_to_matrix <- function(rho, p, variables) {
  if (!is_penalty_vector(rho, p)) {
    input_error(
      "`rho` must be non-negative and not NA: one number, one for each of the ", p, " variables, or a ", p, " x ", p,
      " matrix. It is ", describe_value(rho), "."
    )
  }
  penalty <- tcrossprod(sqrt(penalty_for_each(rho, p, variables)))
  # Inf times zero: the forbidding wins.
  if (anyNA(penalty)) penalty[is.na(penalty)] <- Inf
  penalty
}

is_penalty_vector <- function(rho, p) {
  is.numeric(rho) && (length(rho) == 1L || length(rho) == p) && !anyNA(rho) && min(rho) >= 0
}

# `rho` has passed is_penalty_vector().
penalty_for_each <- function(rho, p, variables) {
  if (length(rho) != p) return(rep.int(as.double(rho), p))
  if (!is.null(attributes(rho))) check_name_order(names(drop(rho)), variables, "names of `rho`")
  as.double(rho)
}

# A two-column integer matrix, or NULL if no pair is listed.
check_zero <- function(zero, p, variables) {
  if (is.data.frame(zero)) zero <- as.matrix(zero)
  if (length(zero) == 0L) return(NULL)
  is_pairs <- if (is.matrix(zero)) dim(zero)[2L] == 2L else length(zero) == 2L
  if (!is_pairs || !(is.numeric(zero) || is.character(zero))) {
    input_error(
      "`zero` must be a two-column matrix of variables' positions or names, not ", describe_value(zero),
      ". To turn a logical matrix into one, use `which(m, arr.ind = TRUE)`."
    )
  }
  index <- if (is.character(zero)) match_variables(zero, p, variables) else match(zero, seq_len(p))
  if (anyNA(index)) {
    input_error(
      "`zero` has ", describe_value(zero[is.na(index)][1L]), ", which is neither a variable's name nor a position ",
      "from 1 to ", p, ". Correct that pair.",
      if (is.character(zero)) " Names and positions cannot be mixed, and positions must be numbers."
    )
  }
  dim(index) <- c(length(index) %/% 2L, 2L)
  index
}

# The labels that edge_list() gives to unnamed variables count as names.
match_variables <- function(wanted, p, variables) {
  ambiguous <- intersect(wanted, variables[duplicated(variables)])
  if (length(ambiguous) > 0L) {
    input_error("`zero` has ", quoted(ambiguous[1L]), ", which names several variables. Give their positions instead.")
  }
  match(wanted, variable_labels(list(variables = variables, p = p)))
}

#' @name glassox
#' @param penalty The kind of penalty.
#' @param shape Its shape, if it has one.
NULL

# The entries of a fit's `settings` that name its penalty. They are arguments of glassox(), as all its settings are.
penalty_settings <- function(penalty, shape) list(penalty = check_choice(penalty, "penalty", "lasso"), shape = shape)
