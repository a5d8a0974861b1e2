# The `settings` of a fit, from the arguments of glassox(). Each `given` is a list or an environment that has them all.

# For a function that takes them in its `...`: those that it was `passed`, and glassox()'s defaults for the rest.
with_glassox_defaults <- function(passed) {
  defaults <- formals(glassox)
  c(passed, lapply(defaults[setdiff(glassox_arguments(), names(passed))], eval))
}

# All but `weights` and `zero`, which cannot be checked before the variables are known.
check_settings <- function(given) {
  c(
    list(weights = NULL, zero = NULL, penalize_diagonal = check_flag(given$penalize_diagonal, "penalize_diagonal")),
    data_settings(given$standardize, given$correlation, given$missing),
    list(method = check_choice(given$method, "method", c("auto", "dpglasso", "glasso", "pglasso"))),
    stopping_settings(given$tol, given$max_sweeps),
    penalty_settings(given$penalty, given$shape)
  )
}

with_pair_settings <- function(settings, given, input, threads) {
  if (!is.null(given$weights)) {
    check_not_row_weights(given$weights)
    settings$weights <- check_weights(
      given$weights, "weights", input$p, input$variables, settings$penalize_diagonal, threads
    )
  }
  if (length(input$dropped) > 0L) check_positions_unmoved(given$zero, input$dropped)
  settings["zero"] <- list(check_zero(given$zero, input$p, input$variables))
  settings
}

stopping_settings <- function(tol, max_sweeps) {
  list(tol = check_number(tol, "tol", lower = 0, open = TRUE), max_sweeps = check_limit(max_sweeps, "max_sweeps"))
}
