# Evaluates `code` with these functions in place of the glasso package's, and checks that they were called. qgraph
# reaches some through its imports and some through `::`.
with_our_solvers <- function(code) {
  imports <- parent.env(asNamespace("qgraph"))
  bind <- function(solvers) {
    for (home in list(imports, asNamespace("glasso"))) {
      for (name in names(solvers)) {
        unlockBinding(name, home)
        assign(name, solvers[[name]], envir = home)
        lockBinding(name, home)
      }
    }
  }
  calls <- 0
  counted <- function(solver) {
    function(...) {
      calls <<- calls + 1
      solver(...)
    }
  }
  originals <- mget(c("glasso", "glassopath"), envir = imports)
  on.exit(bind(originals))
  bind(list(glasso = counted(glasso), glassopath = counted(glassopath)))
  result <- code
  testthat::expect_gt(calls, 0)
  result
}

expect_same_network <- function(find) {
  quietly <- function() suppressMessages(suppressWarnings(find()))
  theirs <- quietly()
  ours <- with_our_solvers(quietly())
  testthat::expect_gt(sum(theirs != 0), 0)
  testthat::expect_identical(unname(ours != 0), unname(theirs != 0))
  testthat::expect_lt(max(abs(ours - theirs)), 1e-3)
}

questionnaire <- function(items) {
  testthat::skip_if_not_installed("qgraph")
  testthat::skip_if_not_installed("psych")
  stats::na.omit(psych::bfi[items])
}

test_that("EBICglasso() finds the same networks", {
  x <- questionnaire(1:25)
  s <- cor(x)
  expect_same_network(function() qgraph::EBICglasso(s, nrow(x)))
  expect_same_network(function() qgraph::EBICglasso(s, nrow(x), threshold = TRUE))
  expect_same_network(function() qgraph::EBICglasso(s, 300, refit = TRUE))
  expect_same_network(function() qgraph::EBICglasso(s, 300, penalizeMatrix = abs(row(s) - col(s)) > 1, nlambda = 20))
})

test_that("ggmModSelect() finds the same networks", {
  x <- questionnaire(1:8)
  for (start in c("glasso", "empty", "full")) {
    expect_same_network(function() qgraph::ggmModSelect(cor(x), nrow(x), start = start, verbose = FALSE)$graph)
  }
})
