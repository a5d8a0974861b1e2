penalties <- c(0.6, 0.3, 0.15, 0.07, 0.03, 0.005)
three_folds <- rep_len(1:3, 120)

# The loss of each penalty in each fold, where `test_s(train, test)` gives S_test.
loop_losses <- function(x, foldid, test_s, lambda = penalties, ...) {
  vapply(sort(unique(foldid)), function(fold) {
    train <- x[foldid != fold, ]
    s <- test_s(train, x[foldid == fold, , drop = FALSE])
    vapply(lambda, function(one) {
      theta <- precision(glassox(train, one, ..., tol = 1e-13))
      sum(s * theta) - as.numeric(Matrix::determinant(theta)$modulus)
    }, 0)
  }, lambda)
}

scaled_s <- function(train, test) crossprod(scale(test, colMeans(train), apply(train, 2, sd))) / nrow(test)

expect_cv_matches <- function(x, losses, foldid = three_folds, lambda = penalties, ...) {
  net <- suppressWarnings(select_cv(x, lambda, ..., tol = 1e-13, foldid = foldid), classes = "glassox_path_end")
  testthat::expect_equal(net$scores$score, rowMeans(losses), tolerance = 1e-6)
  testthat::expect_identical(net$lambda, lambda[which.min(rowMeans(losses))])
  invisible(net)
}

test_that("the scores are those of a plain loop, also for unequal folds", {
  x <- named_chain()
  foldid <- rep(c("b", "a", "c"), c(20, 40, 60))
  losses <- loop_losses(x, foldid, scaled_s)
  net <- expect_cv_matches(x, losses, foldid)
  expect_equal(net$scores$se, apply(losses, 1, sd) / sqrt(3), tolerance = 1e-4)
  expect_identical(precision(net), precision(glassox(x, penalties, tol = 1e-13), net$lambda))
})

test_that("a fold may be a single row", {
  x <- named_chain(12, 4)
  expect_cv_matches(x, loop_losses(x, 1:12, scaled_s), foldid = 1:12)
})

test_that("the penalty's settings hold in every fold", {
  x <- named_chain()
  weights <- stats::toeplitz(c(1, 0.5, 1, 2, Inf, 1, 1, 1))
  losses <- loop_losses(x, three_folds, scaled_s, weights = weights, zero = cbind(1, 2), penalize_diagonal = FALSE)
  expect_cv_matches(x, losses, weights = weights, zero = cbind("item1", "item2"), penalize_diagonal = FALSE)
})

test_that("without standardising the test rows are only centred", {
  x <- 10 + named_chain() * rep(1:8, each = 120)
  centred_s <- function(train, test) crossprod(scale(test, colMeans(train), FALSE)) / nrow(test)
  expect_cv_matches(x, loop_losses(x, three_folds, centred_s, standardize = FALSE), standardize = FALSE)
})

test_that("missing values are dropped by pair or by row", {
  x <- with_gaps(named_chain(), 0.05)
  pairwise_s <- function(train, test) {
    z <- scale(test, colMeans(train, na.rm = TRUE), apply(train, 2, sd, na.rm = TRUE))
    outer(1:8, 1:8, Vectorize(function(i, j) mean(z[, i] * z[, j], na.rm = TRUE)))
  }
  expect_cv_matches(x, loop_losses(x, three_folds, pairwise_s, missing = "pairwise"), missing = "pairwise")
  complete <- stats::complete.cases(x)
  expect_cv_matches(x, loop_losses(x[complete, ], three_folds[complete], scaled_s), missing = "complete")
  expect_input_error(select_cv(x), "`missing")

  x[three_folds == 1, 2] <- NA
  expect_false(anyNA(at_any_end(select_cv(x, penalties, missing = "pairwise", foldid = three_folds))$scores))
})

test_that("rank correlations are scored by ranks", {
  x <- named_chain()
  kendall_s <- function(train, test) cor(test, method = "kendall")
  expect_cv_matches(exp(x), loop_losses(x, three_folds, kendall_s, correlation = "kendall"), correlation = "kendall")
  ranks <- apply(x, 2, rank)
  expect_cv_matches(exp(x), loop_losses(ranks, three_folds, scaled_s, correlation = "spear"), correlation = "spear")
  scores <- stats::qnorm(ranks / 121)
  expect_cv_matches(exp(x), loop_losses(scores, three_folds, scaled_s, correlation = "npn"), correlation = "npn")
})

test_that("wide data are scored without S", {
  x <- wide_chain()
  foldid <- rep(1:2, 50)
  net <- expect_cv_matches(x, loop_losses(x, foldid, scaled_s, c(0.7, 0.55)), foldid, c(0.7, 0.55))
  expect_null(net[["S"]])
})

test_that("random folds are balanced, follow the seed and can be used again", {
  x <- with_gaps(named_chain(), 0.02)
  run <- function(...) select_cv(x, nlambda = 8, missing = "complete", ...)
  net <- withr::with_seed(1, run(folds = 4))
  foldid <- net$criterion$foldid
  expect_identical(is.na(foldid), !stats::complete.cases(x))
  expect_lte(diff(range(table(foldid))), 1)
  expect_identical(withr::with_seed(1, run(folds = 4))$scores, net$scores)
  expect_identical(run(foldid = foldid)$scores, net$scores)
  expect_false(identical(withr::with_seed(2, run(folds = 4))$scores, net$scores))
})

test_that("a row without a fold is fitted and never held out", {
  x <- named_chain()
  foldid <- rep(c(0, 1, 2), c(60, 30, 30))
  losses <- loop_losses(x, foldid, scaled_s)
  expect_cv_matches(x, losses[, 2:3], replace(foldid, 1:60, NA))
  alone <- expect_cv_matches(x, losses[, 3, drop = FALSE], replace(foldid, 1:90, NaN))
  expect_true(all(is.na(alone$scores$se)))
  expect_silent(drawing_of(plot(alone)))
})

test_that("a fold is predicted from the past alone", {
  x <- named_chain()
  losses_of <- function(ends, size, scores = identity, ...) {
    last_of <- function(end) loop_losses(scores(x[1:end, ]), rep(1:2, c(end - size, size)), scaled_s, ...)[, 2]
    vapply(ends, last_of, penalties)
  }
  expect_cv_matches(x, losses_of(c(80, 120), 40), rep(c("c", "a", "b"), each = 40), train = "past")
  ranked <- losses_of(c(80, 120), 40, function(x) apply(x, 2, rank), correlation = "spearman")
  expect_cv_matches(x, ranked, rep(1:3, each = 40), train = "past", correlation = "spearman")

  withr::local_seed(1)
  stream <- .Random.seed
  net <- expect_cv_matches(x, losses_of(c(80, 100, 120), 20), NULL, train = "past", folds = 3)
  expect_identical(net$criterion$foldid, rep(c(NA, 1:3), c(60, 20, 20, 20)))
  expect_identical(.Random.seed, stream)
})

test_that("unusable folds are named", {
  x <- named_chain()
  for (folds in list(1, 121, 2.5, NA, "5")) expect_input_error(select_cv(x, folds = folds), "`folds`")
  expect_input_error(select_cv(x, foldid = 1:5), "`foldid`", "120 rows")
  expect_input_error(select_cv(x, foldid = rep(1, 120)), "`foldid`", "same fold")
  expect_input_error(select_cv(x, foldid = rep(NA, 120)), "`foldid`", "none is held out")
  expect_input_error(select_cv(x, foldid = three_folds, train = "past"), "consecutive", "row 4")
  expect_input_error(select_cv(x, foldid = rep(c(1, NA), 2 * c(30, 30)), train = "past"), "no past")
  expect_input_error(select_cv(x, train = "future"), "`train`")
  expect_warning(select_cv(x, folds = 4, foldid = three_folds), "`folds`", class = "glassox_unused_argument")
  expect_input_error(select_cv(x, foldid = c(1, rep(2, 119))), "only one row", "`foldid`")
  expect_input_error(select_cv(x, correlation = "kendall", folds = 120), "Kendall")
})
