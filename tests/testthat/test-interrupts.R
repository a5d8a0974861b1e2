# Each of these would run for minutes if nothing stopped it.
slow_s <- cor(factor_data(40, 700, spread = 0.3))
slow_path <- 0.01 * 0.99^(1:500)
slow_calls <- list(
  auto = function() glassox(S = slow_s, lambda = slow_path),
  one_thread = function() glassox(S = slow_s, lambda = slow_path, method = "glasso", threads = 1),
  dpglasso = function() dpglasso(slow_s, rho = 1e-5, outer.Maxiter = 1e6, outer.tol = 1e-9),
  pglasso = function() pglasso(slow_s, rho = 1e-5, outer.Maxiter = 1e6, outer.tol = 1e-9),
  wide = function() glassox(chain_data(50, 4000), 0.3 * 0.999^(1:500)),
  kendall = function() glassox(chain_data(2000, 1000), 1, correlation = "kendall")
)

under_time_limit <- function(code, seconds) {
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = seconds, transient = TRUE)
  code
}

test_that("a time limit stops a fit with an error, and the next fit is right", {
  expected <- glasso(cor(swiss), 0.1)
  for (slow in slow_calls) {
    expect_error(under_time_limit(slow(), 0.5), gettext("reached elapsed time limit", domain = "R"))
    expect_identical(glasso(cor(swiss), 0.1), expected)
  }
})

test_that("an interrupt stops a fit, and the next fit is right", {
  skip_on_os("windows")
  skip_on_cran()
  for (slow in slow_calls) {
    ready <- withr::local_tempfile()
    job <- parallel::mcparallel({
      stopped <- tryCatch({
        file.create(ready)
        slow()
        FALSE
      }, interrupt = function(condition) TRUE)
      list(stopped, glasso(cor(swiss), 0.1))
    })
    for (attempt in 1:200) if (!file.exists(ready)) Sys.sleep(0.05)
    Sys.sleep(0.5)
    tools::pskill(job$pid, tools::SIGINT)
    expect_identical(collect_or_kill(job), list(TRUE, glasso(cor(swiss), 0.1)))
  }
})

test_that("stopped fits leave no threads or memory behind", {
  skip_if_not(file.exists("/proc/self/status"))
  skip_on_cran()
  usage_after <- function(stops) {
    for (k in seq_len(stops)) try(under_time_limit(slow_calls$auto(), 0.1), silent = TRUE)
    gc()
    status <- read.dcf("/proc/self/status", c("Threads", "VmRSS"))
    as.numeric(sub(" kB", "", status))
  }
  before <- usage_after(3)
  after <- usage_after(15)
  expect_lte(after[1], before[1])
  # A fit holds several matrices of 4 MB, so a leak would be hundreds.
  expect_lt(after[2] - before[2], 50000)
})
