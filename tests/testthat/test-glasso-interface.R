swiss_s <- cor(swiss)

test_that("the arguments are those of the glasso package", {
  skip_if_not_installed("glasso")
  expect_identical(formals(glasso), formals(glasso::glasso))
  expect_identical(as.list(formals(glassopath)), c(as.list(formals(glasso::glassopath)), list(zero = NULL)))
})

test_that("the results have the original elements in order, then the certificate", {
  certificate <- c("gap", "converged")
  expect_named(glasso(swiss_s, 0.2), c("w", "wi", "loglik", "errflag", "approx", "del", "niter", certificate))
  expect_named(glassopath(swiss_s, trace = 0), c("w", "wi", "approx", "rholist", "errflag", certificate))
  expect_named(glassoFast(swiss_s, 0.2), c("w", "wi", "errflag", "niter", certificate))
  expect_named(formals(glassoFast), c("S", "rho", "thr", "maxIt", "start", "w.init", "wi.init", "trace"))
  fit <- glasso(swiss_s, 0.2)
  expect_identical(fit[c("loglik", "errflag", "approx")], list(loglik = NA, errflag = 0L, approx = FALSE))
  expect_identical(attributes(fit$wi), attributes(swiss_s))
})

test_that("defaults read from formals() can be passed back", {
  for (solver in list(glasso, glassoFast)) {
    defaults <- lapply(formals(solver)[-(1:2)], eval)
    expect_identical(do.call(solver, c(list(swiss_s, 0.2), defaults)), solver(swiss_s, 0.2))
  }
})

test_that("glasso() matches the glasso package for each form of penalty", {
  skip_if_not_installed("glasso")
  s <- unname(swiss_s)
  variants <- list(
    list(rho = 0.2), list(rho = matrix(0.2)), list(rho = 1:6 / 20), list(rho = outer(1:6, 1:6, "+") / 40),
    list(rho = 0.1, penalize.diagonal = FALSE), list(rho = 0, zero = rbind(c(1, 2), c(5, 3)))
  )
  for (variant in variants) {
    arguments <- c(list(s, nobs = 47, thr = 1e-6), variant)
    reference <- suppressWarnings(do.call(glasso::glasso, arguments))
    fields <- c("w", "wi", "errflag", "approx", if (is.null(variant$zero)) "loglik")
    expect_equal(do.call(glasso, arguments)[fields], reference[fields], tolerance = 1e-5)
  }
})

test_that("glassopath() matches the glasso package, in ascending order and with repeats", {
  skip_if_not_installed("glasso")
  for (rholist in list(NULL, c(30, 5, 100, 5), 20)) {
    for (approx in c(FALSE, TRUE)) {
      arguments <- list(unname(cov(swiss)), rholist, thr = 1e-7, approx = approx, trace = 0)
      expect_equal(do.call(glassopath, arguments)[1:5], do.call(glasso::glassopath, arguments), tolerance = 1e-5)
    }
  }
})

test_that("forbidden pairs come in every form that clients use", {
  pairs <- rbind(c(1, 4), c(3, 5))
  expected <- glasso(swiss_s, 0, zero = pairs)
  expect_identical(expected$wi[pairs], c(0, 0))
  by_name <- matrix(names(swiss)[pairs], 2)
  for (zero in list(pairs[, 2:1], rbind(pairs, pairs[, 2:1]), rbind(pairs, c(2, 2)), data.frame(pairs), by_name)) {
    expect_identical(glasso(swiss_s, 0, zero = zero), expected)
  }
  expect_identical(glasso(swiss_s, 0.1, zero = c(1, 4)), glasso(swiss_s, 0.1, zero = cbind(1, 4)))
  expect_identical(glasso(swiss_s, 0.1, zero = matrix(0, 0, 2)), glasso(swiss_s, 0.1))
  expect_identical(glassopath(swiss_s, c(0.01, 0.1), zero = pairs, trace = 0)$wi[1, 4, ], c(0, 0))
})

test_that("del is below thr exactly when the fit converged", {
  s <- cor(factor_data(10, 20))
  for (thr in c(1e-2, 1e-4, 1e-6)) {
    fit <- glasso(s, 0.05, thr = thr)
    expect_lt(fit$del, thr)
    expect_certified(s, fit$wi, 0.05, thr^2 / 10)
  }
  expect_warning(fit <- glasso(s, 0.05, maxit = 1), class = "glassox_not_converged")
  expect_gt(fit$del, 1e-4)
  expect_identical(fit$niter, 1L)
})

test_that("initial values shorten a warm start, and any numbers will do", {
  s <- cor(factor_data(10, 20))
  cold <- glasso(s, 0.05)
  expect_lt(glasso(s, 0.05, start = "warm", w.init = cold$w, wi.init = NA * s)$niter, cold$niter)
  expect_lt(glasso(s, 0.05, start = "warm", w.init = cold$w)$niter, cold$niter)
  for (hint in list(-diag(20), matrix(0, 20, 20), matrix(NA, 20, 20), matrix(1:400, 20), diag(1e300, 20))) {
    expect_certified(s, glasso(s, 0.05, start = "warm", w.init = hint, wi.init = hint)$wi, 0.05)
    expect_certified(s, glassoFast(s, 0.05, start = "warm", w.init = hint)$wi, 0.05)
    expect_certified(s, dpglasso(s, X = hint, rho = 0.05, outer.Maxiter = 1000)$X, 0.05, 1e-8)
  }
  expect_input_error(glasso(s, 0.05, start = "warm"), "`wi.init`")
  expect_input_error(glasso(s, 0.05, start = "warm", wi.init = diag(3)), "`wi.init` must be 20 x 20")
})

test_that("approx = TRUE solves one lasso for each variable", {
  fit <- glasso(swiss_s, 0.15, approx = TRUE, zero = c(1, 4), thr = 1e-8)
  expect_identical(fit$w, 0 * swiss_s + 0)
  expect_identical(fit$gap, NA_real_)
  expect_identical(unname(c(diag(fit$wi), fit$wi[1, 4], fit$wi[4, 1])), numeric(8))
  residual <- swiss_s - swiss_s %*% fit$wi
  free <- row(residual) != col(residual) & row(residual) * col(residual) != 4
  expect_lt(max(abs(residual[free])), 0.15 + 1e-6)
  expect_equal(residual[fit$wi != 0], 0.15 * sign(fit$wi[fit$wi != 0]), tolerance = 1e-5)
})

test_that("approx = TRUE copes with a constant variable, and says when it cannot finish", {
  s <- cov(cbind(swiss, flat = 1))
  expect_equal(glasso(s, 5, approx = TRUE)$wi[-7, -7], glasso(s[-7, -7], 5, approx = TRUE)$wi, tolerance = 1e-3)
  indefinite <- constant_correlation(7, -0.3)
  expect_warning(glasso(indefinite, 0.01, approx = TRUE, maxit = 1), class = "glassox_not_converged")
  expect_error(glasso(indefinite, 0.01, approx = TRUE), class = "glassox_no_solution")
})

test_that("trace is a number or a logical", {
  expect_output(glassopath(swiss_s, c(0.1, 0.9)), "rho = 0.9: 0 edges")
  expect_output(glasso(swiss_s, 0.9, trace = TRUE), "0 edges")
  expect_output(glassoFast(swiss_s, 0.9, trace = 2), "0 edges")
  expect_silent(glassopath(swiss_s, trace = FALSE))
  expect_silent(glasso(swiss_s, 0))
})

test_that("an argument that can have no effect gives one warning, and the same fit", {
  expect_unused <- function(code, expected, pattern) {
    expect_silent(expect_warning(fit <- code, pattern, class = "glassox_unused_argument"))
    expect_identical(fit, expected)
  }
  s <- swiss_s
  for (solver in list(glasso, glassoFast)) {
    expect_unused(solver(s, 0.1, w.init = s, wi.init = "ignored"), solver(s, 0.1), "`w.init` and `wi.init` have.*warm")
    expect_unused(solver(s, 0.1, start = "cold", wi.init = s), solver(s, 0.1), "`wi.init` has")
    expect_silent(solver(s, 0.1, start = "cold", w.init = NULL, wi.init = NULL))
    expect_silent(solver(s, 0.1, start = "warm", w.init = s, wi.init = solve(s)))
  }
  approximate <- glasso(s, 0.1, approx = TRUE)
  expect_unused(glasso(s, 0.1, approx = TRUE, w.init = s), approximate, "`w.init` has.*approx")
  expect_unused(glasso(s, 0.1, approx = TRUE, start = "warm", wi.init = s), approximate, "`wi.init` has.*approx")
  expect_unused(glasso(s, 0.1, approx = TRUE, nobs = 47)$wi, approximate$wi, "`nobs` has")
  path <- function(...) glassopath(s, approx = TRUE, trace = 0, ...)
  expect_unused(path(wi.init = s), path(), "`wi.init` has.*approx")
})

test_that("`del < thr` means converged, also for a `thr` below rounding error", {
  for (thr in 10^-c(2, 6, 9, 12)) {
    fit <- glasso(cor(attitude), 0.1, thr = thr)
    expect_true(fit$converged)
    expect_lt(fit$del, thr)
  }
})

test_that("a path of one distinct penalty is still an array, and `start = NULL` is cold", {
  s <- cor(attitude)
  path <- glassopath(s, c(0.2, 0.2), trace = 0)
  expect_identical(dim(path$wi), c(7L, 7L, 2L))
  expect_identical(path$wi[, , 2], glasso(s, 0.2, start = NULL)$wi)
})

test_that("a call with only the matrix and the penalty ends as it does with an option given", {
  s <- swiss_s
  named <- function(...) `dimnames<-`(s, list(...))
  labels <- colnames(s)
  plain <- list(s, unname(s), matrix(2), cov(swiss), structure(s, note = "kept by the caller"))
  others <- list(
    named(NULL, labels), named(labels, NULL), named(rev(labels), labels), named(a = labels, a = labels),
    replace(s, 2, 0.9), replace(s, 2, s[2] + 1e-12), replace(s, 1, -0.01), replace(s, 1, NA), replace(s, c(2, 7), Inf),
    s[, 1:3], s[0, 0], array(s, c(6, 6, 1)), 2, NULL, "s", diag(1L:3L), as.data.frame(s), as.table(s), 0 * s,
    matrix(1, 3, 3), sum
  )
  outcome <- function(solver, ...) tryCatch(solver(...), condition = conditionMessage)
  for (given in c(plain, others)) {
    for (rho in list(0.1, 0, 1L, matrix(0.1), c(a = 0.1), -1, NA_real_, Inf, c(0.1, 0.2), "0.1", NULL)) {
      expect_identical(outcome(glasso, given, rho), outcome(glasso, given, rho, start = "cold"))
    }
    expect_identical(outcome(glassoFast, given, 0.1), outcome(glassoFast, given, 0.1, start = "cold"))
  }
  for (given in plain) expect_true(native_solve_if_plain(given, 0.1, 1e-9, 100)$converged)
  expect_null(native_solve_if_plain(s, 0.01, 1e-9, 1))
  expect_input_error(glasso(s, thr = 0.1), "`rho` is missing")
  expect_input_error(glasso(rho = 0.1, thr = 0.1), "`s` is missing")
})
