# Every measurement has a fresh R process: it can be ended at a cap, and its peak memory is its own.

# A task is what to time: `run(input)`, after loading `package` and replacing the input by `prepare(input)`.
# `keep(answer)` is sent back. The functions travel to the other process, so they can use no global definition.
task <- function(run, keep = function(answer) NULL, package = "glassox", prepare = identity, env = character()) {
  list(run = run, keep = keep, package = package, prepare = prepare, env = env)
}

# Gives `seconds`, `peak_mb` and `kept`. If `capped`, the task was ended, and `seconds` is how long it had run.
measure <- function(task, input, cap = Inf) {
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  saveRDS(list(task = task, input = input), file.path(folder, "job.rds"), compress = FALSE)

  allowance_for_starting <- 4
  # The timeout of system2() can leave an alarm behind, which ends this process twenty seconds later.
  child <- processx::run(
    file.path(R.home("bin"), "Rscript"), c("bench/child.R", folder),
    env = if (length(task$env) > 0) c("current", task$env),
    timeout = cap + allowance_for_starting, error_on_status = FALSE, stdout = "", stderr = ""
  )
  ended <- Sys.time()
  # Another package may fail and leave a blank, but a failure of ours must not replace a recorded figure.
  if (task$package == "glassox" && !child$timeout && child$status != 0) stop("the measured process failed")

  result <- list(seconds = NA_real_, peak_mb = NA_real_, capped = FALSE)
  report <- file.path(folder, "report.rds")
  if (file.exists(report)) result <- modifyList(result, readRDS(report))
  if (child$status %in% 0) result$kept <- readRDS(file.path(folder, "kept.rds"))
  if (child$timeout && !is.null(result$started)) {
    result$seconds <- as.numeric(ended - result$started, units = "secs")
    result$capped <- TRUE
  }
  result
}

timing <- function(result) as.data.frame(result[c("seconds", "capped", "peak_mb")])
