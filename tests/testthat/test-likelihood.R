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
