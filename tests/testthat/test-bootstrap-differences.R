test_that("the intervals are the quantiles of a plain loop over the same resamples", {
  x <- with_gaps(named_chain(100, 5), 0.05)
  for (case in recipe_cases(missing = "pairwise")[c("glassox", "select_ebic")]) {
    found <- seeded_call(bootstrap_differences, list(x, resamples = 25, level = 0.8), case$arguments)
    whole <- case$network(x)
    draws <- withr::with_seed(1, replicate(25, case$network(x[sample(100, replace = TRUE), ]), simplify = FALSE))
    value <- function(w, measure, name) {
      ends <- strsplit(name, "--")[[1]]
      switch(measure, edge = w[ends[1], ends[2]], strength = sum(abs(w[name, ])), expected_influence = sum(w[name, ]))
    }
    tests <- found$differences
    expect_identical(nrow(tests), as.integer(choose(sum(whole != 0) / 2, 2) + 2 * choose(5, 2)))
    expected <- mapply(tests$measure, tests$first, tests$second, FUN = function(measure, first, second) {
      difference <- function(w) value(w, measure, first) - value(w, measure, second)
      c(difference(whole), stats::quantile(vapply(draws, difference, 0), c(0.1, 0.9), type = 6))
    })
    expect_equal(as.matrix(tests[4:6]), t(expected), tolerance = 1e-4, ignore_attr = TRUE)
    expect_identical(tests$differ, tests$lower * tests$upper > 0)
    expect_equal(found$edges, seeded_call(bootstrap_edges, list(x, resamples = 25, level = 0.8), case$arguments))
  }
})

test_that("a hub differs from its leaves, and the leaves seldom differ from each other", {
  withr::local_seed(1)
  x <- gaussian_data(600, hub_precision(10))
  for (recipe in c("select_ebic", "select_network")) {
    found <- bootstrap_differences(x, resamples = 60, recipe = recipe)
    tests <- found$differences[found$differences$measure == "strength", ]
    expect_identical(tests$differ[tests$first == "V1"], rep(TRUE, 9))
    expect_lt(mean(tests$differ[tests$first != "V1"]), 0.2)
  }
  cells <- calls_of(drawing_of(plot(found)), "rect")[[2]]
  expect_length(cells[[1]], 2 * sum(tests$differ) + 10)
  expect_output(print(found), paste0("strength +10 +45 +", sum(tests$differ)))
})

test_that("`most` takes the largest, and `groups` adds the bridges", {
  withr::local_seed(1)
  found <- bootstrap_differences(attitude, 0.1, resamples = 40, most = 3, groups = list(1:3, 4:6))
  expect_equal(unname(found$estimates$edge), edge_list(found$network)$partial_cor[1:3])
  nodes <- node_list(found$network, groups = list(1:3, 4:6))
  expect_named(found$estimates$bridge_strength, nodes$variable[order(-nodes$bridge_strength)[1:3]])
  expect_identical(nrow(found$differences), 15L)
  expect_true("The largest 3 of 7 variables" %in% text_of(drawing_of(plot(found, "bridge_strength"))))
})

test_that("an empty network and too few resamples are handled", {
  withr::local_seed(1)
  empty <- bootstrap_differences(swiss, 2, resamples = 39)
  expect_false(any(empty$differences$differ))
  for (measure in c("edge", "strength")) expect_silent(drawing_of(plot(empty, measure)))
  expect_silent(drawing_of(plot(empty$edges)))
  expect_warning(bootstrap_differences(swiss, 0.3, resamples = 38), "39", class = "glassox_few_resamples")
})
