test_that("the instability is that of a plain loop over the same subsamples", {
  x <- named_chain()
  net <- withr::with_seed(1, select_stars(x, nlambda = 12, subsamples = 6, threshold = 0.2, correlation = "spearman"))
  lambda <- net$scores$lambda
  fits <- withr::with_seed(1, lapply(1:6, function(k) glassox(x[sample(120, 96), ], lambda, correlation = "spearman")))
  expected <- vapply(lambda, function(one) {
    share <- Reduce(`+`, lapply(fits, function(fit) dense_precision(fit, one) != 0)) / 6
    mean((4 * share * (1 - share))[upper.tri(share)])
  }, 0)
  expect_equal(net$scores$score, expected)
  expect_identical(net$lambda, lambda[which(expected > 0.2)[1] - 1])
})

test_that("the choice is within one step of huge's", {
  skip_if_not_installed("huge")
  x <- chain_data(200, 30)
  path <- huge::huge(x, method = "glasso", nlambda = 15, verbose = FALSE)
  theirs <- withr::with_seed(1, huge::huge.select(path, criterion = "stars", rep.num = 5, verbose = FALSE))
  ours <- withr::with_seed(1, select_stars(x, lambda = path$lambda, subsamples = 5))
  expect_lte(abs(match(ours$lambda, path$lambda) - theirs$opt.index), 1)
  expect_lt(max(abs(ours$scores$score - theirs$variability)), 0.01)
})

test_that("the stability of nearly full graphs does not count", {
  withr::local_seed(1)
  net <- at_any_end(select_stars(named_chain(), c(0.9, 0.8, 0.1, 0)))
  expect_identical(net$scores$score[4], 0)
  expect_identical(net$lambda, 0.8)
})

test_that("a path that is all stable or all unstable gives its end, with a warning", {
  withr::local_seed(1)
  expect_warning(stable <- select_stars(named_chain(), c(0.9, 0.8)), "smallest", class = "glassox_path_end")
  expect_identical(stable$lambda, 0.8)
  expect_warning(unstable <- select_stars(named_chain(), c(0.05, 0.03)), "largest", class = "glassox_path_end")
  expect_identical(unstable$lambda, 0.05)
})

test_that("unusable arguments are named", {
  expect_input_error(select_stars(swiss, threshold = 0), "`threshold`")
  expect_input_error(select_stars(swiss, subsamples = 1), "`subsamples`")
  expect_input_error(select_stars(swiss, subsample_size = 47), "`subsample_size`")
  expect_input_error(select_stars(named_chain(2)), "too few rows")
})
