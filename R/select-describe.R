# What a selection says about itself.

describe_criterion <- function(criterion) {
  switch(criterion$name,
    ebic = paste0("EBIC (gamma = ", format(criterion$gamma), ")", if (isTRUE(criterion$refit)) " of refitted graphs"),
    cv = paste0(criterion$folds, "-fold cross-validation", if (identical(criterion$train, "past")) " on past rows"),
    stars = paste0("StARS (threshold = ", format(criterion$threshold), ")")
  )
}

describe_selection <- function(selection) {
  if (is_recipe(selection)) return(describe_recipe(selection))
  c(
    paste0(
      "Chosen by ", describe_criterion(selection$criterion), ": penalty ", chosen_index(selection), " of ",
      nrow(selection$scores)
    ),
    strwrap(describe_path_end(selection))
  )
}

# NULL if the graph has edges, and penalties on both sides of the chosen one were compared with it.
describe_path_end <- function(selection) {
  index <- chosen_index(selection)
  last <- max(which(!is.na(selection$scores$score)))
  chosen <- paste0("The chosen penalty, ", describe_number(selection$lambda), ", ")
  if (index > 1L && index < last) {
    return(if (selection$edges == 0) paste0(chosen, "leaves no edge. ", describe_empty_choice(selection)))
  }
  paste0(chosen, "is at an end of the path: ", describe_end(selection, index, last))
}

describe_end <- function(selection, index, last) {
  if (nrow(selection$scores) == 1L) {
    "it is the only one. Fit several values of `lambda`, so that there is a choice."
  } else if (index == 1L && selection$edges == 0) {
    paste("it is the largest, and its graph is empty.", describe_empty_choice(selection))
  } else if (index == 1L) {
    "it is the largest, and a larger one may be better. Extend `lambda` upwards."
  } else if (last < nrow(selection$scores) && isTRUE(selection$criterion$refit)) {
    "it is the smallest whose graph has an unpenalised estimate. Try a larger `gamma`, or drop redundant variables."
  } else if (last < nrow(selection$scores)) {
    "it is the smallest that the resamples could be solved at."
  } else if (selection$lambda == 0) {
    "it is the smallest possible."
  } else {
    "it is the smallest, and a smaller one may be better. Extend the path with `lambda_min_ratio` or `lambda`."
  }
}

describe_empty_choice <- function(selection) {
  criterion <- selection$criterion
  if (all(selection$scores$edges == 0)) return("No penalty on the path gives an edge. Try a smaller `lambda`.")
  remedies <- c(
    "select_network()",
    if (criterion$name == "ebic" && !isTRUE(criterion$refit)) "`refit = TRUE`",
    if (isTRUE(criterion$gamma > 0)) "a smaller `gamma`",
    if (criterion$name == "stars") "a larger `threshold`"
  )
  paste0(
    "No graph with edges did better by this rule: the links may be too weak for so few observations, or too much ",
    "shrunk. Try ", enumerate(remedies, "or"), "."
  )
}

# The paragraphs of select_network().
describe_recipe <- function(network) {
  index <- chosen_index(network)
  search <- network$search
  method <- paste0(
    "A starting graph of ", count_of(network$scores$edges[index], "edge"), " was chosen among ", nrow(network$scores),
    " fits of the graphical lasso with the ", describe_penalty_kind(network$settings), " by the ",
    describe_criterion(network$criterion), ", at lambda = ", describe_number(network$lambda),
    if (index == nrow(network$scores)) ", the smallest tried", ". ",
    if (!is.null(search)) {
      paste0(
        "Single edges were then added, removed and swapped, keeping those with an empirical Bayes probability over ",
        format(search$threshold),
        if (search$n < network[["n"]]) paste(", at an effective sample size of", format_count(round(search$n))), ". "
      )
    },
    "The partial correlations are maximum likelihood estimates on the resulting graph",
    if (fit_ridge(network) > 0) paste0(", with ", 100 * fit_ridge(network), "% added to every variance"), "."
  )
  c("", strwrap(method), "", strwrap(describe_outcome(network)))
}

describe_outcome <- function(network) {
  if (network$edges == 0) return(describe_empty_network(network))
  search <- network$search
  found <- paste0("The network has ", count_of(network$edges, "edge"), ".")
  if (is.null(search)) return(found)
  paste0(
    found, " By those probabilities, which can be too sure, the number of false edges is about ",
    format_count(round(search$false)), " and of missed ones about ", format_count(round(search$missed)), ".",
    if (search$missed > 0.25 * network$edges) " To miss fewer, lower `threshold`."
  )
}

describe_empty_network <- function(network) {
  if (network$p == 1L) return("The network is empty, as there is only one variable.")
  n <- network[["n"]]
  largest_by_chance <- stats::qnorm(0.25 / choose(network$p + 1, 2), lower.tail = FALSE) / sqrt(max(n - 3, 1))
  paste0(
    "The network is empty: no pair stands out from chance. With ", count_of(round(n), "observation"), " of ",
    count_of(network$p, "variable"), ", chance alone gives correlations of up to about ",
    format(tanh(largest_by_chance), digits = 2L), ". Try a lower `threshold`, fewer variables or more observations, ",
    "or see test_edges() for the closest pairs."
  )
}
