test_that("the scores follow the formula, and the least is chosen", {
  fit <- glassox(named_chain())
  for (gamma in c(0, 0.5)) {
    expected <- vapply(fit$lambda, function(lambda) {
      theta <- dense_precision(fit, lambda)
      deviance <- 120 * (sum(fit$S * theta) - log_determinant(theta) + 8 * log(2 * pi))
      deviance + sum(theta[upper.tri(theta)] != 0) * (log(120) + 4 * gamma * log(8))
    }, 0)
    net <- expect_silent(select_ebic(fit, gamma))
    expect_equal(net$scores[c("lambda", "score")], data.frame(lambda = fit$lambda, score = expected))
    expect_identical(net$lambda, fit$lambda[which.min(expected)])
    expect_identical(precision(net), precision(fit, net$lambda))
  }
})

test_that("choosing again uses the whole path", {
  fit <- glassox(named_chain())
  expect_identical(select_ebic(select_ebic(fit), gamma = 0), select_ebic(fit, gamma = 0))
})

test_that("ties go to the larger penalty", {
  fit <- glassox(withr::with_seed(1, noise(50, 5)), c(3, 2, 1, 0.01), penalize_diagonal = FALSE)
  expect_warning(net <- select_ebic(fit), "graph is empty", class = "glassox_path_end")
  expect_identical(net$lambda, 3)
})

test_that("a choice at an end of the path is announced with the way to go", {
  x <- named_chain()
  expect_warning(select_ebic(glassox(x, c(0.5, 0.4, 0.3))), "smaller one", class = "glassox_path_end")
  expect_warning(select_ebic(glassox(x, c(0.15, 0.01))), "larger one", class = "glassox_path_end")
  expect_warning(select_ebic(glassox(x, 0.2)), "only one", class = "glassox_path_end")
})

test_that("unusable arguments are named", {
  expect_input_error(select_ebic(swiss), "`fit`")
  expect_input_error(select_ebic(glassox(swiss), gamma = -1), "`gamma`")
})

test_that("the questionnaire network is qgraph's", {
  skip_if_not_installed("psych")
  skip_if_not_installed("qgraph")
  x <- stats::na.omit(psych::bfi[1:25])
  s <- cor(x)
  grid <- largest_covariance(s) * exp(seq(log(0.01), 0, length.out = 100))
  net <- select_ebic(glassox(x, grid, penalize_diagonal = FALSE))
  theirs <- suppressWarnings(suppressMessages(qgraph::EBICglasso(s, nrow(x))))
  ours <- as.matrix(partial_cor(net))
  expect_equal(net$edges, 158)
  expect_identical(unname(ours != 0), unname(theirs != 0))
  expect_lt(max(abs(ours - theirs)), 1e-3)
})

test_that("three lines lead from answers with gaps to a plotted network", {
  skip_if_not_installed("psych")
  items <- psych::bfi[1:25]
  net <- expect_silent(select_ebic(glassox(items, missing = "pairwise")))
  expect_true(all(c(names(items), "EBIC") %in% text_of(drawing_of(plot(net)))))
  expect_identical(unlist(edge_list(net)[1, 1:2]), c(from = "N1", to = "N2"))
})

test_that("with `refit`, a graph is scored by its unpenalised likelihood, and one without any is skipped", {
  fit <- glassox(named_chain(7, 10), nlambda = 10, lambda_min_ratio = 0.01)
  expected <- vapply(fit$lambda, function(lambda) {
    refitted <- tryCatch(refit(fit, lambda), glassox_no_solution = function(condition) NULL)
    if (is.null(refitted)) return(NA_real_)
    theta <- dense_precision(refitted)
    7 * (sum(fit$S * theta) - log_determinant(theta) + 10 * log(2 * pi)) + refitted$edges * (log(7) + 2 * log(10))
  }, 0)
  net <- at_any_end(select_ebic(fit, refit = TRUE))
  expect_true(anyNA(expected))
  expect_equal(net$scores$score, expected)
  expect_identical(precision(net), precision(fit, fit$lambda[which.min(expected)]))
  expect_output(print(net), "refitted graphs")
  expect_true("EBIC" %in% text_of(drawing_of(plot(net))))
  expect_classed_error(select_ebic(glassox(named_chain(4, 10), 0.01), refit = TRUE), "glassox_no_solution", "larger")
})

test_that("an empty choice says why, and what to try", {
  x <- withr::with_seed(1, noise(50, 5))
  expect_warning(select_ebic(glassox(x)), "too weak.*select_network.*smaller `gamma`", class = "glassox_path_end")
  expect_warning(select_ebic(glassox(x, 3:2, penalize_diagonal = FALSE)), "No penalty on the path gives an edge")
})
