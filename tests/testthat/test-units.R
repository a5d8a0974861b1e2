test_that("the units of the data give its variances, and without a penalty its covariance", {
  expect_equal(covariance(glassox(swiss, 0, tol = 1e-14), units = "data"), cov(swiss), tolerance = 1e-6)
  fit <- glassox(swiss, 0.2, penalize_diagonal = FALSE, tol = 1e-14)
  sigma <- covariance(fit, units = "data")
  expect_equal(diag(sigma), apply(swiss, 2, var), tolerance = 1e-6)
  expect_identical(sigma, t(sigma))
  expect_equal(as.matrix(precision(fit, units = "data")), solve(sigma))
  expect_identical(coef(fit, units = "data"), precision(fit, units = "data"))
})

test_that("a fit to a covariance is in those units already, and one to correlations does not know them", {
  for (fit in list(glassox(swiss, 20, standardize = FALSE), glassox(S = cov(swiss), lambda = 20))) {
    expect_identical(covariance(fit, units = "data"), covariance(fit))
  }
  expect_input_error(precision(glassox(S = cor(swiss), lambda = 0.2), units = "data"), "only their correlations")
  expect_input_error(covariance(glassox(swiss, 0.2), units = "feet"), "`units`")
  huge <- glassox(transform(swiss, Catholic = Catholic * 1e200), 0.2)
  for (accessor in c(precision, covariance)) expect_input_error(accessor(huge, units = "data"), "Catholic")
})

test_that("covariance() says once that it is on the scale of correlations", {
  fit <- glassox(swiss, 0.2)
  units_notice$given <- FALSE
  expect_silent(covariance(fit, units = "S"))
  expect_silent(covariance(glassox(swiss, 20, standardize = FALSE)))
  expect_message(covariance(fit), "units = \"data\"", class = "glassox_standardised_units")
  expect_silent(covariance(fit))
})
