# Each of these would run for minutes if nothing stopped it.
slow_s <- cor(factor_data(40, 700, spread = 0.3))
slow_path <- 0.01 * 0.99^(1:500)
slow_calls <- list(
  auto = function() glassox(S = slow_s, lambda = slow_path),
  one_thread = function() glassox(S = slow_s, lambda = slow_path, method = "glasso", threads = 1),
  dpglasso = function() dpglasso(slow_s, rho = 1e-5, outer.Maxiter = 1e6, outer.tol = 1e-9),
  pglasso = function() pglasso(slow_s, rho = 1e-5, outer.Maxiter = 1e6, outer.tol = 1e-9),
  joint = function() joint_glasso(S = list(slow_s, slow_s^3), lambda1 = slow_path, lambda2 = 0.001),
  latent = function() latent_glasso(S = slow_s, lambda = 1e-4, mu = 1e-3, tol = 1e-14),
  wide = function() glassox(chain_data(50, 4000), 0.3 * 0.999^(1:500)),
  kendall = function() glassox(chain_data(2000, 1000), 1, correlation = "kendall")
)

under_time_limit <- function(code, seconds) {
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = seconds, transient = TRUE)
  code
}

# A shell script starts its background jobs with SIGINT ignored, and R 4.5 leaves it so.
ignores_interrupts <- function() {
  collect_or_kill(parallel::mcparallel(tryCatch({
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(0.2)
    TRUE
  }, interrupt = function(condition) FALSE)))
}

test_that("a time limit stops a fit with an error, and the next fit is right", {
  expected <- glasso(cor(swiss), 0.1)
  for (slow in slow_calls) {
    expect_error(under_time_limit(slow(), 0.5), gettext("reached elapsed time limit", domain = "R"))
    expect_identical(glasso(cor(swiss), 0.1), expected)
  }
})

test_that("a time limit reaches the caller's handler whenever it falls", {
  skip_on_cran()
  # Unhandled, the error would end the process.
  caught <- in_new_session({
    s <- cor(outer(1:20, 1:150, function(i, j) sin(i * j) + cos(i)))
    stopped <- function(k) {
      on.exit(setTimeLimit())
      setTimeLimit(elapsed = 0.01, transient = TRUE)
      for (step in seq_len(k)) eval(quote(step + 1))
      glassox(S = s, lambda = 0.01 * 0.99^(1:500), threads = 1)
    }
    vapply(1:25, function(k) inherits(try(stopped(k), silent = TRUE), "try-error"), NA)
  })
  expect_identical(caught, rep(TRUE, 25))
})

test_that("an interrupt stops a fit, and the next fit is right", {
  skip_on_os("windows")
  skip_on_cran()
  skip_if(ignores_interrupts(), "R was started with SIGINT ignored")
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
  # This makes malloc give large blocks back at once, so that the resident size shows what is in use.
  withr::local_envvar(MALLOC_MMAP_THRESHOLD_ = "65536")
  growth <- in_new_session({
    s <- cor(outer(1:40, 1:700, function(i, j) sin(i * j) + cos(i)))
    stopped <- function() {
      on.exit(setTimeLimit())
      setTimeLimit(elapsed = 0.1, transient = TRUE)
      glassox(S = s, lambda = 0.01 * 0.99^(1:500))
    }
    usage_after <- function(stops) {
      for (k in seq_len(stops)) try(stopped(), silent = TRUE)
      gc()
      as.numeric(sub(" kB", "", read.dcf("/proc/self/status", c("Threads", "VmRSS"))))
    }
    before <- usage_after(2)
    usage_after(8) - before
  })
  expect_lte(growth[1], 0)
  # One leaked matrix for each stop would be 31,000 kB.
  expect_lt(growth[2], 15000)
})
