test_that("the default path is log-spaced down from the first empty graph", {
  fit <- glassox(mtcars)
  expect_equal(fit$lambda, largest_covariance(cor(mtcars)) * 0.01^seq(0, 1, length.out = 30))
  expect_equal(fit$edges[1], 0)
  expect_gt(glassox(mtcars, 0.999 * fit$lambda[1])$edges, 0)
  expect_path_certified(fit)
})

test_that("the default path ends higher without more rows than variables", {
  span <- function(fit) min(fit$lambda) / max(fit$lambda)
  x <- chain_data(10, 10)
  expect_equal(span(glassox(x, nlambda = 3)), 0.1)
  expect_equal(span(glassox(S = cor(x), n = 10, nlambda = 3)), 0.1)
  expect_equal(span(glassox(S = cor(x), nlambda = 3)), 0.01)
  expect_equal(span(glassox(x, nlambda = 3, lambda_min_ratio = 0.5)), 0.5)
  expect_length(glassox(x, nlambda = 1)$lambda, 1)
})

test_that("the default path allows for weights and forbidden edges", {
  s <- matrix(c(1, 0.8, 0.3, 0.8, 1, 0.5, 0.3, 0.5, 1), 3)
  expect_equal(glassox(S = s, zero = c(2, 1))$lambda[1], 0.5)
  expect_equal(glassox(S = s, weights = matrix(c(1, 4, 0.5, 4, 1, Inf, 0.5, Inf, 1), 3))$lambda[1], 0.6)
})

test_that("the default path works when there is nothing to link", {
  for (s in list(matrix(2), diag(3))) {
    fit <- glassox(S = s)
    expect_path_certified(fit)
    expect_true(all(fit$edges == 0))
  }
})

test_that("penalties come in any order, and repeats are fitted once", {
  fit <- glassox(swiss, c(0.1, 0.5, 0, 0.1, 0.3))
  expect_identical(fit$lambda, c(0.5, 0.3, 0.1, 0))
  expect_equal(covariance(fit, 0), cor(swiss), tolerance = 1e-4)
  expect_identical(glassox(swiss, 1:2)$lambda, c(2, 1))
})

test_that("a path returns its solvable part with a warning", {
  for (method in all_methods) {
    expect_warning(
      fit <- glassox(
        S = constant_correlation(7, -0.3), lambda = c(0.25, 0.2, 0.1, 0.05), penalize_diagonal = FALSE, method = method
      ),
      "ends early, at lambda = 0.2. There is no solution at lambda = 0.1", class = "glassox_partial_path"
    )
    expect_identical(fit$lambda, c(0.25, 0.2))
    expect_path_certified(fit)
  }
  expect_warning(glassox(chain_data(5, 8), c(0.1, 0)), class = "glassox_partial_path")
})

test_that("the dense paths, which cannot be partial, name the penalty without a solution", {
  s <- constant_correlation(7, -0.3)
  expect_classed_error(glassopath(s, c(0.05, 0.25), trace = 0), "glassox_no_solution", "rho = 0.05")
  expect_classed_error(dpglassopath(s, c(0.05, 0.25)), "glassox_no_solution", "rho = 0.05")
})

test_that("a path that stops early warns once, and says where", {
  warning <- expect_warning(
    fit <- glassox(factor_data(10, 20), c(2, 0.1, 0.01), max_sweeps = 1), "2 of 3 penalties",
    class = "glassox_not_converged"
  )
  expect_identical(fit$converged, c(TRUE, FALSE, FALSE))
  expect_identical(warning$gap, fit$gap[2:3])
})

test_that("a start may be a fit or a dense or sparse matrix, and saves sweeps", {
  x <- factor_data(30, 25)
  earlier <- glassox(x, c(0.4, 0.05, 0.01))
  cold <- glassox(x, 0.05)
  sparse <- precision(earlier, 0.05)
  general <- Matrix::Matrix(as.matrix(sparse), sparse = TRUE) %*% Matrix::Diagonal(25)
  for (start in list(earlier, sparse, Matrix::t(sparse), general, as.matrix(sparse))) {
    warm <- glassox(x, 0.05, start = start)
    expect_path_certified(warm)
    expect_lt(warm$sweeps, cold$sweeps)
  }
  expect_path_certified(glassox(x, nlambda = 3, start = earlier))
  expect_path_certified(glassox(x, 0.05, start = Matrix::Diagonal(25)))
})
