# The estimate on a graph is the one whose inverse equals S on the edges and the diagonal.
expect_graph_estimate <- function(refitted, graph, s) {
  theta <- dense_precision(refitted)
  testthat::expect_identical(theta != 0, graph)
  expect_certified(s, theta, ifelse(graph, 0, Inf)) # nolint: object_usage_linter.
  testthat::expect_equal(refitted$log_det, as.numeric(determinant(theta)$modulus))
  testthat::expect_equal(refitted$trace, sum(s * theta))
  testthat::expect_equal(refitted$edges, sum(graph[upper.tri(graph)]))
  testthat::expect_true(refitted$converged)
}

test_that("a refit is the maximum likelihood estimate on the graph, from empty to dense", {
  x <- named_chain(60, 20) * rep(1:20 / 10, each = 60)
  for (standardize in c(TRUE, FALSE)) {
    fit <- glassox(x, nlambda = 10, lambda_min_ratio = 0.05, standardize = standardize)
    for (lambda in fit$lambda) expect_graph_estimate(refit(fit, lambda), dense_precision(fit, lambda) != 0, fit$S)
  }
})

test_that("a refit of the full graph is the inverse of S", {
  expect_lt(scaled_distance(precision(refit(glassox(swiss, 1e-6, tol = 1e-13))), solve(cor(swiss))), 1e-5)
})

test_that("a refit of a selection is a plain fit with a higher likelihood and the same freedom", {
  net <- select_ebic(glassox(named_chain()))
  refitted <- refit(net)
  expect_identical(class(refitted), "glassox")
  expect_identical(refitted[c("lambda", "refit_of")], list(lambda = 0, refit_of = net$lambda))
  expect_null(refitted[["path"]])
  expect_gt(logLik(refitted), logLik(net))
  expect_identical(attr(logLik(refitted), "df"), attr(logLik(net), "df"))
})

test_that("a graph too dense for the data has no refit", {
  fit <- glassox(named_chain(4, 10), 0.01)
  expect_classed_error(refit(fit), "glassox_no_solution", "item", "larger `lambda`")
  expect_classed_error(refit(glassox(S = diag(c(1, 0)), lambda = 0.1)), "glassox_no_solution", "variable 2")
})

test_that("a refit that stops early says so", {
  fit <- glassox(mtcars, 0.2)
  fit$settings$tol <- 1e-300
  fit$settings$max_sweeps <- 1
  expect_warning(refitted <- refit(fit), class = "glassox_not_converged")
  expect_false(refitted$converged)
  expect_gt(smallest_eigenvalue(dense_precision(refitted)), 0)
})

test_that("memory is limited by the largest block, not by the size of the graph", {
  tree <- glassox(chain_data(2000, 100), 0.35)
  dense <- glassox(chain_data(2000, 100), 0.02)
  withr::local_options(glassox.memory_limit = 5e4)
  expect_equal(refit(tree)$edges, 99)
  expect_classed_error(refit(dense), "glassox_too_large", "cycles join", "larger `lambda`")
})

# The refit of a graph that is given as a logical matrix.
refit_of_graph <- function(s, graph) {
  fit <- glassox(S = s, lambda = 2 * max(s))
  fit$precisions <- list(pack_dense(graph + 0))
  refit(fit)
}

test_that("a chordal graph is solved without a sweep, however strong its correlations", {
  s <- cor(withr::with_seed(1, noise(400, 150)) %*% chol(stats::toeplitz(0.99^(0:149))))
  for (width in c(1, 3)) {
    graph <- abs(row(s) - col(s)) <= width
    refitted <- refit_of_graph(s, graph)
    expect_graph_estimate(refitted, graph, s)
    expect_identical(refitted$sweeps, 0L)
  }
})

test_that("strong correlations round a long cycle are solved", {
  s <- cor(withr::with_seed(1, noise(400, 120)) %*% chol(stats::toeplitz(0.99^(0:119))))
  graph <- matrix(abs(row(s) - col(s)) %in% c(0, 1, 119), 120)
  expect_graph_estimate(refit_of_graph(s, graph), graph, s)
})

test_that("random graphs of cliques, cycles and bridges are split and joined rightly", {
  withr::local_seed(1)
  s <- stats::cov(factor_data(60, 30))
  for (share in rep(c(0.04, 0.07, 0.1, 0.3), 3)) {
    graph <- upper.tri(s) & stats::runif(900) < share
    graph <- graph | t(graph) | row(s) == col(s)
    expect_graph_estimate(refit_of_graph(s, graph), graph, s)
  }
})
