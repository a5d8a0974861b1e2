skip_if_not_installed("bit64")

# The call gives the same with each of its `whole` numbers in turn as a 64-bit integer, which is what a database gives.
expect_takes_integer64 <- function(fun, fixed, whole) {
  result <- function(numbers) {
    withr::with_seed(1, suppressWarnings(suppressMessages(do.call(fun, c(fixed, numbers))), "glassox_warning"))
  }
  expected <- result(whole)
  for (name in names(whole)) {
    expect_equal(result(replace(whole, name, list(bit64::as.integer64(whole[[name]])))), expected, label = name)
  }
}

test_that("glassox() and its accessors take 64-bit integers", {
  s <- cov(swiss)
  estimates <- function(...) unclass(glassox(...))[c("lambda", "precisions", "n")]
  numbers <- list(n = 47, nlambda = 3, max_sweeps = 500, threads = 1, penalize_diagonal = 0, shape = 4)
  expect_takes_integer64(estimates, list(S = cor(swiss), penalty = "mcp"), numbers)
  expect_takes_integer64(estimates, list(S = s), list(lambda = c(20, 50), zero = c(1, 4)))
  fit <- glassox(S = s, n = 47, lambda = c(50, 20))
  expect_takes_integer64(precision, list(fit), list(lambda = 20))
  expect_takes_integer64(function(...) select_ebic(...)$lambda, list(fit), list(gamma = 1))
  expect_takes_integer64(simulate, list(fit), list(nsim = 3, seed = 2, lambda = 20))
  expect_takes_integer64(function(...) select_cv(...)$lambda, list(swiss, nlambda = 3), list(folds = 3))
})

test_that("the functions named after other packages take 64-bit integers", {
  s <- cov(swiss)
  expect_takes_integer64(glasso, list(s), list(rho = 20, nobs = 47, maxit = 100, trace = 0, zero = c(1, 4), thr = 1))
  expect_takes_integer64(glasso, list(s), list(rho = 11:16, approx = 1))
  expect_takes_integer64(glassopath, list(s, trace = 0), list(rholist = c(50, 20)))
  expect_takes_integer64(box_qp_f, list(s), list(u = 0, b = 1:6, rho = 2, Maxiter = 1000))
})

test_that("a 64-bit integer that will not do is shown by its value", {
  expect_input_error(glassox(S = cor(swiss), n = bit64::as.integer64(-5)), "`n`", "not -5")
  expect_input_error(glassox(swiss, max_sweeps = bit64::NA_integer64_), "`max_sweeps`", "not NA")
  withr::local_options(glassox.memory_limit = bit64::as.integer64(100))
  expect_classed_error(glasso(cor(swiss), 0.1), "glassox_too_large", "100 bytes")
})
