skip_if_not_installed("future.apply")

local_plan <- function(..., envir = parent.frame()) {
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), .local_envir = envir)
  old <- future::plan(...)
  withr::defer(future::plan(old), envir)
}

# The results of one seeded script, with its warnings and the state in which it leaves the random stream.
seeded_script <- function(x, ...) {
  withr::local_seed(1)
  warnings <- testthat::capture_warnings(results <- list(
    select_cv(x, nlambda = 6, folds = 3, ...), select_stars(x, nlambda = 6, subsamples = 4, ...),
    bootstrap_edges(x, 0.2, resamples = 8, ...), node_stability(x, resamples = 4, drop = 0.1, ...)$correlations,
    bootstrap_edges(x, recipe = "select_network", resamples = 3, ...),
    compare_networks(x[, 1:4], rep_len(1:2, nrow(x)), nlambda = 6, permutations = 3, ...)$permuted
  ))
  list(results, warnings, stats::runif(1))
}

describe_worker <- function(item, threads) c(Sys.getpid(), threads, getOption("glassox.threads", 2))
environment(describe_worker) <- baseenv()

test_that("without a plan the tasks run here, on the threads asked for", {
  found <- map_tasks(1:2, describe_worker, threads = 2, bar = list())
  expect_equal(found[[2]][1:2], c(Sys.getpid(), 2))
})

test_that("multisession workers use one thread each, report progress, and give the same results", {
  skip_unless_installed()
  x <- with_rare_column(named_chain())
  x[cbind(11:18, 1:8)] <- NA
  expected <- seeded_script(x, missing = "pairwise")
  expect_match(expected[[2]], "constant column", all = FALSE)

  local_plan(future::multisession, workers = 2)
  expect_identical(seeded_script(x, missing = "pairwise"), expected)
  fractions <- NULL
  bar <- list(update = function(fraction) fractions <<- c(fractions, fraction))
  workers <- do.call(rbind, map_tasks(1:4, describe_worker, threads = 2, bar = bar))
  expect_length(setdiff(workers[, 1], Sys.getpid()), 2)
  expect_true(all(workers[, 2:3] == 1))
  expect_identical(fractions, 1:4 / 4)
})

test_that("forked workers give the same results", {
  skip_if_not(future::supportsMulticore())
  expected <- seeded_script(named_chain())
  local_plan(future::multicore, workers = 2)
  expect_identical(seeded_script(named_chain()), expected)
})

test_that("batchtools jobs give the same results", {
  skip_on_cran()
  skip_unless_installed()
  skip_if_not_installed("future.batchtools")
  withr::local_dir(withr::local_tempdir())
  expected <- seeded_script(named_chain(), correlation = "spearman")
  local_plan(future.batchtools::batchtools_local)
  expect_identical(seeded_script(named_chain(), correlation = "spearman"), expected)
  expect_false(map_tasks(1, describe_worker, threads = 2, bar = list())[[1]][1] == Sys.getpid())
})

test_that("data beyond future's default limit reach the workers, unless the user has set a limit", {
  skip_if_not(future::supportsMulticore())
  local_plan(future::multicore, workers = 2)
  withr::local_options(future.globals.maxSize = NULL)
  withr::local_envvar(R_FUTURE_GLOBALS_MAXSIZE = NA)
  # This counts as 800 MB, but R never makes its entries.
  large <- seq_len(2e8)
  measure <- function(item, data, threads) length(data)
  environment(measure) <- baseenv()
  expect_identical(map_tasks(1:2, measure, data = large, threads = 1, bar = list()), list(200000000L, 200000000L))
  expect_null(getOption("future.globals.maxSize"))

  withr::local_options(future.globals.maxSize = 1e4)
  x <- chain_data(2000, 8)
  expect_classed_error(select_cv(x, nlambda = 3, folds = 2), "glassox_too_large", "future.globals.maxSize")
  expect_identical(getOption("future.globals.maxSize"), 1e4)
})
