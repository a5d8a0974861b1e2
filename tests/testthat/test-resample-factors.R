test_that("each subsample gets the network beside as many factors as all the rows have", {
  x <- known_factors(20, 500, 1, strength = 2)$x
  network <- function(rows, factors) as.matrix(select_network(x[rows, ], factors = factors))[upper.tri(diag(20))]
  found <- seeded_call(node_stability, list(x, recipe = "select_network", factors = "auto", resamples = 2, drop = 0.3))
  expected <- withr::with_seed(1, replicate(2, network(sample.int(500, 350), 1)))
  expect_equal(found$correlations$edge, c(stats::cor(expected, network(1:500, "auto"))), tolerance = 1e-6)
  expect_match(found$method, "1 hidden factor")
})

test_that("the edges that a factor fakes are rare in a bootstrap that allows for it", {
  withr::local_seed(1)
  x <- noise(400, 8) + stats::rnorm(400)
  total <- function(...) sum(at_any_end(bootstrap_edges(x, recipe = "select_network", resamples = 4, ...))$frequency)
  expect_gt(total(), 10)
  expect_lt(total(factors = 1), 2)
})

test_that("`factors` works in a comparison, may find none, and needs its recipe", {
  x <- named_chain(200, 6)
  arguments <- list(x, recipe = "select_network", resamples = 3)
  frequencies <- function(...) seeded_call(bootstrap_edges, arguments, list(...))$frequency
  expect_equal(frequencies(factors = "auto"), frequencies())
  x <- withr::with_seed(3, noise(200, 10) + stats::rnorm(200))
  found <- seeded_call(compare_networks, list(x, gl(2, 100), recipe = "select_network", factors = 1, permutations = 2))
  expect_equal(as.matrix(found$networks[[2]]), as.matrix(at_any_end(select_network(x[101:200, ], factors = 1))))
  expect_input_error(bootstrap_differences(x, factors = 1), "`factors`", "recipe")
})
