# Each recipe of the resampling functions, as its `arguments` and as a plain function from rows to partial correlations.
recipe_cases <- function(...) {
  shared <- list(...)
  case <- function(arguments, estimate) {
    network <- function(x) dense_partial_cor(precision(at_any_end(do.call(estimate, c(list(x), shared)))))
    list(arguments = c(arguments, shared), network = network)
  }
  list(
    glassox = case(list(recipe = "glassox", lambda = 0.15), function(x, ...) glassox(x, 0.15, ...)),
    select_ebic = case(
      list(recipe = "select_ebic", gamma = 0.1, nlambda = 12),
      function(x, ...) select_ebic(glassox(x, nlambda = 12, ...), gamma = 0.1)
    ),
    select_network = case(
      list(recipe = "select_network", threshold = 0.5), function(x, ...) select_network(x, ..., threshold = 0.5)
    )
  )
}

seeded_call <- function(resampler, ...) withr::with_seed(1, at_any_end(do.call(resampler, c(...))))

# Every column keeps the share `memory` of its last value, so the rows have the network of `x`.
with_memory <- function(x, memory) {
  x[] <- apply(x, 2, stats::filter, memory, method = "recursive")
  x
}
