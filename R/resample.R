# What all resampling shares: a fit to all rows, then the same fit to sets of rows.

# The checked observations, as `data` and as its matrix `x`, and how to run. The arguments are those of glassox().
# `kept` marks the user's rows that are in `x`. `.read` takes the arguments of as_observations().
resampling_job <- function(x, ..., n = NULL, standardize = TRUE, correlation = "pearson", missing = "fail",
                           case_weights = NULL, covariates = NULL, threads = default_threads(),
                           progress = interactive(), .read = as_observations) {
  if ("S" %in% ...names()) {
    input_error(
      "Resampling needs the observations, so give `x` and not `S`. ",
      "For a covariance matrix, use `select_ebic(glassox(S = ..., n = ...))`."
    )
  }
  if (base::missing(x)) missing_argument_error("x")
  if (inherits(x, "glassox")) {
    input_error("`x` must be the observations, not a fit. Give the data, and the arguments of glassox() after it.")
  }
  # Rows that are not used go first, so that folds are balanced and resamples have the stated size.
  data <- .read(x, case_weights, data_settings(standardize, correlation, missing), covariates)
  list(
    data = data, x = data$x, kept = data$kept,
    # A user's own `n` says what each row is worth.
    worth = if (is.null(n)) 1 else check_number(n, "n", lower = 1) / effective_size(data),
    threads = check_threads(threads), progress = check_flag(progress, "progress")
  )
}

# The dots in the names keep the user's arguments from matching them.
fit_all_rows <- function(.job, .caller, .call, ...) {
  fit <- glassox(.job$data, ...)
  .call[[1L]] <- as.name(.caller)
  fit$call <- call_without_data(.call)
  fit
}

check_resample_count <- function(value, arg) check_number(value, arg, 2, .Machine$integer.max, whole = TRUE)

check_resample_memory <- function(count, bytes_each, arg) {
  check_memory(
    count * (bytes_each + 1000), paste("the results of", format_count(count), arg),
    paste0("Use fewer `", arg, "`, or a sparser network.")
  )
}

# Fits the penalties and settings of `fit` to each set of `rows`, and gives `measure(resample_fit, data, rows, threads)`
# for those that could be fitted. The caller draws `rows`, so that a seed means the same under every plan.
fit_resamples <- function(job, fit, rows, measure, noun) {
  Filter(Negate(is.null), repeat_recipe(job, fixed_recipe(fit), rows, measure, noun))
}

# The same for any `recipe`, with NULL for a set that could not be fitted. The `...` go to report_resamples().
repeat_recipe <- function(job, recipe, rows, measure, noun, ...) {
  outcomes <- resample_outcomes(job, recipe, rows, measure, noun)
  report_resamples(outcomes, noun, ...)
  lapply(outcomes, `[[`, "value")
}

resample_outcomes <- function(job, recipe, rows, measure, noun) {
  bar <- progress_bar(job$progress, paste("Fitting", count_of(length(rows), noun)))
  on.exit(bar$close())
  # Positions in the settings count only the columns that were kept.
  job$data$dropped <- NULL
  recipe$worth <- recipe$worth * job$worth
  plan <- list(recipe = recipe, measure = measure, limit = memory_limit())
  batches <- unname(split(rows, ceiling(seq_along(rows) / batch_size(job, length(rows), recipe))))
  do.call(c, map_tasks(batches, fit_batch, data = job$data, plan = plan, threads = job$threads, bar = bar))
}
