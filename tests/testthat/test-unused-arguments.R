test_that("no method takes an unknown argument in silence", {
  withr::local_seed(1)
  x <- named_chain(60, 4)
  fit <- glassox(x, 0.1)
  objects <- list(
    fit, select_network(x), summary(fit), node_stability(x, 0.1, resamples = 10),
    bootstrap_differences(x, 0.1, resamples = 39), compare_networks(x, rep(1:2, 30), 0.1, permutations = 5)
  )
  generics <- c("print", "summary", "plot", "as.data.frame", "as.matrix", "coef", "logLik", "nobs", "simulate")
  for (object in objects) {
    has_method <- function(generic) any(paste0(generic, ".", class(object)) %in% names(asNamespace("glassox")))
    for (generic in Filter(has_method, generics)) {
      expect_warning(
        drawing_of(utils::capture.output(invisible(match.fun(generic)(object, colour = 1)))), "`colour`",
        class = "glassox_unused_argument", label = paste(generic, "of", class(object)[1])
      )
    }
  }
  expect_silent(data.frame(fit, group = "a"))
  expect_input_error(select_ebic(fit, threads = -1), "`threads`")
})
