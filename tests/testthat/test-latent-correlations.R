latent_from <- function(x, ...) s_from(x, correlation = "polychoric", ...)

table_correlation <- function(counts) latent_from(cbind(rep(row(counts), counts), rep(col(counts), counts)))[1, 2]

thresholds <- function(counts) c(-Inf, qnorm(cumsum(counts)[-length(counts)] / sum(counts)), Inf)

# The chance of an interval of one latent variable, given the other's value, from the tail that keeps its digits.
conditional_share <- function(lower, upper, given, r) {
  ends <- cbind(lower - r * given, upper - r * given) / sqrt(1 - r^2)
  ifelse(ends[, 1] > 0, pnorm(-ends[, 1]) - pnorm(-ends[, 2]), pnorm(ends[, 2]) - pnorm(ends[, 1]))
}

slow_polychoric <- function(counts, range = c(-0.99, 0.99)) {
  a <- thresholds(rowSums(counts))
  b <- thresholds(colSums(counts))
  cell <- function(i, j, r) {
    integrate(function(z) dnorm(z) * conditional_share(b[j], b[j + 1], z, r), a[i], a[i + 1], abs.tol = 0)$value
  }
  at <- which(counts > 0, arr.ind = TRUE)
  likelihood <- function(r) sum(counts[at] * log(mapply(cell, at[, 1], at[, 2], r)))
  optimize(likelihood, range, maximum = TRUE, tol = 1e-8)$maximum
}

test_that("two median splits have the closed form", {
  for (agree in c(2, 30, 50, 81, 98)) {
    expect_equal(table_correlation(matrix(c(agree, 100 - agree)[c(1, 2, 2, 1)], 2)), -cos(pi * agree / 100))
  }
})

test_that("a polychoric correlation maximises the likelihood of its table, empty cells and all", {
  withr::local_seed(1)
  for (r in c(-0.95, -0.7, -0.2, 0, 0.4, 0.82, 0.93)) {
    z <- noise(150, 2) %*% chol(constant_correlation(2, r))
    counts <- table(findInterval(z[, 1], sort(rnorm(sample(2:6, 1)))), findInterval(z[, 2], c(-1, 0.2, 1.5)))
    expect_equal(table_correlation(counts), slow_polychoric(counts), tolerance = 1e-4)
  }
  # One stray answer, whose chance is far below the rounding error of a difference of probabilities.
  stray <- matrix(c(300, 5, 1, 5, 400, 5, 0, 5, 300), 3)
  expect_equal(table_correlation(stray), slow_polychoric(stray, c(0.9, 0.998)), tolerance = 1e-6)
  expect_equal(table_correlation(stray[3:1, ]), -table_correlation(stray))
})

test_that("a polyserial correlation maximises the likelihood of the categories given the scores", {
  for (slope in c(-4, -0.3, 1)) {
    z <- chain_data(200, 2)
    y <- findInterval(z[, 2] + slope * z[, 1], c(-1, 0, 2)) + 1
    cuts <- thresholds(table(y))
    scores <- drop(scale(z[, 1])) * sqrt(200 / 199)
    likelihood <- function(r) sum(log(conditional_share(cuts[y], cuts[y + 1], scores, r)))
    expected <- optimize(likelihood, c(-0.99, 0.99), maximum = TRUE, tol = 1e-9)$maximum
    expect_equal(latent_from(cbind(1e9 + 50 * z[, 1], y))[1, 2], expected, tolerance = 1e-6)
  }
})

test_that("mixed tables with gaps agree with lavaan", {
  skip_if_not_installed("lavaan")
  x <- data.frame(cbind(ordinal_data(400, 6)[, 1:3], chain_data(400, 6)[, 4:6]))
  x$X4 <- as.numeric(x$X4 > 1)
  # With X1, a two by two table that has one empty cell.
  x$X1 <- as.numeric(x$X1 > 2 & x$X4 == 0)
  for (table in list(x, with_gaps(x, 0.1))) {
    expected <- suppressWarnings(lavaan::lavCor(table, ordered = names(x)[1:4], missing = "pairwise"))
    expect_lt(max(abs(latent_from(table, missing = "pairwise") - expected[names(x), names(x)])), 1e-4)
  }
})

test_that("skewed categories give back the correlations behind them", {
  truth <- cor(chain_data(5000, 5))
  x <- ordinal_data(5000, 5)
  expect_lt(max(abs(latent_from(x) - truth)), 0.03)
  expect_gt(max(abs(s_from(x) - truth)), 0.08)
})

test_that("the type of a column follows its class and its values", {
  z <- chain_data(200, 6)
  steps <- function(j, count) as.integer(cut(rank(z[, j]), count))
  x <- data.frame(
    seven = 10 * steps(1, 7), eight = steps(2, 8), halves = steps(3, 3) / 2, flag = z[, 4] > 0,
    graded = ordered(steps(5, 12), 0:20), answer = ifelse(z[, 6] > 0, "yes", "no")
  )
  fit <- suppressMessages(glassox(x, 0.1, correlation = "polychoric"))
  expect_identical(fit$data$ordinal, c(TRUE, FALSE, FALSE, TRUE, TRUE, TRUE))
  expect_equal(fit$S["eight", "halves"], cor(x$eight, x$halves))
  expect_identical(latent_from(droplevels(x[1:5])), fit$S[1:5, 1:5])
  expect_output(print(fit), "4 of 6 variables ordinal")
  expect_input_error(latent_from(data.frame(a = ordered(1:300), b = sin(1:300))), "\"a\"", "300 values")
})

test_that("perfect association stops short of one, and can be fitted", {
  scores <- qnorm(ppoints(200))
  item <- findInterval(scores, qnorm(c(0.1, 0.3, 0.8)))
  x <- cbind(item, item, -item, item > 1, item > 1, scores, deparse.level = 0)
  fit <- glassox(x, 0.05, correlation = "polychoric")
  expect_equal(fit$S[1, -1], c(1, -1, 1, 1, 1) * 0.9995)
  expect_equal(fit$S[4, 5], 0.9995)
  expect_path_certified(fit)
})

test_that("any small table gives a symmetric S that does not depend on the threads or the order of the columns", {
  withr::local_seed(1)
  for (trial in 1:30) {
    x <- rbind(1, 2, matrix(sample(1:4, 8 * trial, TRUE, runif(4)^3), ncol = 8))
    x[, 8] <- x[, 8] + runif(nrow(x))
    s <- latent_from(x)
    expect_true(identical(s, t(s)) && all(abs(s) <= 1))
    expect_equal(latent_from(x[, 8:1])[8:1, 8:1], s, tolerance = 1e-4)
  }
  x <- ordinal_data(500, 20)
  expect_identical(latent_from(x, threads = 1), latent_from(x, threads = 2))
})

test_that("what a polychoric correlation cannot do is refused with the reason", {
  x <- ordinal_data(40, 3)
  expect_input_error(latent_from(x, standardize = FALSE), "polychoric", "`standardize`")
  expect_input_error(latent_from(with_gaps(x, 0.1), missing = "em"), "Gaussian", "pairwise")
  expect_input_error(latent_from(replace(x, c(1:20, 61:80), NA), missing = "pairwise"), "columns 1 and 2", "too few")
})
