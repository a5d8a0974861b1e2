# A one-line bar on the error stream. It appears only once the work has lasted `delay` seconds, so that quick
# calls stay silent. `update` is NULL when the bar is disabled, which spares the solver the calls.
#
# Within a longer call, `enabled` is a progress_stage() of that call's bar, and there is no second one.
progress_bar <- function(enabled, label, delay = 1) {
  if (!isTRUE(enabled)) return(list(update = if (is.function(enabled)) enabled, close = function() invisible()))
  started <- proc.time()[["elapsed"]]
  shown <- ""
  furthest <- 0
  update <- function(fraction) {
    # A stage that is tried again starts from its beginning.
    furthest <<- max(furthest, fraction, na.rm = TRUE)
    seconds <- proc.time()[["elapsed"]] - started
    if (seconds < delay) return(invisible())
    line <- progress_line(label, furthest, seconds)
    if (line != shown) cat("\r", line, sep = "", file = stderr())
    shown <<- line
    invisible()
  }
  close <- function() {
    if (nzchar(shown)) cat("\r", strrep(" ", nchar(shown)), "\r", sep = "", file = stderr())
    shown <<- ""
    invisible()
  }
  list(update = update, close = close)
}

# The `update` for work that takes a bar `from` one fraction `to` another.
progress_stage <- function(update, from, to) {
  force(from)
  force(to)
  if (is.function(update)) function(fraction) update(from + (to - from) * fraction)
}

# A line that wraps cannot be redrawn, so the bar shrinks with the console.
progress_line <- function(label, fraction, seconds) {
  fraction <- min(fraction, 1)
  width <- min(max(getOption("width") - nchar(label) - 18, 5), 40)
  filled <- floor(fraction * width)
  sprintf(
    "%s [%s%s] %3.0f%% %.0fs",
    label, strrep("=", filled), strrep(" ", width - filled), floor(100 * fraction), floor(seconds)
  )
}
