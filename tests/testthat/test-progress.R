stderr_of <- function(code) paste(utils::capture.output(code, type = "message"), collapse = "")

test_that("the bar is silent when disabled or when the work is quick", {
  expect_null(progress_bar(FALSE, "Fitting")$update)
  bar <- progress_bar(TRUE, "Fitting", delay = Inf)
  expect_identical(stderr_of(bar$update(0.5)), "")
  expect_identical(stderr_of(bar$close()), "")
})

test_that("the bar shows its fraction within the console's width, and is wiped once", {
  withr::local_options(width = 40)
  bar <- progress_bar(TRUE, "Fitting", delay = 0)
  line <- stderr_of(bar$update(0.5))
  expect_match(line, "Fitting \\[=+ +\\]  50%")
  expect_lte(nchar(line), 40)
  expect_match(stderr_of(bar$close()), "^[\r ]+$")
  expect_identical(stderr_of(bar$close()), "")
})

# Without its delay, the bar shows however quick the work.
local_prompt_bar <- function(test = parent.frame()) {
  namespace <- asNamespace("glassox")
  suppressMessages(trace("progress_bar", quote(delay <- 0), print = FALSE, where = namespace))
  withr::defer(suppressMessages(untrace("progress_bar", where = namespace)), test)
}

test_that("a call shows one bar, which moves on with each step, however short, and never goes back", {
  local_prompt_bar()
  x <- chain_data(100, 8)
  calls <- alist(
    "Finding the network" = select_network(x, progress = TRUE),
    # A copied column needs a ridge, with which the search starts again.
    "Finding the network" = select_network(cbind(x, copy = x[, 1]), progress = TRUE),
    "Finding the network" = select_network(x, factors = 1, progress = TRUE),
    "Finding the networks" = select_network(x, by = rep(1:2, 50), progress = TRUE),
    "Testing" = test_edges(chain_data(20, 30), progress = TRUE)
  )
  for (k in seq_along(calls)) {
    lines <- strsplit(stderr_of(invisible(suppressWarnings(eval(calls[[k]])))), "\r")[[1]]
    lines <- lines[grepl("\\] +[0-9]+% [0-9]+s$", lines)]
    expect_identical(unique(sub(" \\[.*", "", lines)), names(calls)[k])
    percentages <- as.numeric(sub(".* ([0-9]+)%.*", "\\1", lines))
    expect_gt(length(unique(percentages)), 3)
    expect_false(is.unsorted(percentages))
  }
})

test_that("resampling shows a bar on request only", {
  local_prompt_bar()
  run <- function(progress) invisible(bootstrap_edges(swiss, 0.3, resamples = 8, progress = progress))
  expect_match(stderr_of(run(TRUE)), "Fitting 8 resamples.*75%")
  expect_identical(stderr_of(run(FALSE)), "")
})
