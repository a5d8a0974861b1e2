# From the covariance, a cell at a time.
plain_predictions <- function(sigma, center, x, columns = seq_len(ncol(x))) {
  cell <- function(row, j) {
    given <- setdiff(which(!is.na(x[row, ])), j)
    if (length(given) == 0L) return(center[j])
    center[j] + sum(solve(sigma[given, given], sigma[given, j]) * (x[row, given] - center[given]))
  }
  unname(outer(seq_len(nrow(x)), columns, Vectorize(cell)))
}

test_that("predictions are conditional means in the units of the data, with gaps conditioned out", {
  for (p in c(8, 210)) {
    x <- named_chain(120, p) * rep(seq_len(p), each = 120) + 50
    new <- rbind(x[1, ], with_gaps(x[2:4, ], 0.3), NA)
    for (standardize in c(TRUE, FALSE)) {
      fit <- glassox(x, 0.3, standardize = standardize, penalty = "adaptive")
      sigma <- covariance(fit) * if (standardize) tcrossprod(apply(x, 2, stats::sd)) else 1
      expect_equal(unname(predict(fit, new)[, 1:8]), plain_predictions(sigma, colMeans(x), new, 1:8))
    }
  }
})

test_that("without a penalty, predictions are those of least squares", {
  fit <- glassox(swiss, c(0.3, 0))
  expect_equal(predict(fit, swiss, lambda = 0)[, "Fertility"], stats::fitted(stats::lm(Fertility ~ ., swiss)))
})

test_that("columns are matched by name, or else by position", {
  fit <- glassox(swiss, 0.2)
  expected <- predict(fit, swiss)
  expect_identical(dimnames(expected), dimnames(swiss))
  expect_identical(predict(fit, cbind(id = rownames(swiss), swiss[6:1])), expected[, 6:1])
  expect_equal(predict(fit, unname(as.matrix(swiss))), expected, ignore_attr = TRUE)
  expect_equal(predict(fit, unlist(swiss[2, ]))[1, ], expected[2, ])
  expect_identical(dim(predict(fit, swiss[0, ])), c(0L, 6L))
  expect_input_error(predict(fit, swiss[-2]), "Agriculture", "NA")
  expect_input_error(predict(fit, matrix(0, 2, 5)), "5 columns")
  expect_input_error(predict(fit, replace(swiss, 3, Inf)), "infinite", "Examination")
  expect_input_error(predict(fit), "`newdata`")
  expect_input_error(predict(glassox(swiss), swiss), "`lambda`")
})

test_that("a fit from S works on its scale", {
  fit <- glassox(S = stats::cov(swiss), lambda = 5)
  new <- scale(swiss, scale = FALSE)[1:3, ]
  expect_equal(unname(predict(fit, new)), plain_predictions(covariance(fit), numeric(6), new))
})

test_that("simulated rows have the fitted means and covariance, small or sparse", {
  for (p in c(6, 210)) {
    x <- named_chain(120, p) * rep(seq_len(p), each = 120) + 50
    fit <- glassox(x, 0.25)
    sigma <- covariance(fit) * tcrossprod(apply(x, 2, stats::sd))
    rows <- simulate(fit, 5000, seed = 1)
    expect_named(rows, colnames(x))
    expect_lt(max(abs(colMeans(rows) - colMeans(x)) / sqrt(diag(sigma))), 0.06)
    expect_lt(scaled_distance(stats::cov(rows), sigma), 0.08)
  }
})

test_that("a seed repeats the rows and leaves the stream alone", {
  withr::local_seed(1)
  fit <- glassox(swiss, 0.2)
  stream <- .Random.seed
  expect_identical(simulate(fit, 2, seed = 5), simulate(fit, 2, seed = 5))
  expect_identical(.Random.seed, stream)
  rows <- simulate(fit)
  expect_identical(attr(rows, "seed"), stream)
  expect_identical(dim(rows), c(1L, 6L))
  expect_false(identical(simulate(fit)[[1]], rows[[1]]))
  expect_input_error(simulate(fit, -1), "`nsim`")
  expect_input_error(simulate(fit, seed = "a"), "`seed`")
  expect_classed_error(simulate(fit, 1e9), "glassox_too_large", "`nsim`")
})

test_that("simulated answers have the weighted shares of the data, and the fitted latent correlations", {
  x <- named_chain(400, 4)
  labels <- c("never", "often", "always")
  answers <- data.frame(
    a = 10 * findInterval(x[, 1], c(-1, 0, 0.5)), b = ordered(labels[findInterval(x[, 2], c(0, 1)) + 1], labels),
    c = x[, 3], d = x[, 4] > 1
  )
  weights <- 1 + 2 * (x[, 1] > 0)
  fit <- glassox(answers, 0.2, correlation = "polychoric", case_weights = weights)
  rows <- simulate(fit, 20000, seed = 1, type = "observed")
  for (name in c("a", "b", "d")) {
    shares <- tapply(weights, answers[[name]], sum) / sum(weights)
    expect_lt(max(abs(proportions(table(rows[[name]])) - shares)), 0.012)
  }
  expect_setequal(rows$a, answers$a)
  expect_identical(levels(rows$b), labels)
  expect_identical(rows$c, simulate(fit, 20000, seed = 1)$c)
  again <- glassox(rows, 1, correlation = "polychoric")$S
  expect_lt(max(abs(again - stats::cov2cor(covariance(fit, units = "S")))), 0.04)
  expect_identical(dim(simulate(fit, 0, type = "observed")), c(0L, 4L))

  fit$data$thresholds <- NULL
  expect_input_error(simulate(fit, type = "observed"), "thresholds")
  expect_warning(simulate(glassox(x, 0.2), type = "observed"), class = "glassox_unused_argument")
})
