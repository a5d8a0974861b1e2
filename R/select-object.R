# What the rules for choosing a penalty share.

selection_fields <- c("scores", "criterion", "path")

# `scores` has a row for each penalty of `path`, and `criterion` is a list of the rule's `name` and parameters.
new_selection <- function(path, index, scores, criterion) {
  selection <- subset_fit(path, index)
  scores <- data.frame(lambda = path$lambda, scores, edges = path$edges)
  selection[selection_fields] <- list(scores, criterion, path)
  class(selection) <- c("glassox_selection", "glassox")
  note <- describe_path_end(selection)
  if (!is.null(note)) glassox_warning("glassox_path_end", note)
  selection
}

# The first is the largest penalty. Penalties with one solution tie, but rounding may set their scores apart.
first_minimum <- function(score) {
  best <- min(score, na.rm = TRUE)
  which(score <= best + 1e-12 * abs(best))[1L]
}

chosen_index <- function(selection) match(selection$lambda, selection$scores$lambda)

describe_criterion <- function(criterion) {
  switch(criterion$name,
    ebic = paste0("EBIC (gamma = ", format(criterion$gamma), ")"),
    cv = paste0(criterion$folds, "-fold cross-validation"),
    stars = paste0("StARS (threshold = ", format(criterion$threshold), ")")
  )
}

describe_selection <- function(selection) {
  c(
    paste0(
      "Chosen by ", describe_criterion(selection$criterion), ": penalty ", chosen_index(selection), " of ",
      nrow(selection$scores)
    ),
    strwrap(describe_path_end(selection))
  )
}

# NULL if penalties on both sides of the chosen one were compared with it.
describe_path_end <- function(selection) {
  index <- chosen_index(selection)
  last <- max(which(!is.na(selection$scores$score)))
  if (index > 1L && index < last) return(NULL)
  detail <- if (nrow(selection$scores) == 1L) {
    "it is the only one. Fit several values of `lambda`, so that there is a choice."
  } else if (index == 1L && selection$edges == 0) {
    "it is the largest, and its graph is empty."
  } else if (index == 1L) {
    "it is the largest, and a larger one may be better. Extend `lambda` upwards."
  } else if (last < nrow(selection$scores)) {
    "it is the smallest that the resamples could be solved at."
  } else if (selection$lambda == 0) {
    "it is the smallest possible."
  } else {
    "it is the smallest, and a smaller one may be better. Extend the path with `lambda_min_ratio` or `lambda`."
  }
  paste0("The chosen penalty, ", describe_number(selection$lambda), ", is at an end of the path: ", detail)
}
