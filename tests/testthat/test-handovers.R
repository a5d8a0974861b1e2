test_that("base functions take the matrices with only glassox attached", {
  seen <- in_new_session({
    theta <- precision(glassox(swiss, 0.2))
    list(
      dense = as.matrix(theta), got = list(diag(theta), det(theta), rowSums(abs(cov2cor(t(theta))))),
      weights = as.matrix(glassox(swiss, 0.2))
    )
  })
  expect_equal(seen$weights, dense_partial_cor(seen$dense))
  expect_equal(seen$got, list(diag(seen$dense), det(seen$dense), rowSums(abs(cov2cor(seen$dense)))))
})

test_that("as.matrix() gives the partial correlations as a base matrix", {
  fit <- glassox(swiss, c(2, 0.2))
  expect_equal(as.matrix(fit, 0.2), dense_partial_cor(precision(fit, 0.2)))
  expect_identical(as.matrix(fit, 2), 0 * abs(cor(swiss)))
  expect_input_error(as.matrix(fit), "`lambda`")
  withr::local_options(glassox.memory_limit = 100)
  expect_classed_error(as.matrix(fit, 0.2), "glassox_too_large", "partial_cor()")
})

test_that("tidy() has the edges, and glance() a row for each penalty", {
  skip_if_not_installed("generics")
  fit <- glassox(swiss, c(2, 0.4, 0.2))
  expect_identical(generics::tidy(fit, 0.4), edge_list(fit, 0.4))
  each <- lapply(c(0.4, 0.2), function(lambda) cbind(lambda, edge_list(fit, lambda)))
  expect_identical(generics::tidy(fit), do.call(rbind, each))
  table <- generics::glance(fit)
  expect_identical(table$lambda, fit$lambda)
  expect_equal(table$BIC, -2 * table$logLik + log(47) * (6 + fit$edges))
  expect_equal(generics::glance(fit, 0.2), table[3, ], ignore_attr = TRUE)
  expect_identical(generics::glance(glassox(S = cor(swiss), lambda = 0.2))$AIC, NA_real_)
})

test_that("qgraph measures a fit, and igraph agrees with it through `distance`", {
  skip_if_not_installed("qgraph")
  net <- select_network(mtcars)
  measures <- qgraph::centrality(net)
  expect_equal(measures$OutDegree, rowSums(abs(as.matrix(net))))
  graph <- igraph::as.igraph(net)
  expect_equal(2 * igraph::betweenness(graph, weights = igraph::E(graph)$distance), measures$Betweenness)
})

test_that("another package's refit() reaches a fit, and ours reaches its models", {
  skip_if_not_installed("generics")
  seen <- in_new_session({
    library(generics, warn.conflicts = FALSE)
    fit <- glassox(swiss, c(0.4, 0.2))
    list(glassox::refit(fit, 0.4), refit(fit, 0.4), refit(object = fit, lambda = 0.4), refit(fit = fit, lambda = 0.4))
  })
  expect_length(unique(seen), 1)

  seen <- in_new_session({
    library(generics, pos = 4, warn.conflicts = FALSE)
    method <- function(object, response, ...) deparse(substitute(response))
    registerS3method("refit", "other", method, asNamespace("generics"))
    made <- 0
    model <- function() structure(made <<- made + 1, class = "other")
    list(
      refit(model(), a + b), refit(object = model(), response = a), made,
      tryCatch(refit(swiss), glassox_input_error = function(e) "refused")
    )
  })
  expect_identical(seen, list("a + b", "a", 2, "refused"))
})

test_that("the accessors refuse what is no fit, and arguments that they lack", {
  fit <- glassox(swiss, 0.2)
  for (accessor in list(precision, covariance, partial_cor, edge_list, refit)) {
    expect_input_error(accessor(), "`fit` is missing")
    expect_input_error(accessor(lambda = 0.2), "`fit` is missing")
    expect_input_error(accessor(swiss), "`fit` must be a result of glassox()")
    expect_input_error(accessor(fit, rho = 0.2), "`rho`", "`lambda`")
    expect_input_error(accessor(fit, colour = 1), "no argument `colour`")
    expect_input_error(accessor(fit, 0.2, 1, FALSE, 1), "too many arguments")
  }
  expect_input_error(covariance(fit, unit = "data"), "Did you mean `units`?")
})
