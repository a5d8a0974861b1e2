wide_data <- chain_data(60, 2050)

expect_same_estimate <- function(a, b) testthat::expect_lt(max(abs(a - b)), 1e-3)

test_that("wide data give the answer of their S without forming it", {
  for (kind in c("pearson", "spearman")) {
    fit <- glassox(wide_data, c(0.6, 0.5), correlation = kind)
    expect_null(fit$S)
    expect_lt(object.size(fit), 2 * object.size(wide_data))
    dense <- glassox(S = cor(wide_data, method = kind), lambda = c(0.6, 0.5))
    expect_gt(fit$edges[2], 500)
    expect_equal(fit$objective, dense$objective, tolerance = 1e-8)
    expect_same_estimate(precision(fit, 0.5), precision(dense, 0.5))
  }
})

test_that("wide data keep their units, forbidden pairs and unpenalised diagonal", {
  options <- list(lambda = 0.8, zero = cbind(1:1000, 2:1001), penalize_diagonal = FALSE)
  fit <- do.call(glassox, c(list(wide_data, standardize = FALSE), options))
  expect_same_estimate(precision(fit), precision(do.call(glassox, c(list(S = cov(wide_data)), options))))
  expect_true(all(precision(fit)[options$zero] == 0))
})

test_that("wide data fit under a memory limit that their S would break", {
  withr::local_options(glassox.memory_limit = 2e7)
  expect_true(glassox(wide_data, 0.6)$converged)
  expect_true(glassox(replace(wide_data, 1, NA), 0.6, missing = "complete")$converged)
  expect_classed_error(glassox(wide_data, 0.6, correlation = "kendall"), "glassox_too_large", "33.6 MB")
})

test_that("the default path on wide data goes as far as the memory allows, and says where it stops", {
  expect_no_message(whole <- glassox(wide_data, nlambda = 2, lambda_min_ratio = 0.3))
  expect_equal(whole$lambda[2], 0.3 * whole$lambda[1])
  withr::local_options(glassox.memory_limit = 2e7)
  expect_message(fit <- glassox(wide_data, nlambda = 3), "stops at lambda", class = "glassox_path_shortened")
  expect_gt(min(fit$lambda), 0.2 * max(fit$lambda))
  expect_equal(fit$edges[1], 0)
  expect_true(all(fit$converged))
})

test_that("the sparse route gives the dense answer on shuffled chains, trees, grids and random graphs", {
  p <- 144
  cell <- expand.grid(1:12, 1:12)
  graphs <- withr::with_seed(1, list(
    chain = cbind(2:p, 1:(p - 1)),
    tree = cbind(2:p, vapply(1:(p - 1), sample.int, 0L, size = 1)),
    grid = which(as.matrix(dist(cell)) == 1, arr.ind = TRUE),
    random = t(replicate(200, sample.int(p, 2)))
  ))
  for (edges in graphs) {
    links <- matrix(0, p, p)
    links[rbind(edges, edges[, 2:1])] <- -1
    theta <- links + diag(0.3 - smallest_eigenvalue(links), p)
    x <- withr::with_seed(2, (noise(200, p) %*% chol(solve(theta)))[, sample.int(p)])
    z <- scale(x)[, ] / sqrt(199)
    dense <- glassox(x, c(0.3, 0.18))
    for (input in list(list(z = z), list(s = dense$S))) {
      sparse <- do.call(native_solve, c(input, list(lambda = dense$lambda, route = "sparse")))
      expect_true(all(sparse$converged))
      for (k in 1:2) {
        estimate <- as_sparse_matrix(sparse$precision[[k]], NULL)
        expect_certified(cor(x), estimate, dense$lambda[k])
        expect_same_estimate(estimate, precision(dense, dense$lambda[k]))
      }
    }
  }
})
