test_that("the log-likelihood is the sum of the Gaussian log densities", {
  x <- scale(named_chain(), scale = FALSE)
  fit <- glassox(S = crossprod(x) / 120, n = 120, lambda = 0.2)
  theta <- dense_precision(fit)
  whitened <- x %*% t(chol(theta))
  expected <- sum(stats::dnorm(whitened, log = TRUE)) + 120 * log_determinant(theta) / 2
  parameters <- sum(theta[upper.tri(theta, diag = TRUE)] != 0)
  expect_s3_class(logLik(fit), "logLik")
  expect_equal(as.numeric(logLik(fit)), expected)
  expect_equal(nobs(fit), 120)
  expect_equal(AIC(fit), -2 * expected + 2 * parameters)
  expect_equal(AIC(fit, k = 3), -2 * expected + 3 * parameters)
  expect_equal(BIC(fit), -2 * expected + log(120) * parameters)
})

test_that("a path has a likelihood, an AIC and a BIC for each penalty", {
  fit <- glassox(swiss, nlambda = 4)
  each <- lapply(fit$lambda, logLik, object = fit)
  expect_equal(as.numeric(logLik(fit)), unlist(each))
  expect_equal(AIC(fit), vapply(each, AIC, 0))
  expect_equal(BIC(fit), vapply(each, BIC, 0))
  expect_length(utils::capture.output(print(logLik(fit))), 5)
})

test_that("single fits can be compared in one call, and paths cannot", {
  sparse <- glassox(swiss, 0.5)
  dense <- glassox(swiss, 0.1)
  expected <- data.frame(df = 6 + c(sparse$edges, dense$edges), BIC = c(BIC(sparse), BIC(dense)))
  row.names(expected) <- c("sparse", "dense")
  expect_equal(BIC(sparse, dense), expected)
  expect_input_error(AIC(sparse, glassox(swiss)), "Model 2", "path")
  expect_input_error(BIC(glassox(swiss), dense), "Model 1", "path")
})

test_that("what needs the sample size asks for it", {
  fit <- glassox(S = cor(swiss), nlambda = 3)
  for (needs_n in list(logLik, nobs, AIC, BIC, select_ebic)) expect_input_error(needs_n(fit), "`n`")
})

# The log density of the observed values of each row, summed.
gaussian_log_density <- function(rows, mean, sigma) {
  sum(apply(rows, 1, function(row) {
    seen <- !is.na(row)
    root <- chol(sigma[seen, seen])
    sum(stats::dnorm(backsolve(root, (row - mean)[seen], transpose = TRUE), log = TRUE) - log(diag(root)))
  }))
}

test_that("the likelihood of new rows is their Gaussian density, with or without gaps", {
  train <- as.matrix(swiss[1:30, ])
  fit <- glassox(train, c(0.4, 0.1))
  for (rows in list(as.matrix(swiss[31:47, ]), with_gaps(as.matrix(swiss[31:47, ]), 0.2), t(train[1, ]))) {
    density <- function(lambda, units, rows, mean) {
      gaussian_log_density(rows, mean, covariance(fit, lambda, units = units))
    }
    own <- logLik(fit, newdata = rows[, 6:1, drop = FALSE], units = "data")
    expect_equal(c(own), vapply(fit$lambda, density, 0, "data", rows, colMeans(train)))
    expect_identical(attr(own, "nobs"), nrow(rows))
    scores <- scale(rows, colMeans(train), apply(train, 2, sd))
    expect_equal(c(logLik(fit, 0.1, newdata = rbind(rows, NA))), density(0.1, "S", scores, 0))
  }
})

test_that("the fitted rows have the fit's own likelihood", {
  x <- scale(named_chain(), scale = FALSE)
  fit <- glassox(S = crossprod(x) / 120, n = 120, lambda = 0.2)
  expect_equal(logLik(fit, newdata = x), logLik(fit))
  in_units <- function(x) c(logLik(glassox(x, 0.2), units = "data"))
  expect_equal(in_units(x) - in_units(10 * x), 120 * 8 * log(10))
})

test_that("unusable new rows are named, and no argument is swallowed", {
  fit <- glassox(swiss, 0.2)
  expect_input_error(logLik(fit, newdata = swiss[0, ]), "`newdata` has no values")
  expect_input_error(logLik(fit, newdata = swiss[-2]), "Agriculture")
  expect_input_error(BIC(fit, lambda = 0.2), "BIC(logLik(fit, lambda")
  expect_warning(logLik(fit, new_data = swiss), "Did you mean `newdata`", class = "glassox_unused_argument")
  for (method in list(logLik, nobs, coef, simulate, as.matrix, function(...) predict(..., newdata = swiss))) {
    expect_warning(method(fit, level = 0.9), "`level` has no effect", class = "glassox_unused_argument")
  }
  expect_silent(nobs(fit, use.fallback = TRUE))
})
