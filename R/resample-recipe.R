# A "recipe" says how to get a fit from a set of rows, so that the resamples get what all the rows got. It is a list:
#
# name      "glassox" for given penalties, "select_ebic" or "select_network".
# settings  Those of the fit to all rows.
# lambda, nlambda, lambda_min_ratio  As for glassox().
# gamma, threshold                   As for the two rules.
# plan, factors  For select_network(), its repeating_plan() and the number of hidden factors.
# worth     What a row counts for in the sample size.

# The recipe that a user asked for, as yet without its settings. `frame` is that of the `caller`, which has the
# arguments `recipe`, `gamma`, `threshold` and `factors`.
check_recipe <- function(frame, caller) {
  choices <- eval(formals(caller)$recipe)
  is_given <- function(arg) !eval(call("missing", as.name(arg)), frame)
  # An abbreviation that fits both rules, such as "select", means the recommended one.
  plain <- c("glassox", "select_network")
  index <- if (is.character(frame$recipe) && length(frame$recipe) == 1L) pmatch(frame$recipe, plain)
  if (identical(frame$recipe, plain)) index <- 1L
  name <- if (isTRUE(index > 0L)) plain[index] else check_choice(frame$recipe, "recipe", choices)
  has_factors <- !identical(check_factors(frame$factors), 0)
  misplaced <- if (name != "select_network") c("threshold", "factors")[c(is_given("threshold"), has_factors)]
  if (length(misplaced) > 0L) {
    input_error(
      "`", misplaced[1L], "` belongs to select_network(). Add `recipe = \"select_network\"`, or leave it out."
    )
  }
  if (name == "select_network" && is_given("gamma")) {
    input_error("`gamma` belongs to select_ebic(). Use `recipe = \"select_ebic\"`, or leave it out.")
  }
  list(
    name = name, gamma = check_number(frame$gamma, "gamma", lower = 0), threshold = check_threshold(frame$threshold),
    factors = frame$factors, worth = 1, caller = caller, has_gamma = is_given("gamma")
  )
}

# The recipe that repeats the penalties of `fit`.
fixed_recipe <- function(fit) list(name = "glassox", settings = fit$settings, lambda = fit$lambda, worth = 1)

# The `fit` to all the rows of the job, and the whole `recipe`. The `...` are the user's arguments for glassox(), and
# the dots in the names keep those from matching them.
follow_recipe <- function(.job, .recipe, ...) {
  if (.recipe$name == "select_network") return(follow_search(.job, .recipe, ...))
  path <- fit_all_rows(.job, .recipe$caller, quote(glassox()), ...)
  asked <- asked_penalties(...)
  if (length(path$lambda) == 1L && !is.null(asked$lambda)) {
    if (.recipe$has_gamma) no_effect_warning("`gamma`", "with one `lambda`, as there is nothing to choose")
    return(list(fit = path, recipe = fixed_recipe(path)))
  }
  fit <- if (length(path$lambda) == 1L) path else select_ebic(path, .recipe$gamma)
  if (.recipe$name == "select_ebic") return(list(fit = fit, recipe = c(.recipe, list(settings = fit$settings), asked)))
  glassox_message("glassox_penalty_chosen", "Resampling at lambda = ", format(fit$lambda), ", chosen by EBIC.")
  list(fit = fit, recipe = fixed_recipe(fit))
}

asked_penalties <- function(lambda = NULL, ..., nlambda = formals(glassox)$nlambda, lambda_min_ratio = NULL) {
  list(lambda = lambda, nlambda = nlambda, lambda_min_ratio = lambda_min_ratio)
}

follow_search <- function(.job, .recipe, ...) {
  given <- network_arguments(.recipe$caller, ...)
  fit <- select_network(.job$data, ..., factors = .recipe$factors, threshold = .recipe$threshold)
  if (inherits(fit, "glassox_latent")) {
    .recipe$factors <- ncol(fit$low_rank)
    fit <- fit$network
  }
  list(fit = fit, recipe = c(.recipe, list(settings = fit$settings, plan = repeating_plan(fit, given))))
}

# What select_network() makes of the observations `data`.
network_of_rows <- function(data, recipe, threads) {
  plan <- recipe$plan
  if (!has_hidden_factors(recipe)) return(repeat_network(data, plan, threads, recipe$worth))
  input <- network_rows_input(data, NULL, plan$settings, threads, plan$departures$is_named, plan$departures)
  network_beside_factors(with_worth(input, recipe), recipe$factors, plan, threads)
}

# What the other recipes make of an `input`, whose `path` may have been solved already.
penalised_fit <- function(input, recipe, threads, path = NULL) {
  fit <- if (is.null(path)) {
    fit_path(input, recipe_grid(recipe, input), recipe$settings, threads)
  } else {
    finish_fit(path, input, recipe$settings, quote(glassox()), is_default = is.null(recipe[["lambda"]]))
  }
  if (recipe$name == "select_ebic") subset_fit(fit, first_minimum(ebic(fit, recipe$gamma))) else fit
}

# Any recipe on one set of observations, with its conditions left as they are.
fit_recipe <- function(data, recipe, threads) {
  if (recipe$name == "select_network") return(network_of_rows(data, recipe, threads))
  input <- observations_input(data, NULL, recipe$settings, threads)
  path <- fit_path(input, recipe_grid(recipe, input), recipe$settings, threads)
  if (recipe$name == "select_ebic") select_ebic(path, recipe$gamma) else path
}

# What an edge adds to EBIC, over the sample size.
ebic_edge_cost <- function(input, gamma) {
  ebic(list(n = input$n, p = input$p, log_det = input$p * log(2 * pi), trace = 0, edges = 1), gamma) / input$n
}

with_worth <- function(input, recipe) {
  input$n <- input$n * recipe$worth
  input
}

recipe_grid <- function(recipe, input) {
  penalty_grid(recipe[["lambda"]], path_length(recipe), recipe$lambda_min_ratio, input)
}

path_length <- function(recipe) if (is.null(recipe[["lambda"]])) max(recipe$nlambda, 1) else length(recipe[["lambda"]])

# The words that follow "The network is that of".
describe_recipe_used <- function(recipe) {
  switch(recipe$name,
    glassox = paste("glassox() at lambda =", describe_number(recipe$lambda)),
    select_ebic = paste("select_ebic() with gamma =", recipe$gamma),
    select_network = paste0(
      "select_network()", if (has_hidden_factors(recipe)) paste(" beside", count_of(recipe$factors, "hidden factor"))
    )
  )
}
