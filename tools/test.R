# Runs the cargo tests, with this script's arguments, and then testthat. The last line counts both.

run_cargo_tests <- function(flags) {
  output <- suppressWarnings(system2("cargo", c("test", "--no-fail-fast", flags), stdout = TRUE))
  writeLines(output)
  totals <- grep("^test result:", output, value = TRUE)
  count <- function(word) sum(as.integer(sub(paste0(".* ([0-9]+) ", word, ".*"), "\\1", totals)))
  # A build error or a crash reports no failed test, and must still count as one.
  broken <- !is.null(attr(output, "status"))
  c(passed = count("passed"), failed = max(count("failed"), broken), skipped = count("ignored"))
}

run_r_tests <- function() {
  Sys.setenv(NOT_CRAN = "true")
  tests <- as.data.frame(testthat::test_dir(
    "tests/testthat",
    package = "glassox", load_package = "installed", stop_on_failure = FALSE,
    reporter = testthat::SummaryReporter$new(show_praise = FALSE, max_reports = Inf)
  ))
  failed <- tests$failed > 0 | tests$error
  c(passed = sum(!failed & !tests$skipped), failed = sum(failed), skipped = sum(!failed & tests$skipped))
}

counts <- run_cargo_tests(commandArgs(trailingOnly = TRUE)) + run_r_tests()
shown <- counts[c(TRUE, TRUE, counts[["skipped"]] > 0)]
cat("\n", paste(shown, names(shown), collapse = ", "), "\n", sep = "")
quit(status = as.integer(counts[["failed"]] > 0))
