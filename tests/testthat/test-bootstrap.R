test_that("frequencies and intervals are those of a plain loop over the same resamples", {
  x <- as.matrix(mtcars)
  found <- withr::with_seed(1, bootstrap_edges(x, lambda = 0.25, resamples = 30, level = 0.8))
  draw <- function() dense_partial_cor(precision(glassox(x[sample(32, replace = TRUE), ], 0.25)))
  draws <- withr::with_seed(1, replicate(30, draw()))
  values <- mapply(function(from, to) draws[from, to, ], found$from, found$to, USE.NAMES = FALSE)
  estimate <- dense_partial_cor(precision(glassox(x, 0.25)))

  expect_named(found, c("from", "to", "partial_cor", "frequency", "lower", "upper"))
  expect_equal(nrow(found), sum(apply(draws != 0, 1:2, any) | estimate != 0) / 2)
  expect_equal(found$partial_cor, estimate[cbind(found$from, found$to)])
  expect_equal(found$frequency, colMeans(values != 0))
  expect_equal(rbind(found$lower, found$upper), unname(apply(values, 2, stats::quantile, c(0.1, 0.9))))
  expect_false(is.unsorted(rev(found$frequency)))
})

test_that("quantiles count the zeros between negative and positive values", {
  samples <- cbind(c(-2, 0, 0, 3, -1), 0, 1:5, c(0, 0, 0, 0, -1))
  given <- samples != 0
  probabilities <- 0:10 / 10
  found <- sparse_quantiles(samples[given], col(samples)[given], 4, 5, probabilities)
  expect_equal(do.call(rbind, found), unname(apply(samples, 2, stats::quantile, probabilities)))
})

test_that("without one penalty, EBIC chooses it", {
  withr::local_seed(1)
  x <- named_chain()
  expect_message(found <- bootstrap_edges(x, resamples = 5), "EBIC", class = "glassox_penalty_chosen")
  expect_identical(attr(found, "lambda"), select_ebic(glassox(x))$lambda)
})

test_that("a penalty that leaves no edges gives no rows", {
  withr::local_seed(1)
  expect_identical(dim(bootstrap_edges(swiss, 2, resamples = 3)), c(0L, 6L))
})

test_that("unusable arguments are named", {
  expect_input_error(bootstrap_edges(swiss, 0.1, resamples = 0), "`resamples`")
  expect_input_error(bootstrap_edges(swiss, 0.1, level = 95), "`level`")
  expect_classed_error(bootstrap_edges(swiss, 0.1, resamples = 1e9), "glassox_too_large", "`resamples`")
})
