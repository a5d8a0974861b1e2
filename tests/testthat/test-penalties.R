multiplier <- function(penalty, shape, ratio) {
  switch(penalty,
    adaptive = ratio^-shape,
    scad = ifelse(ratio <= 1, 1, pmax(shape - ratio, 0) / (shape - 1)),
    mcp = pmax(1 - ratio / shape, 0)
  )
}

# The penalty that the partial correlations of `theta` call for, by the help page.
called_for <- function(fit, lambda, theta, s = fit$S) {
  settings <- fit$settings
  base <- penalty_of(fit$p, lambda, settings$weights, settings$penalize_diagonal, settings$zero)
  reweighted <- base > 0 & is.finite(base) & row(base) != col(base)
  shares <- multiplier(settings$penalty, settings$shape, abs(dense_partial_cor(theta)) / base)
  unname(ifelse(reweighted, base * shares, base) * tcrossprod(sqrt(diag(s))))
}

expect_stationary <- function(fit, s = fit$S) {
  units <- tcrossprod(sqrt(diag(s)))
  testthat::expect_true(all(fit$converged))
  for (lambda in fit$lambda) {
    theta <- dense_precision(fit, lambda)
    penalty <- called_for(fit, lambda, theta, s)
    slope <- solve(theta * units) * units - s
    violation <- ifelse(theta == 0, pmax(abs(slope) - penalty, 0), abs(slope - sign(theta) * penalty))
    testthat::expect_lt(max(violation / units), 5e-4)
    expect_certified(s, theta, penalty_matrix(fit, lambda))
    testthat::expect_equal(primal_objective(s, theta, penalty_matrix(fit, lambda)), fit$objective[fit$lambda == lambda])
    testthat::expect_equal(sum(s * theta), fit$trace[fit$lambda == lambda])
  }
}

test_that("SCAD and MCP paths meet the stationarity conditions, and their last problems are certified", {
  for (penalty in c("scad", "mcp")) {
    expect_stationary(glassox(chain_data(80, 40), penalty = penalty, nlambda = 7, lambda_min_ratio = 0.1))
    expect_stationary(glassox(factor_data(200, 15), penalty = penalty, nlambda = 7, penalize_diagonal = FALSE))
    expect_stationary(glassox(factor_data(15, 30), penalty = penalty, nlambda = 4, shape = 2.5))
  }
  for (method in named_methods) expect_stationary(glassox(mtcars, c(0.3, 0.1), penalty = "mcp", method = method))
})

test_that("among several stationary points, SCAD and MCP end at those that released versions gave", {
  released <- list(
    scad = c(31, 31, 35, 36, 38, 40, 42, 42, 43, 43, 46), mcp = c(28, 33, 35, 36, 40, 41, 42, 43, 43, 44, 47)
  )
  for (penalty in names(released)) expect_equal(glassox(mtcars, penalty = penalty)$edges[20:30], released[[penalty]])
})

test_that("the adaptive lasso is one weighted problem, with weights from the lasso", {
  x <- factor_data(100, 12)
  for (shape in c(0.5, 2)) {
    fit <- glassox(x, c(0.2, 0.05), penalty = "adaptive", shape = shape, tol = 1e-13)
    for (lambda in fit$lambda) {
      penalty <- called_for(fit, lambda, dense_precision(glassox(x, lambda, tol = 1e-13)))
      expect_equal(1 / (1 + penalty_matrix(fit, lambda)), 1 / (1 + penalty), tolerance = 1e-5)
      expect_certified(fit$S, precision(fit, lambda), penalty)
    }
  }
})

test_that("a strong pair is not shrunk, and a weak one is as by the lasso", {
  s <- matrix(c(1, 0.8, 0, 0, 0.8, 1, 0, 0, 0, 0, 1, 0.15, 0, 0, 0.15, 1), 4)
  fit <- glassox(S = s, lambda = 0.1, penalty = "scad", penalize_diagonal = FALSE)
  expect_equal(edge_list(fit)$partial_cor, c(0.8, 0.05), tolerance = 1e-4)
  fit <- glassox(S = s, lambda = 0.1, penalty = "mcp", penalize_diagonal = FALSE)
  expect_equal(edge_list(fit)$partial_cor, c(0.8, 0.05 / (1 - 1 / 3)), tolerance = 1e-3)
})

test_that("units do not matter, and weights and forbidden pairs hold", {
  x <- chain_data(150, 10)
  weights <- 0.5 + outer(1:10, 1:10, "+") %% 3 / 2
  weights[cbind(c(1, 9, 4, 5), c(9, 1, 5, 4))] <- c(0, 0, Inf, Inf)
  for (penalty in c("adaptive", "scad", "mcp")) {
    fit <- function(...) glassox(..., nlambda = 4, penalty = penalty, weights = weights, zero = c(2, 3))
    plain <- fit(x)
    scaled <- fit(x * rep(10^(-4:5), each = 150), standardize = FALSE)
    expect_equal(scaled$lambda, plain$lambda)
    last <- as.matrix(partial_cor(scaled, scaled$lambda[3]))
    expect_equal(last, as.matrix(partial_cor(plain, plain$lambda[3])), tolerance = 1e-3)
    expect_identical(last[cbind(c(1, 4, 2), c(9, 5, 3))] != 0, c(TRUE, FALSE, FALSE))
    expect_certified(scaled$S, precision(scaled, scaled$lambda[3]), penalty_matrix(scaled, scaled$lambda[3]))
    if (penalty != "adaptive") expect_stationary(scaled)
  }
})

test_that("a point does not depend on the path, the start or the route", {
  x <- chain_data(100, 60)
  for (penalty in c("adaptive", "mcp")) {
    path <- glassox(x, c(0.5, 0.4, 0.3, 0.25), penalty = penalty)
    expected <- precision(path, 0.25)
    expect_lt(scaled_distance(precision(glassox(x, 0.25, penalty = penalty, start = path)), expected), 1e-3)
    sparse <- native_solve(
      z = scale(x) / sqrt(99), lambda = 0.25, penalty = penalty, shape = path$settings$shape, route = "sparse"
    )
    expect_true(sparse$converged)
    expect_lt(scaled_distance(unpack_dense(sparse$precision[[1]]), expected), 1e-3)
  }
})

test_that("wide data keep their weights sparse", {
  x <- wide_chain()
  withr::local_options(glassox.memory_limit = 1e7)
  fit <- glassox(x, 0.42, penalty = "mcp", penalize_diagonal = FALSE)
  expect_null(fit[["S"]])
  expect_true(fit$converged)
  expect_length(fit$edge_weights[[1]]$x, fit$edges)
  expect_gt(max(abs(partial_cor(fit))), 1.2 * max(abs(partial_cor(glassox(x, 0.42, penalize_diagonal = FALSE)))))
  expect_classed_error(penalty_matrix(fit), "glassox_too_large", "edge_weights")
})

test_that("a reweighting that runs out of steps says how far it got", {
  s <- matrix(c(1, 0.2, 0.2, 1), 2)
  fit <- function(...) glassox(S = s, lambda = 0.19, penalty = "mcp", shape = 1.05, penalize_diagonal = FALSE, ...)
  expect_warning(stopped <- fit(max_sweeps = 3), "reweighting.*after step 3", class = "glassox_not_converged")
  expect_false(stopped$converged)
  expect_gt(stopped$drift, 1e-4)
  expect_equal(edge_list(fit())$partial_cor, 0.2, tolerance = 1e-2)
})

test_that("the penalties print, and work in selection and resampling", {
  withr::local_seed(1)
  x <- named_chain()
  net <- at_any_end(select_cv(x, penalty = "mcp", nlambda = 5, folds = 3))
  expect_output(print(net), "MCP penalty (shape = 3)", fixed = TRUE)
  expect_stationary(net)
  expect_null(refit(net)[["drift"]])
  edges <- bootstrap_edges(x, 0.2, penalty = "scad", resamples = 3)
  expect_equal(max(edges$partial_cor), max(partial_cor(glassox(x, 0.2, penalty = "scad"))))
})

test_that("penalty_matrix() describes a lasso and a refit too", {
  fit <- glassox(swiss, 0.2, zero = c(1, 2), penalize_diagonal = FALSE, standardize = FALSE)
  expect_identical(unname(penalty_matrix(fit)), penalty_of(6, 0.2, NULL, FALSE, cbind(1, 2)))
  expect_identical(penalty_matrix(refit(fit)), ifelse(dense_precision(fit) == 0, Inf, 0))
})

test_that("an unusable penalty or shape is named", {
  expect_input_error(glassox(swiss, penalty = "ridge"), "`penalty`", "mcp")
  expect_input_error(glassox(swiss, shape = 3), "`shape`", "lasso")
  expect_input_error(glassox(swiss, penalty = "scad", shape = 2), "`shape`", "above 2")
  expect_input_error(glassox(swiss, penalty = "MCP", shape = 1), "`shape`", "above 1")
})
