# Mazumder and Hastie (2012), checked on the solvers' own column updates.

claims_s <- cov(factor_data(12, 16, factors = 6))
claims_lambda <- 0.05 * largest_covariance(claims_s)

updates_of <- function(method, s = claims_s, lambda = claims_lambda, updates = 5L * nrow(s), start = NULL) {
  native_trace(s, matrix(lambda, nrow(s), nrow(s)), method, updates, start)
}

test_that("the primal methods lower the objective and stay positive definite at every column", {
  for (method in c("pglasso", "dpglasso")) {
    steps <- updates_of(method)$precision
    expect_gt(min(apply(steps, 3, smallest_eigenvalue)), 0)
    objective <- apply(steps, 3, primal_objective, s = claims_s, penalty = claims_lambda)
    expect_lt(max(diff(objective)), 1e-9)
    expect_lt(objective[length(objective)], objective[1] - 1)
  }
})

test_that("the primal methods lower the objective at every sweep", {
  for (solver in list(dpglasso, pglasso)) {
    fit <- solver(claims_s, rho = claims_lambda, obj.seq = TRUE, outer.Maxiter = 1000)
    expect_gt(length(fit$obj.vals), 3)
    expect_lt(max(diff(fit$obj.vals)), 1e-9)
    expect_equal(fit$obj.vals[length(fit$obj.vals)], primal_objective(claims_s, fit$X, claims_lambda))
  }
})

test_that("P-GLASSO keeps its two matrices inverse to each other, and GLASSO does not", {
  error_of <- function(steps, k) max(abs(steps$covariance[, , k] %*% steps$precision[, , k] - diag(16)))
  expect_lt(max(vapply(1:80, error_of, 0, steps = updates_of("pglasso"))), 1e-8)
  expect_gt(error_of(updates_of("glasso"), 16), 1e-3)
})

test_that("GLASSO raises the dual objective and stays feasible at every column", {
  steps <- updates_of("glasso")$covariance
  dual <- apply(steps, 3, log_determinant)
  expect_gt(min(diff(dual)), -1e-9)
  expect_gt(dual[length(dual)], dual[1] + 1)
  expect_lt(max(abs(steps - as.vector(claims_s))), claims_lambda * (1 + 1e-8))
  expect_lt(max(dual) + 16, glassox(S = claims_s, lambda = claims_lambda)$objective + 1e-9)
})

appendix_example <- function(n, p, shrink) {
  s <- cov(withr::with_seed(2008, noise(n, p)))
  large <- 0.9 * largest_covariance(s)
  list(s = s, large = large, small = shrink * large, first = glasso(s, large, thr = 1e-7))
}

test_that("the appendix's warm start, taken as it is, breaks GLASSO at the first column", {
  example <- appendix_example(2, 5, 0.01)
  expect_equal(example$s[1, ], c(0.03597652, 0.03792221, 0.1058585, -0.08360659, 0.1366725), tolerance = 1e-6)
  broken <- updates_of("glasso", example$s, example$small, 1L, start = example$first$w)
  expect_lt(smallest_eigenvalue(broken$covariance[, , 1]), 0)
  for (method in c("pglasso", "dpglasso")) {
    steps <- updates_of(method, example$s, example$small, start = example$first$wi)
    expect_gt(min(apply(steps$precision, 3, smallest_eigenvalue)), 0)
  }
})

test_that("both of the appendix's warm starts give the cold answer", {
  for (example in list(appendix_example(2, 5, 0.01), appendix_example(10, 50, 0.1))) {
    s <- example$s
    cold <- glasso(s, example$small)$wi
    warm <- glasso(s, example$small, start = "warm", w.init = example$first$w, wi.init = example$first$wi)
    expect_lt(scaled_distance(warm$wi, cold), 1e-3)
    for (method in all_methods) {
      started <- glassox(S = s, lambda = example$small, start = example$first$wi, method = method)
      path <- glassox(S = s, lambda = c(example$large, example$small), method = method)
      for (fit in list(started, path)) {
        expect_path_certified(fit)
        expect_lt(scaled_distance(dense_precision(fit, example$small), cold), 1e-3)
      }
    }
  }
})

# The state after some of the sweeps that `make paper` times, from the paper's cold start.
textbook_sweeps <- function(is_primal, sweeps, s = claims_s, lambda = claims_lambda) {
  state <- if (is_primal) {
    list(covariance = diag(diag(s) + lambda), other = diag(1 / (diag(s) + lambda)))
  } else {
    list(covariance = s + diag(lambda, nrow(s)), other = 0 * s)
  }
  for (k in seq_len(sweeps)) {
    state <- native_textbook_sweep(s, lambda, is_primal, state$covariance, state$other, tol = 1e-10, max_passes = 1e5)
  }
  state
}

test_that("a textbook sweep is the exact update of each column in turn", {
  expect_lt(scaled_distance(textbook_sweeps(FALSE, 2)$covariance, updates_of("glasso")$covariance[, , 32]), 1e-7)
  expect_lt(scaled_distance(textbook_sweeps(TRUE, 2)$other, updates_of("dpglasso")$precision[, , 32]), 1e-7)
})

test_that("textbook sweeps reach the optimum, with exact zeros from DP-GLASSO", {
  precision <- textbook_sweeps(TRUE, 150)$other
  expect_certified(claims_s, precision, matrix(claims_lambda, 16, 16))
  dual <- textbook_sweeps(FALSE, 40)
  expect_inverse(dual$covariance, precision)
  expect_identical(dual$other != 0, precision != 0 & diag(16) == 0)
})
