test_that("glassox() takes exactly one of x and S", {
  expect_input_error(glassox(), "`x`", "`S`")
  expect_input_error(glassox(swiss, S = cor(swiss)), "not both")
  expect_input_error(glassox(S = cor(swiss), 0.1), "name the penalty")
  expect_input_error(glassox(1:10), "`x` must be a numeric matrix")
})

test_that("a misspelt argument is an error with a suggestion", {
  expect_input_error(glassox(swiss, lamda = 0.1), "`lamda`", "mean `lambda`")
  expect_input_error(glassox(swiss, penalize.diagonal = FALSE), "mean `penalize_diagonal`")
  expect_input_error(glassox(swiss, rho = 0.1), "mean `lambda`")
  expect_input_error(glassox(s = cor(swiss)), "mean `S`")
  expect_input_error(glassox(swiss, colour = stop("not evaluated")), "?glassox")
  expect_input_error(glassox(swiss, 0.1, 47), "by position")
})

expect_each_refused <- function(solver, good, bad) {
  for (arg in names(bad)) {
    for (value in bad[[arg]]) {
      arguments <- good
      arguments[arg] <- list(value)
      expect_input_error(do.call(solver, arguments), paste0("`", arg, "`"))
    }
  }
}

bad_penalties <- list(-1, NA, NaN, "0.1", numeric(), list(0.1), c(0.1, -1))
bad_counts <- list(0, 1.5, NA, "3", 1:2, NULL)
bad_flags <- list(NA, "yes", 2, c(TRUE, FALSE), NULL)
bad_tolerances <- list(-1, NA, Inf, "small", NULL)
bad_pairs <- list(c(1, 7), c(0, 1), c(1.5, 2), c(1, NA), 1:3, c("Fertility", "Age"), diag(6) > 0, list(1, 2))

test_that("glassox() names an unusable argument", {
  expect_each_refused(glassox, list(x = swiss), list(
    lambda = c(bad_penalties, list(Inf, diag(6))), n = list(0, NA, "47"), nlambda = bad_counts,
    lambda_min_ratio = list(0, 1, NA), weights = list(1, "a", diag(5)), zero = bad_pairs,
    penalize_diagonal = bad_flags, standardize = bad_flags, progress = bad_flags,
    correlation = list("distance", NA, 1), missing = list("omit", TRUE), method = list("quic", c("glasso", "auto")),
    start = list("warm", diag(5), -diag(6), matrix(NA, 6, 6), Matrix::Diagonal(6, -1), glassox(mtcars, 1)),
    tol = c(bad_tolerances, 0), max_sweeps = bad_counts, threads = c(bad_counts, 1e6)
  ))
})

test_that("the CRAN-style functions name an unusable argument", {
  s <- cor(swiss)
  shared <- list(thr = bad_tolerances, trace = list(NA, "yes"))
  options <- list(maxit = bad_counts, approx = bad_flags, penalize.diagonal = bad_flags, zero = bad_pairs)
  primal <- list(outer.Maxiter = bad_counts, outer.tol = bad_tolerances, X = list(diag(2), "a"), invX = list(diag(2)))
  single <- list(rho = c(bad_penalties, list(NULL, 1:2, diag(2))))
  path <- list(rholist = c(bad_penalties, Inf))
  expect_each_refused(glasso, list(s, rho = 0.1), c(shared, options, single, nobs = -1, start = "hot"))
  expect_each_refused(glassopath, list(s), c(shared, options, path))
  expect_each_refused(glassoFast, list(s, rho = 0.1), c(shared, single, list(maxIt = bad_counts)))
  expect_each_refused(dpglasso, list(s, rho = 0.1), c(primal, single, list(obj.seq = bad_flags)))
  expect_each_refused(dpglassopath, list(s), c(primal, path))
})

test_that("a required argument that is left out is named", {
  expect_input_error(glasso(rho = 0.1), "`s` is missing")
  expect_input_error(glassoFast(cor(swiss)), "`rho` is missing")
  expect_input_error(pglasso(cor(swiss), 0.1), "`rho` is missing")
  expect_input_error(dpglassopath(), "`Sigma` is missing")
})

test_that("a name that several variables share cannot forbid an edge", {
  x <- setNames(swiss[1:3], c("a", "a", "b"))
  expect_input_error(suppressWarnings(glassox(x, 0.1, zero = c("a", "b"))), "several variables")
})

test_that("unusable options are named", {
  withr::with_options(list(glassox.threads = 0), expect_input_error(glasso(cor(swiss), 0.1), "glassox.threads"))
  withr::with_options(list(glassox.memory_limit = "4G"), expect_input_error(glassox(swiss), "glassox.memory_limit"))
})

test_that("choices may be abbreviated, and a sweep limit may be infinite", {
  fit <- glassox(swiss, 0.1, method = "dp", correlation = "spear", max_sweeps = Inf)
  expect_identical(fit$settings[c("correlation", "method")], list(correlation = "spearman", method = "dpglasso"))
  expect_true(fit$converged)
})

test_that("a penalty under another name is refused by every method, not ignored", {
  fit <- glassox(attitude, lambda = 0.2)
  for (method in list(coef, summary, logLik, as.data.frame, plot)) {
    expect_input_error(method(fit, lamda = 0.1), "`lamda`", "`lambda`")
    expect_input_error(method(fit, rho = 0.1), "`rho`", "`lambda`")
  }
  expect_input_error(logLik(fit, s = 0.1), "`s`", "`lambda`")
  expect_identical(data.frame(fit), as.data.frame(fit))
})

test_that("a misspelt argument of a resampling function is matched against its own arguments too", {
  expect_input_error(select_cv(attitude, nfolds = 3), "select_cv()", "`folds`")
  expect_input_error(select_stars(attitude, thr = 0.1), "select_stars()", "`threshold`")
  expect_input_error(bootstrap_edges(attitude, resample = 5), "bootstrap_edges()", "`resamples`")
  expect_input_error(select_cv(attitude, lamda = 0.1), "select_cv()", "`lambda`")
})

test_that("a vector of penalties in another order than the variables is refused", {
  s <- cor(attitude)
  rho <- rev(s[, 1])
  expect_input_error(crossProdLasso(s, s[, 2], rho), "`rho`", "another order")
  expect_input_error(box_qp_f(s, numeric(7), s[, 2], rho), "`rho`", "another order")
  expect_input_error(glasso(s, cbind(rho)), "`rho`", "another order")
})
