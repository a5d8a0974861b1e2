mixed <- cbind(ordinal_data(80, 5)[, 1:3], round(chain_data(80, 5)[, 4:5], 1))
repeats <- withr::with_seed(1, sample(0:4, 80, replace = TRUE))
fading <- 0.97^(80:1)

every_way <- c(
  lapply(c("pearson", "spearman", "kendall", "npn", "polychoric", "kendall_sine"), function(kind) {
    list(correlation = kind, missing = "pairwise")
  }),
  list(list(missing = "pairwise", standardize = FALSE), list(missing = "complete", standardize = FALSE)),
  list(list(missing = "em"), list(missing = "em", standardize = FALSE))
)

moments_from <- function(x, way, ...) do.call(glassox, c(list(x, 1e3, ...), way))[c("S", "center", "scale")]

test_that("whole numbers give the S of repeated rows", {
  for (x in list(mixed, with_gaps(mixed, 0.1))) {
    for (way in every_way) {
      expect_equal(moments_from(x, way, case_weights = repeats), moments_from(x[rep(1:80, repeats), ], way))
    }
  }
})

test_that("other weights give the S of cov.wt(), whatever their scale", {
  expected <- cov.wt(mixed, fading, cor = TRUE)
  expect_equal(s_from(mixed, case_weights = fading), expected$cor)
  fit <- glassox(mixed, 1, case_weights = fading, standardize = FALSE)
  expect_equal(fit[c("S", "center")], list(S = expected$cov, center = expected$center))

  x <- with_gaps(mixed, 0.1)
  shared <- complete.cases(x[, 1:2])
  found <- s_from(x, case_weights = fading, standardize = FALSE, missing = "pairwise")
  expect_equal(found[1, 2], cov.wt(x[shared, 1:2], fading[shared])$cov[1, 2])
  for (way in every_way) {
    for (unit in c(1e-200, 1e200)) {
      expect_equal(moments_from(x, way, case_weights = unit * fading), moments_from(x, way, case_weights = fading))
    }
    expect_equal(moments_from(x, way, case_weights = rep(0.3, 80)), moments_from(x, way))
  }
})

test_that("wide data keep a weighted root in place of S", {
  x <- wide_chain(30)
  fit <- glassox(x, 0.95, case_weights = fading[1:30])
  expect_null(fit$S)
  expect_equal(crossprod(fit$z[, 1:20]), cov.wt(x[, 1:20], fading[1:30], cor = TRUE)$cor)
})

test_that("n is the effective sample size", {
  n_of <- function(x, weights, ...) glassox(x, 1, case_weights = weights, missing = "pairwise", ...)$n
  for (weights in list(fading, repeats, 1000 * repeats)) {
    expect_equal(n_of(mixed, weights), sum(weights)^2 / sum(weights^2))
  }
  expect_identical(n_of(mixed, repeats > 1), as.double(sum(repeats > 1)))
  expect_identical(glassox(mixed, 1, case_weights = repeats, n = 150)$n, 150)
  seen <- !is.na(with_gaps(mixed, 0.2))
  over_pairs <- function(weights) mean(crossprod(seen, seen * weights)[upper.tri(diag(5))])
  expect_equal(n_of(with_gaps(mixed, 0.2), fading), over_pairs(fading)^2 / over_pairs(fading^2))
  expect_output(print(glassox(mixed, 1, case_weights = fading)), "55 observations\nFrom 80 rows, with case weights")
})

test_that("a row without weight is not looked at", {
  expect_identical(s_from(rbind(mixed, c(NA, 1:4)), case_weights = c(fading, 0)), s_from(mixed, case_weights = fading))
})

test_that("cross-validation weights the rows of a fold", {
  foldid <- rep(1:4, 20)
  rows <- rep(1:80, repeats)
  for (x in list(mixed, with_gaps(mixed, 0.1))) {
    scores <- function(...) at_any_end(select_cv(..., lambda = c(0.3, 0.1), missing = "pairwise"))$scores
    expect_equal(scores(x, case_weights = repeats, foldid = foldid), scores(x[rows, ], foldid = foldid[rows]))
  }
})

test_that("unusable weights are named, with their row", {
  refused <- function(weights, ...) expect_input_error(glassox(mixed, case_weights = weights), ...)
  for (weights in list(1, fading[-1], as.character(fading), factor(repeats), matrix(fading, 40))) {
    refused(weights, "`case_weights`", "80 rows")
  }
  for (value in c(-1, NA, Inf)) refused(replace(fading, 7, value), "`case_weights`", "row 7")
  refused(numeric(80), "too few rows", "weight")
  refused(c(1, rep(1e-20, 79)), "nearly all the weight")
  refused(mixed[, 1] == 0, "constant", "rows that have a weight")
  expect_input_error(glassox(S = cor(mixed), case_weights = fading), "`case_weights`", "`S`")
  expect_input_error(glassox(mixed, weights = fading), "`case_weights`")
})
