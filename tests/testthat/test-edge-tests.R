test_that("with many rows, the estimates and tests are those of regression", {
  expect_warning(
    tests <- test_edges(swiss, correlation = "pearson", level = 0.9, adjust = "holm"),
    class = "glassox_rows_contradict"
  )
  expect_named(tests, c("from", "to", "partial_cor", "se", "lower", "upper", "p_value", "p_adjusted"))
  expect_equal(tests$partial_cor, dense_partial_cor(solve(cor(swiss)))[cbind(tests$from, tests$to)])
  exact <- stats::coef(summary(stats::lm(Fertility ~ ., swiss)))[-1, 4]
  from_s <- test_edges(S = stats::cov(swiss), n = 47)
  own <- from_s[from_s$from == "Fertility", ]
  expect_equal(stats::qnorm(own$p_value / 2), stats::qnorm(unname(exact[own$to]) / 2), tolerance = 0.03)
  expect_identical(tests$p_adjusted, stats::p.adjust(tests$p_value, "holm"))
  expect_identical(tests$lower > 0 | tests$upper < 0, tests$p_value < 0.1)
  expect_false(is.unsorted(tests$p_value))
  expect_equal(sort(from_s$partial_cor), sort(tests$partial_cor))
})

test_that("intervals cover, and false discoveries are held down, for n above and below p", {
  for (truth in list(list(band_precision(20), 100), list(band_precision(60), 120), list(hub_precision(100), 80))) {
    theta <- truth[[1]]
    partial <- with_variable_names(dense_partial_cor(theta), paste0("V", seq_len(nrow(theta))))
    figures <- rowMeans(vapply(1:12, function(seed) {
      tests <- test_edges(gaussian_data(truth[[2]], theta, seed))
      true <- partial[cbind(tests$from, tests$to)]
      covers <- tests$lower <= true & true <= tests$upper
      found <- tests$p_adjusted < 0.2
      c(mean(covers[true == 0]), mean(covers[true != 0]), sum(found & true == 0) / max(sum(found), 1), sum(found))
    }, numeric(4)))
    expect_gt(figures[1], 0.93)
    expect_lt(figures[1], 0.985)
    expect_gt(figures[2], 0.9)
    expect_lt(figures[3], 0.22)
    expect_gt(figures[4], 3)
  }
})

test_that("with few rows, too, units do not matter", {
  x <- named_chain(40, 20)
  expect_equal(test_edges(S = stats::cov(x * rep(10^(-9:10), each = 40)), n = 40), test_edges(x), tolerance = 1e-3)
})

test_that("data that the standard errors do not fit get a warning", {
  x <- named_chain()
  doubtful <- "glassox_approximate_tests"
  expect_silent(test_edges(with_gaps(x, 0.02), missing = "complete"))
  expect_warning(test_edges(x, correlation = "spearman"), "rank-based", class = doubtful)
  expect_warning(test_edges(1 + (x > 0), correlation = "polychoric"), "ordinal", class = doubtful)
  expect_warning(test_edges(x, case_weights = seq(0.5, 2, length.out = 120)), "weighted", class = doubtful)
  expect_warning(test_edges(with_gaps(x, 0.1), missing = "pairwise"), "incomplete", class = doubtful)
  expect_warning(test_edges(with_gaps(x[1:20, ], 0.1), missing = "em"), "incomplete", class = doubtful)
})

test_that("edge cases give tables, and unusable arguments are named", {
  x <- named_chain()
  expect_identical(dim(test_edges(x[, 1, drop = FALSE])), c(0L, 8L))
  expect_warning(copied <- test_edges(cbind(x, copy = x[, 1])), class = "glassox_ridge_added")
  expect_false(anyNA(copied))
  expect_input_error(test_edges(x, level = 95), "`level`")
  expect_input_error(test_edges(x, adjust = "best"), "`adjust`")
  expect_input_error(test_edges(x[1:4, ]), "5 observations")
  expect_input_error(test_edges(S = cor(x)), "`n`")
  withr::local_options(glassox.memory_limit = 5000)
  expect_classed_error(test_edges(x), "glassox_too_large", "all pairs")
})
