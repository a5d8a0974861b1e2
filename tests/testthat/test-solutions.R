test_that("two variables have the soft-thresholded closed form", {
  s <- matrix(c(2, -0.9, -0.9, 1), 2)
  for (method in all_methods) {
    fit <- glassox(S = s, lambda = c(1, 0.4), method = method, tol = 1e-13)
    expect_equal(covariance(fit, 1), diag(c(3, 2)))
    expect_equal(covariance(fit, 0.4), matrix(c(2.4, -0.5, -0.5, 1.4), 2), tolerance = 1e-6)
  }
})

test_that("every method certifies a path with weights, forbidden edges and either diagonal", {
  s <- cov(chain_data(15, 20))
  weights <- 0.5 + abs(cos(outer(1:20, 1:20)))
  weights[3, 4] <- weights[4, 3] <- Inf
  weights[7, 9] <- weights[9, 7] <- 0
  for (method in all_methods) {
    for (diagonal in c(TRUE, FALSE)) {
      fit <- glassox(
        S = s, lambda = c(0.6, 0.3, 0.1), weights = weights, zero = rbind(c(2, 1), c(5, 6)),
        penalize_diagonal = diagonal, method = method
      )
      expect_path_certified(fit)
      expect_identical(dense_precision(fit, 0.1)[cbind(c(1, 3, 6), c(2, 4, 5))], c(0, 0, 0))
    }
  }
})

test_that("the solution is block diagonal over the components of abs(S) > lambda", {
  skip_if_not_installed("igraph")
  s <- cor(chain_data(60, 40))
  component <- function(linked) igraph::components(igraph::graph_from_adjacency_matrix(linked, "undirected"))$membership
  expect_gt(max(component(abs(s) > 0.5)), 3)
  for (method in named_methods) {
    theta <- dense_precision(glassox(S = s, lambda = 0.5, method = method))
    expect_identical(component(theta != 0), component(abs(s) > 0.5))
  }
})

expect_methods_match_glasso <- function(s, lambda) {
  fits <- lapply(all_methods, function(method) glassox(S = s, lambda = lambda, method = method))
  for (fit in fits) expect_path_certified(fit)
  for (value in lambda) {
    reference <- glasso::glasso(s, value, thr = 1e-8)$wi
    for (fit in fits) testthat::expect_lt(scaled_distance(dense_precision(fit, value), reference), 1e-3)
  }
}

test_that("the methods agree with the glasso package on questionnaire data", {
  skip_if_not_installed("glasso")
  skip_if_not_installed("psych")
  expect_methods_match_glasso(cor(na.omit(psych::bfi[1:25])), c(0.5, 0.2, 0.05, 0.007))
})

test_that("the methods agree with the glasso package when there are more variables than rows", {
  skip_if_not_installed("glasso")
  s <- cov(factor_data(20, 70, factors = 10))
  expect_methods_match_glasso(s, largest_covariance(s) * c(0.6, 0.2, 0.05))
})

test_that("a path on stock returns is certified", {
  skip_if_not_installed("huge")
  found <- new.env()
  utils::data("stockdata", package = "huge", envir = found)
  expect_path_certified(glassox(diff(log(found$stockdata$data[, 1:150])), nlambda = 8, lambda_min_ratio = 0.02))
})

test_that("a looser tolerance takes fewer sweeps, and is still met", {
  s <- cor(factor_data(30, 40))
  for (method in all_methods) {
    loose <- glassox(S = s, lambda = 0.05, method = method, tol = 1e-3)
    tight <- glassox(S = s, lambda = 0.05, method = method, tol = 1e-11)
    expect_path_certified(loose)
    expect_path_certified(tight)
    expect_lt(loose$sweeps, tight$sweeps)
  }
})

test_that("dense graphs are certified, whatever is left over for their last batch of columns", {
  for (p in c(15, 17, 33, 70, 1020)) {
    x <- factor_data(2 * p, p)
    fit <- glassox(x, lambda = c(0.03, 0.01) * sqrt(70 / p))
    expect_gt(min(fit$edges), if (p < 1000) p else 0.05 * p^2)
    expect_gt(max(fit$edges), 0.15 * p^2)
    expect_path_certified(fit)
    # The stages that would cover up for a fault here take many more.
    expect_lt(max(fit$sweeps), 25)
  }
})

test_that("DP-GLASSO certifies a graph that turns dense along a path, or on its way from a cold start", {
  x <- chain_data(50, 60)
  path <- glassox(x, lambda = 0.3 * 0.6^(0:6), method = "dpglasso")
  cold <- glassox(x, lambda = min(path$lambda), method = "dpglasso")
  expect_gt(2 * cold$edges / 60^2, 0.5)
  expect_path_certified(path)
  expect_path_certified(cold)
})
