# The value of `code` in a new R process that has attached the installed package.
in_new_session <- function(code) {
  home <- system.file(package = "glassox")
  testthat::skip_if_not(dir.exists(file.path(home, "Meta")), "glassox is not installed")
  script <- withr::local_tempfile(fileext = ".R")
  result <- withr::local_tempfile(fileext = ".rds")
  program <- bquote({
    library(glassox, lib.loc = .(dirname(home)))
    saveRDS(.(substitute(code)), .(result))
  })
  writeLines(deparse(program), script)
  # R CMD check sets R_TESTS to a start-up file that the new process would not find.
  withr::local_envvar(R_TESTS = "")
  log <- withr::local_tempfile()
  rscript <- file.path(R.home("bin"), "Rscript")
  status <- system2(rscript, c("--vanilla", shQuote(script)), stdout = log, stderr = log, timeout = 120)
  if (status != 0) stop("The process ended with status ", status, ":\n", paste(readLines(log), collapse = "\n"))
  readRDS(result)
}

# The value of a job from parallel::mcparallel(), or NULL if it hangs.
collect_or_kill <- function(job, seconds = 60) {
  result <- parallel::mccollect(job, wait = FALSE, timeout = seconds)
  if (is.null(result)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
  }
  result[[1]]
}
