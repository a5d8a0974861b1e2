# Reports the resamples that failed or warned.

# One warning for each kind of trouble, however many resamples had it.
report_resamples <- function(outcomes, noun, consequence = "the result uses the rest") {
  total <- count_of(length(outcomes), noun)
  errors <- lapply(outcomes, `[[`, "error")
  failed <- which(lengths(errors) > 0L)
  if (length(failed) > 0L) {
    text <- paste0(length(failed), " of ", total, " could not be fitted")
    causes <- describe_failures(errors[failed])
    fields <- list(resamples = failed, variables = constant_variables(errors))
    if (length(outcomes) - length(failed) < 2L) {
      class <- setdiff(class(errors[[failed[1L]]]), c("glassox_error", "error", "condition"))
      glassox_error(class, text, ", which leaves too few. ", causes, fields = fields)
    }
    glassox_warning("glassox_resample_failed", text, ", and ", consequence, ". ", causes, fields = fields)
  }

  warnings <- lapply(outcomes, `[[`, "warnings")
  owner <- rep(seq_along(warnings), lengths(warnings))
  warnings <- unlist(warnings, recursive = FALSE)
  kinds <- vapply(warnings, function(condition) class(condition)[1L], "")
  for (kind in unique(kinds)) {
    affected <- unique(owner[kinds == kind])
    glassox_warning(
      kind, "In ", length(affected), " of ", total, ", as in ", noun, " ", affected[1L], ": ",
      conditionMessage(warnings[[match(kind, kinds)]]), fields = list(resamples = affected)
    )
  }
}

is_constant_error <- function(errors) vapply(errors, inherits, NA, "glassox_constant_column")

constant_variables <- function(errors) unique(unlist(lapply(errors[is_constant_error(errors)], `[[`, "variables")))

describe_failures <- function(errors) {
  constant <- is_constant_error(errors)
  causes <- c(
    if (any(constant)) {
      paste0(
        sum(constant), " had a constant column (", enumerate(quoted(constant_variables(errors))),
        "): consider dropping a variable that hardly varies."
      )
    },
    if (!all(constant)) paste0(sum(!constant), " failed like this: ", conditionMessage(errors[!constant][[1L]]))
  )
  paste(causes, collapse = " ")
}
