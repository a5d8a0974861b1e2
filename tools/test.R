# Runs testthat on the package and on the build scripts, and the cargo tests with this script's arguments on each
# instruction set. The last line counts all.

run_cargo_tests <- function(instructions, flags) {
  cat("Cargo tests with GLASSOX_SIMD=", instructions, "\n", sep = "")
  output <- suppressWarnings(system2(
    "cargo", c("test", "--no-fail-fast", flags),
    stdout = TRUE, env = paste0("GLASSOX_SIMD=", instructions)
  ))
  writeLines(output)
  totals <- grep("^test result:", output, value = TRUE)
  count <- function(word) sum(as.integer(sub(paste0(".* ([0-9]+) ", word, ".*"), "\\1", totals)))
  # A build error or a crash reports no failed test, and must still count as one.
  broken <- !is.null(attr(output, "status"))
  c(passed = count("passed"), failed = max(count("failed"), broken), skipped = count("ignored"))
}

run_r_tests <- function(folder, ...) {
  Sys.setenv(NOT_CRAN = "true")
  tests <- as.data.frame(testthat::test_dir(
    folder, ..., stop_on_failure = FALSE,
    reporter = testthat::SummaryReporter$new(show_praise = FALSE, max_reports = Inf)
  ))
  failed <- tests$failed > 0 | tests$error
  c(passed = sum(!failed & !tests$skipped), failed = sum(failed), skipped = sum(!failed & tests$skipped))
}

cargo_counts <- lapply(c("best", "avx2", "plain"), run_cargo_tests, commandArgs(trailingOnly = TRUE))
r_counts <- run_r_tests("tests/testthat", package = "glassox", load_package = "installed") + run_r_tests("tools/tests")
counts <- Reduce(`+`, cargo_counts, r_counts)
shown <- counts[c(TRUE, TRUE, counts[["skipped"]] > 0)]
cat("\n", paste(shown, names(shown), collapse = ", "), "\n", sep = "")
quit(status = as.integer(counts[["failed"]] > 0))
