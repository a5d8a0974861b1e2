car_groups <- rep(c("engine", "body", "gears"), c(4, 3, 4))

test_that("the measures are sums over the matrix of partial correlations", {
  for (fit in list(glassox(mtcars, 0.3), select_network(mtcars), glassox(mtcars, 0.8))) {
    weights <- unname(dense_partial_cor(precision(fit)))
    across <- outer(car_groups, car_groups, "!=")
    nodes <- node_list(fit, groups = car_groups)
    expect_s3_class(nodes, "data.frame")
    expect_equal(as.list(nodes[names(nodes) != "predictability"]), list(
      variable = names(mtcars), degree = rowSums(weights != 0), strength = rowSums(abs(weights)),
      expected_influence = rowSums(weights), bridge_strength = rowSums(abs(weights) * across),
      bridge_expected_influence = rowSums(weights * across)
    ))
  }
  expect_named(node_list(fit), c("variable", "degree", "strength", "expected_influence", "predictability"))
})

test_that("they agree with qgraph", {
  skip_if_not_installed("qgraph")
  fit <- glassox(mtcars, 0.2)
  weights <- dense_partial_cor(precision(fit))
  weights <- (weights + t(weights)) / 2
  nodes <- node_list(fit, groups = car_groups)
  theirs <- qgraph::centrality(weights)
  expect_equal(nodes$strength, unname(theirs$OutDegree))
  expect_equal(nodes$expected_influence, unname(theirs$OutExpectedInfluence))
})

test_that("predictability is the share of variance that the predictions explain", {
  explained <- function(fit, x) unname(1 - apply(predict(fit, x) - as.matrix(x), 2, var) / apply(x, 2, var))
  network <- suppressWarnings(select_network(swiss, correlation = "pearson"), classes = "glassox_rows_contradict")
  for (fit in list(glassox(swiss, 0.2), glassox(swiss, 20, standardize = FALSE), network)) {
    expect_equal(node_list(fit)$predictability, explained(fit, swiss))
  }
  squared <- vapply(names(swiss), function(name) summary(lm(reformulate(".", name), swiss))$r.squared, 0)
  expect_equal(node_list(glassox(swiss, 0))$predictability, unname(squared), tolerance = 1e-6)
  x <- wide_chain()
  wide <- glassox(x, 0.4)
  expect_null(wide[["S"]])
  expect_equal(node_list(wide)$predictability, explained(wide, x))
})

test_that("an empty graph, one variable and a variable in no group have plain answers", {
  empty <- node_list(glassox(swiss, 2), groups = rep(1:2, 3))
  expect_equal(max(abs(as.matrix(empty[-1]))), 0)
  expect_identical(node_list(glassox(S = matrix(2), lambda = 0.1))$variable, "V1")
  fit <- glassox(swiss, 0)
  nodes <- node_list(fit, groups = list(a = 1, b = 2))
  expect_equal(nodes$bridge_strength, c(rep(abs(partial_cor(fit)[1, 2]), 2), rep(NA, 4)))
})

test_that("a path needs a penalty, and groups must fit", {
  path <- glassox(swiss, c(0.4, 0.2))
  expect_input_error(node_list(path), "`lambda`")
  expect_equal(node_list(path, 0.2), node_list(glassox(swiss, 0.2)), tolerance = 1e-4)
  expect_input_error(node_list(path, 0.2, groups = 1:2), "`groups`")
  expect_input_error(node_list(swiss), "`fit`")
})

test_that("the plot puts each value in the row of its variable", {
  nodes <- node_list(glassox(mtcars, 0.3))
  drawing <- drawing_of(plot(nodes, "strength", most = 5))
  points <- calls_of(drawing, "plotXY")[[1]][[1]]
  top <- order(-nodes$strength)[1:5]
  expect_equal(points$x[match(1:5, points$y)], nodes$strength[top])
  expect_identical(intersect(text_of(drawing), nodes$variable), nodes$variable[top])
  expect_true("The first 5 of 11 variables" %in% text_of(drawing))
  expect_warning(drawing_of(plot(nodes, colour = "red")), "`colour`")
  expect_input_error(drawing_of(plot(nodes, "closeness")), "`measures`")
  expect_silent(drawing_of(plot(nodes[c("strength", "degree")])))
  expect_silent(drawing_of(plot(nodes, main = "Small"), 2, 2))
})
