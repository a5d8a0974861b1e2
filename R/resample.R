# What cross-validation, StARS and the bootstrap share: a fit to all rows, then the same fit to sets of rows.

# The checked observations, as `data` and as its matrix `x`, and how to run. The arguments are those of glassox().
# `kept` marks the user's rows that are in `x`.
resampling_job <- function(x, ..., standardize = TRUE, correlation = "pearson", missing = "fail", case_weights = NULL,
                           threads = default_threads(), progress = interactive()) {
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
  data <- as_observations(x, case_weights, data_settings(standardize, correlation, missing))
  list(
    data = data, x = data$x, kept = data$kept,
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
    paste0("Use fewer `", arg, "`, or larger penalties.")
  )
}

# Fits the penalties and settings of `fit` to each set of `rows`, and gives `measure(resample_fit, data, rows, threads)`
# for those that could be fitted. The caller draws `rows`, so that a seed means the same under every plan.
#
# A `recipe` is a function of the package that makes each fit instead, as `recipe(input, ..., threads = threads)`, from
# the resample's covariance_input().
fit_resamples <- function(job, fit, rows, measure, noun, recipe = NULL, ...) {
  bar <- progress_bar(job$progress, paste("Fitting", count_of(length(rows), noun)))
  on.exit(bar$close())
  # Positions in the settings count only the columns that were kept.
  job$data$dropped <- NULL
  plan <- list(
    lambda = fit$lambda, settings = fit$settings, measure = measure, recipe = recipe, arguments = list(...),
    limit = memory_limit(),
    # A user's own `n` says what each row is worth.
    size_factor = fit[["n"]] / effective_size(job$data)
  )
  batches <- unname(split(rows, ceiling(seq_along(rows) / batch_size(job, length(rows)))))
  outcomes <- do.call(c, map_tasks(batches, fit_batch, data = job$data, plan = plan, threads = job$threads, bar = bar))
  bar$close()
  report_resamples(outcomes, noun)
  values <- lapply(outcomes, `[[`, "value")
  values[!vapply(values, is.null, NA)]
}
