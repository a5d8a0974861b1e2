test_that("partial correlations are the scaled precision with the sign changed and no diagonal", {
  fit <- glassox(mtcars, lambda = c(20, 2), standardize = FALSE)
  partial <- partial_cor(fit, 2)
  expect_s4_class(partial, "dsCMatrix")
  expect_equal(as.matrix(partial), dense_partial_cor(precision(fit, 2)))
  expect_length(partial@x, fit$edges[2])
})

test_that("without a penalty a partial correlation is the correlation of residuals", {
  residual <- function(column) stats::resid(stats::lm(swiss[[column]] ~ ., swiss[-(1:2)]))
  expect_equal(partial_cor(glassox(swiss, 0, tol = 1e-13))[1, 2], cor(residual(1), residual(2)), tolerance = 1e-5)
})

test_that("the edge list has each edge once, strongest first", {
  fit <- glassox(mtcars, 0.3)
  edges <- edge_list(fit)
  expected <- dense_partial_cor(precision(fit))
  expect_named(edges, c("from", "to", "partial_cor"))
  expect_equal(edges$partial_cor, expected[cbind(edges$from, edges$to)])
  expect_equal(abs(edges$partial_cor), sort(abs(expected[upper.tri(expected) & expected != 0]), decreasing = TRUE))
  expect_setequal(unlist(edge_list(glassox(chain_data(200, 3), 0.1))[1:2]), c("V1", "V2", "V3"))
})

test_that("an empty graph and a single variable have no edges", {
  for (fit in list(glassox(mtcars, 1), glassox(mtcars[1], 0.1))) {
    expect_identical(edge_list(fit), data.frame(from = character(), to = character(), partial_cor = numeric()))
    expect_equal(unname(as.matrix(partial_cor(fit))), matrix(0, fit$p, fit$p))
  }
})

test_that("a path needs a penalty, and a selection does not", {
  fit <- glassox(named_chain())
  expect_input_error(edge_list(fit), "`lambda`")
  expect_input_error(partial_cor(fit, 0.123), "not on the path")
  expect_input_error(edge_list(mtcars), "`fit`")
  net <- select_ebic(fit)
  expect_identical(edge_list(net), edge_list(fit, net$lambda))
  expect_identical(edge_list(net, fit$lambda[20]), edge_list(fit, fit$lambda[20]))
})

test_that("the igraph has every variable, and positive weights beside the signed values", {
  skip_if_not_installed("igraph")
  fit <- glassox(mtcars, c(1, 0.8))
  graph <- igraph::as.igraph(fit, lambda = 0.8)
  expect_false(igraph::is_directed(graph))
  expect_identical(igraph::V(graph)$name, names(mtcars))
  signed <- igraph::as_adjacency_matrix(graph, attr = "partial_cor", sparse = FALSE)
  expect_equal(signed, dense_partial_cor(precision(fit, 0.8)))
  expect_identical(igraph::E(graph)$weight, abs(igraph::E(graph)$partial_cor))
  expect_equal(igraph::ecount(igraph::as.igraph(fit, lambda = 1)), 0)
})

test_that("components agree with igraph's", {
  skip_if_not_installed("igraph")
  withr::local_seed(1)
  describe <- function(sets) sort(vapply(sets, function(set) toString(sort(unique(as.integer(set)))), ""))
  for (count in c(10, 25, 35, 50, 120)) {
    graph <- igraph::sample_gnm(30, count)
    ends <- igraph::as_edgelist(graph)
    edges <- list(from = as.integer(ends[, 1]), to = as.integer(ends[, 2]))
    components <- unname(split(1:30, depth_first(neighbour_lists(edges, 30L))$component))
    expect_identical(describe(components), describe(unname(split(1:30, igraph::components(graph)$membership))))
  }
})

test_that("blank and repeated names get distinct labels, which `zero` takes back", {
  x <- as.matrix(attitude)[, 1:5]
  colnames(x) <- c("a", "a", NA, "", "V3")
  fit_with <- function(...) suppressWarnings(glassox(x, lambda = 0, ...), classes = "glassox_repeated_names")
  edges <- edge_list(fit_with())
  expect_setequal(c(edges$from, edges$to), c("a", "a.1", "V3.1", "V4", "V3"))
  expect_identical(precision(fit_with(zero = c("a.1", "V4")))[2, 4], 0)

  strongest <- edge_list(glassox(unname(x), lambda = 0.1))[1, c("from", "to")]
  expect_identical(precision(glassox(unname(x), lambda = 0.1, zero = strongest))[1, 2], 0)
})
