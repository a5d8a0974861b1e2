test_that("a dense path over the default limit is refused with its size and the alternative", {
  s <- diag(500)
  rholist <- seq(0.1, 1, length.out = 5000)
  error <- expect_input_error(glassopath(s, rholist), "500 x 500 x 5000", "20 GB", "4 GB", "glassox()", "memory_limit")
  expect_s3_class(error, "glassox_too_large")
  expect_identical(error$bytes, 2e10)
  expect_classed_error(glassopath(s, rholist, approx = TRUE), "glassox_too_large", "20 GB")
  expect_classed_error(dpglassopath(s, rholist), "glassox_too_large", "20 GB")
  expect_classed_error(glassox(S = s, nlambda = 1e9), "glassox_too_large", "penalties")
})

test_that("a sparse Matrix too large to make dense is refused", {
  expect_classed_error(glassox(S = Matrix::Diagonal(1e6), lambda = 1), "glassox_too_large", "8 TB")
})

test_that("the limit can be lowered and lifted", {
  s <- cor(chain_data(50, 100))
  fit <- glassox(S = s, lambda = 0.3)
  withr::local_options(glassox.memory_limit = 5e4)
  expect_refused_everywhere(test_problem(s, 0.05), "glassox_too_large", "50 kB")
  expect_classed_error(covariance(fit), "glassox_too_large", "80 kB", "precision()")
  expect_s4_class(precision(fit), "dsCMatrix")
  withr::local_options(glassox.memory_limit = Inf)
  expect_inverse(covariance(fit), dense_precision(fit))
})

test_that("a path keeps the penalties that fit in memory", {
  s <- cor(chain_data(50, 200))
  withr::local_options(glassox.memory_limit = 4e5)
  expect_warning(fit <- glassox(S = s, lambda = c(0.9, 0.2)), "memory", class = "glassox_partial_path")
  expect_identical(fit$lambda, 0.9)
  withr::local_options(glassox.memory_limit = 1e6)
  expect_message(glassox(S = s), class = "glassox_path_shortened")
})

test_that("a clean S is neither copied nor shadowed by a matrix of its size", {
  skip_if_not(capabilities("profmem"))
  s <- diag(600)
  dimnames(s) <- list(NULL, paste0("v", 1:600))
  s[1, 2] <- s[2, 1] <- -0.5
  log <- withr::local_tempfile()
  Rprofmem(log, threshold = 600^2)
  glassox(S = s, lambda = 0.1, zero = c(3, 4))
  Rprofmem(NULL)
  expect_identical(grep("^[0-9]+ :.*glassox", readLines(log), value = TRUE), character())
})

test_that("the two dense results are the only allocations of their size", {
  skip_if_not(capabilities("profmem"))
  s <- cor(named_chain(50, 300))
  for (fit in list(function() glasso(s, 0.5), function() glassopath(s, c(0.5, 0.6, 0.5), trace = 0))) {
    log <- withr::local_tempfile()
    Rprofmem(log, threshold = 8 * 300^2)
    fit()
    Rprofmem(NULL)
    expect_length(grep("^[0-9]+ :", readLines(log)), 2)
  }
})
