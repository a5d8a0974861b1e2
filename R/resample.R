# What cross-validation, StARS and the bootstrap share: a fit to all rows, then the same fit to sets of rows.

# The checked data, and how to run. The arguments are those of glassox(). `kept` marks the user's rows that are in `x`.
resampling_job <- function(x, ..., missing = "fail", threads = default_threads(), progress = interactive()) {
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
  x <- as_data_matrix(x)
  missing <- check_choice(missing, "missing", c("fail", "complete", "pairwise"))
  # Incomplete rows go first, so that folds are balanced and resamples have the stated size.
  kept <- if (missing == "complete") stats::complete.cases(x) else rep(TRUE, nrow(x))
  list(
    x = apply_missing_rule(x, missing), kept = kept,
    threads = check_threads(threads), progress = check_flag(progress, "progress")
  )
}

# The dots in the names keep the user's arguments from matching them.
fit_all_rows <- function(.job, .caller, .call, ...) {
  fit <- glassox(.job$x, ...)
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

# Fits the penalties and settings of `fit` to each set of `rows`, and gives `measure(resample_fit, x, rows, threads)`
# for those that could be fitted. The caller draws `rows`, so that a seed means the same under every plan.
fit_resamples <- function(job, fit, rows, measure, noun) {
  bar <- progress_bar(job$progress, paste("Fitting", count_of(length(rows), noun)))
  on.exit(bar$close())
  outcomes <- map_tasks(
    rows, fit_resample,
    data = job$x, settings = c(list(lambda = fit$lambda), fit$settings), measure = measure, limit = memory_limit(),
    threads = job$threads, bar = bar
  )
  bar$close()
  report_resamples(outcomes, noun)
  values <- lapply(outcomes, `[[`, "value")
  values[!vapply(values, is.null, NA)]
}

# Gives the `value` of the measure, or the `error` that lost this resample, and the `warnings` of its fit.
fit_resample <- function(rows, data, settings, measure, limit, threads) {
  # A worker does not inherit the user's options.
  old <- options(glassox.memory_limit = limit)
  on.exit(options(old))
  warnings <- list()
  keep_warning <- function(condition) {
    warnings <<- c(warnings, list(condition))
    invokeRestart("muffleWarning")
  }
  lost <- function(condition) list(error = condition)
  fit_rows <- function(...) glassox(data[rows, , drop = FALSE], ..., threads = threads, progress = FALSE)
  # The arguments passed on all rows, so an input error is now the fault of these rows.
  tryCatch({
    fit <- withCallingHandlers(do.call(fit_rows, settings), glassox_warning = keep_warning)
    list(value = measure(fit, data, rows, threads), warnings = warnings)
  }, glassox_input_error = lost, glassox_no_solution = lost)
}
