tied_data <- round(chain_data(40, 6))
normal_scores <- function(x) apply(x, 2, function(v) qnorm(rank(v, na.last = "keep") / (sum(!is.na(v)) + 1)))

test_that("complete data give cor() and cov()", {
  expect_equal(s_from(mtcars), cor(mtcars), tolerance = 1e-14)
  expect_identical(unname(diag(s_from(mtcars))), rep(1, 11))
  expect_equal(s_from(mtcars, standardize = FALSE), cov(mtcars), tolerance = 1e-14)
  for (kind in c("spearman", "kendall")) {
    expect_equal(s_from(tied_data, correlation = kind), cor(tied_data, method = kind), tolerance = 1e-14)
  }
  expect_equal(s_from(tied_data, correlation = "npn"), cor(normal_scores(tied_data)), tolerance = 1e-14)
})

test_that("the sine of Kendall's tau undoes an increasing function", {
  x <- with_gaps(tied_data, 0.1)
  expected <- sin(pi / 2 * cor(x, method = "kendall", use = "pairwise"))
  expect_equal(s_from(x, correlation = "kendall_sine", missing = "pairwise"), expected, tolerance = 1e-13)
  normal <- chain_data(4000, 4)
  expect_lt(max(abs(s_from(exp(3 * normal), correlation = "kendall_sine") - cor(normal))), 0.02)
})

test_that("an abbreviation means the plainer correlation", {
  kinds <- vapply(c("p", "ken", "pol", "kendall_s"), function(kind) check_correlation(kind), "", USE.NAMES = FALSE)
  expect_identical(kinds, c("pearson", "kendall", "polychoric", "kendall_sine"))
})

test_that("a fit knows the means and scales of its variables", {
  x <- with_gaps(tied_data, 0.1)
  for (kind in c("pearson", "spearman", "polychoric")) {
    fit <- glassox(x, 1, missing = "pairwise", correlation = kind)
    expect_equal(fit[c("center", "scale")], list(center = colMeans(x, TRUE), scale = apply(x, 2, sd, TRUE)))
    expect_equal(glassox(tied_data, 1, correlation = kind)$scale, apply(tied_data, 2, sd))
  }
  expect_identical(glassox(tied_data, 1, standardize = FALSE)$scale, rep(1, 6))
})

test_that("normal scores match the huge package", {
  skip_if_not_installed("huge")
  expected <- cor(huge::huge.npn(tied_data, verbose = FALSE))
  expect_equal(s_from(tied_data, correlation = "npn"), expected, ignore_attr = TRUE)
})

test_that("missing values are dropped by row or by pair, as in cor()", {
  x <- with_gaps(tied_data, 0.15)
  for (rule in c("complete", "pairwise")) {
    for (kind in c("pearson", "spearman", "kendall")) {
      expect_equal(s_from(x, missing = rule, correlation = kind), cor(x, use = rule, method = kind), tolerance = 1e-13)
    }
    expect_equal(s_from(x, missing = rule, standardize = FALSE), cov(x, use = rule), tolerance = 1e-13)
  }
  expect_equal(s_from(x, missing = "pairwise", correlation = "npn"), cor(normal_scores(x), use = "pairwise"))
})

test_that("n counts the rows behind an entry of S", {
  x <- with_gaps(tied_data, 0.15)
  shared <- crossprod(!is.na(x))
  expect_equal(glassox(x, 0.5, missing = "complete")$n, nrow(na.omit(x)))
  expect_equal(glassox(x, 0.5, missing = "pairwise")$n, round(mean(shared[upper.tri(shared)])))
  expect_equal(glassox(x, 0.5, missing = "pairwise", n = 40)$n, 40)
  expect_input_error(glassox(tied_data, 0.5, n = 100), "`n` is 100", "40 rows")
  expect_null(glassox(S = cor(tied_data), lambda = 0.5)$n)
})

test_that("correlations survive extreme units and large offsets", {
  units <- rep(10^c(-300, -170, 0, 8, 170, 300), each = 40)
  for (x in list(tied_data, with_gaps(tied_data, 0.1))) {
    expected <- cor(x, use = "pairwise")
    expect_equal(s_from(x * units, missing = "pairwise"), expected, tolerance = 1e-13)
    expect_equal(s_from(x + 1e9, missing = "pairwise"), expected, tolerance = 1e-12)
    expect_input_error(s_from(x * units, missing = "pairwise", standardize = FALSE), "columns 1, 2, 5 and 6", "units")
  }
})

test_that("a pair without a correlation is named", {
  apart <- data.frame(a = c(1, 2, NA, NA), b = c(NA, NA, 1, 2), c = c(1, 3, 2, 5))
  expect_input_error(glassox(apart, missing = "pairwise"), "\"a\" and \"b\"", "too few rows")
  expect_input_error(glassox(apart, missing = "complete"), "too few complete rows", "pairwise")
  flat <- data.frame(a = c(1, 1, 1, 2), b = c(3, 1, 2, NA))
  expect_input_error(glassox(flat, missing = "pairwise"), "\"a\" and \"b\"", "constant")
  expect_classed_error(glassox(flat, missing = "complete"), "glassox_constant_column", "\"a\"", "complete rows")
})

test_that("a rank correlation cannot be a covariance", {
  expect_input_error(glassox(swiss, correlation = "spearman", standardize = FALSE), "spearman", "`standardize`")
})
