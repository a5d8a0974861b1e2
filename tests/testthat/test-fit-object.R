test_that("a fit's figures describe its precision matrices", {
  fit <- glassox(mtcars, c(0.6, 0.2))
  expect_identical(
    fit[c("format_version", "variables", "p", "n")],
    list(format_version = 1L, variables = names(mtcars), p = 11L, n = 32)
  )
  for (k in 1:2) {
    theta <- dense_precision(fit, fit$lambda[k])
    expect_equal(fit$objective[k], primal_objective(cor(mtcars), theta, fit$lambda[k]))
    expect_equal(fit$log_det[k], log_determinant(theta))
    expect_equal(fit$trace[k], sum(cor(mtcars) * theta))
    expect_equal(fit$edges[k], sum(theta[upper.tri(theta)] != 0))
  }
  expect_true(all(fit$gap <= 1e-9))
})

test_that("the accessors give named matrices that are inverse to each other", {
  fit <- glassox(swiss, 0.2)
  expect_s4_class(precision(fit), "dsCMatrix")
  expect_identical(coef(fit), precision(fit))
  expect_identical(dimnames(precision(fit)), dimnames(cor(swiss)))
  expect_equal(covariance(fit), solve(dense_precision(fit)))
  expect_null(dimnames(covariance(glassox(chain_data(20, 4), 0.2))))
})

test_that("a penalty must be on the path, to the digits that R prints", {
  fit <- glassox(swiss, nlambda = 5)
  expect_identical(precision(fit, signif(fit$lambda[3], 7)), precision(fit, fit$lambda[3]))
  for (accessor in list(precision, covariance, coef)) {
    expect_input_error(accessor(fit), "5 penalties", "`lambda`")
    expect_input_error(accessor(fit, 0.123), "not on the path", "lambda = 0.123")
    expect_input_error(accessor(fit, fit$lambda), "`lambda` must be a single")
  }
  expect_input_error(coef(glassox(swiss, 0.2), s = 0.1), "`lambda`")
})

test_that("the accessors refuse what is not a fit that they can read", {
  expect_input_error(precision(glasso(cor(swiss), 0.1)), "`fit` must be a result of glassox()")
  expect_input_error(covariance(), "`fit` is missing")
  fit <- glassox(swiss, 0.2)
  fit$format_version <- 2L
  expect_input_error(precision(fit), "format version 2")
})

test_that("a fit is plain data that survives saving", {
  fit <- glassox(swiss, c(0.3, 0.1))
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  expect_identical(readRDS(file), fit)
  expect_identical(precision(readRDS(file), 0.1), precision(fit, 0.1))
})

test_that("the call can be updated, and holds no data under do.call()", {
  expect_identical(update(glassox(swiss, 0.3), lambda = 0.1)$lambda, 0.1)
  fit <- do.call(glassox, list(swiss, lambda = 0.3, weights = matrix(1, 6, 6), zero = NULL))
  expect_identical(fit$call, quote(glassox(x = `<data.frame>`, lambda = 0.3, weights = `<matrix>`, zero = NULL)))
})

test_that("forbidden pairs are kept as a list of positions", {
  fit <- glassox(swiss, 0.1, zero = data.frame(from = "Fertility", to = c("Catholic", "Education")))
  expect_identical(fit$settings$zero, cbind(1L, 5:4))
  expect_null(fit$settings$weights)
})
