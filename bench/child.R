# Times the task that measure() left in the given folder.

peak_mb <- function() {
  if (!file.exists("/proc/self/status")) return(NA_real_)
  as.numeric(gsub("[^0-9]", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE))) * 1024 / 1e6
}

seconds_since <- function(start) as.numeric(Sys.time() - start, units = "secs")

folder <- commandArgs(trailingOnly = TRUE)
report <- function(...) saveRDS(list(...), file.path(folder, "report.rds"))
job <- readRDS(file.path(folder, "job.rds"))
invisible(loadNamespace(job$task$package))
input <- job$task$prepare(job$input)

report(started = Sys.time())
start <- Sys.time()
answer <- job$task$run(input)
seconds <- seconds_since(start)
memory <- peak_mb()
report(seconds = seconds, peak_mb = memory)

# One short timing is mostly noise, so the median of about a second and a half of them is taken.
while (sum(seconds) < 1.5 && length(seconds) < 200) {
  start <- Sys.time()
  job$task$run(input)
  seconds <- c(seconds, seconds_since(start))
}
report(seconds = median(seconds), peak_mb = memory)
saveRDS(job$task$keep(answer), file.path(folder, "kept.rds"), compress = FALSE)
