threaded_data <- factor_data(60, 150)

test_that("the same call gives the same bits", {
  for (method in all_methods) {
    for (threads in 1:2) {
      fit <- function() glassox(threaded_data, c(0.6, 0.4, 0.3), method = method, threads = threads)
      expect_identical(fit(), fit())
    }
  }
  expect_identical(glasso(cor(threaded_data), 0.1), glasso(cor(threaded_data), 0.1))
})

test_that("one thread and two agree within the tolerance", {
  one <- glassox(threaded_data, nlambda = 6, threads = 1)
  two <- glassox(threaded_data, nlambda = 6, threads = 2)
  expect_lt(max(abs(one$objective - two$objective)), 150 * 1e-9)
})

test_that("a fit neither uses nor creates the random seed", {
  problem <- test_problem(cor(swiss), 0.1)
  withr::local_seed(1)
  before <- .Random.seed
  for (entry in entry_points) entry(problem)
  expect_identical(.Random.seed, before)

  rm(".Random.seed", envir = globalenv())
  for (entry in entry_points) entry(problem)
  glassox(round(swiss / 10), 0.1, correlation = "npn")
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a fit leaves its arguments alone", {
  make <- function() {
    s <- cor(swiss)
    list(
      problem = test_problem(s, 1, weights = 0.1 + 0 * s, start = solve(s)),
      x = as.matrix(swiss), u = rep(0.05, 6), b = 1:6 / 6
    )
  }
  used <- make()
  for (entry in entry_points) entry(used$problem)
  glassox(used$x, 0.1)
  box_qp_f(used$problem$s, used$u, used$b, 0.1)
  crossProdLasso(used$problem$s, used$b, 0.1, beta.init = used$u)
  expect_identical(used, make())
})

test_that("forked workers can fit after the parent has used threads", {
  skip_on_os("windows")
  skip_on_cran()
  fit <- function(lambda) glassox(threaded_data, lambda * c(2, 1), threads = 2)$precisions
  job <- parallel::mcparallel({
    expected <- lapply(c(0.1, 0.2), fit)
    identical(parallel::mclapply(c(0.1, 0.2), fit, mc.cores = 2), expected)
  })
  expect_true(collect_or_kill(job))
})
