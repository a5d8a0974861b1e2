published_s <- cov(withr::with_seed(2008, noise(10, 5)))
published_rho <- 0.7 * largest_covariance(published_s)

test_that("the arguments and results are in the order of the dpglasso package", {
  expect_named(formals(dpglasso), c("Sigma", "X", "invX", "rho", "outer.Maxiter", "obj.seq", "outer.tol"))
  expect_identical(formals(pglasso), formals(dpglasso))
  expect_named(formals(dpglassopath), c("Sigma", "rholist", "X", "invX", "outer.Maxiter", "outer.tol"))
  fields <- c("time.counter.QP", "rel.err", "obj.vals", "X", "invX", "sparse.nos", "gap", "converged")
  for (solver in list(dpglasso, pglasso)) {
    expect_named(solver(published_s, rho = published_rho, obj.seq = TRUE), fields)
    expect_named(solver(published_s, rho = published_rho), fields[-3])
  }
  expect_named(dpglassopath(published_s), c("X", "invX", "rholist", "gap", "converged"))
})

test_that("the example of the dpglasso package ends where it does there", {
  for (solver in list(dpglasso, pglasso)) {
    fit <- solver(published_s, rho = published_rho, obj.seq = TRUE)
    expect_equal(tail(fit$obj.vals, 1), 5.7339005, tolerance = 1e-7)
    expect_equal(fit$X[2, 3], -0.1203883, tolerance = 1e-5)
    expect_equal(tail(fit$sparse.nos, 1), 18)
    expect_length(fit$time.counter.QP, 3)
  }
})

test_that("the history has one entry a sweep, and ends on both stopping rules", {
  s <- cor(chain_data(30, 12))
  after <- function(sweeps, solver) suppressWarnings(solver(s, rho = 0.1, outer.Maxiter = sweeps))$X
  for (solver in list(dpglasso, pglasso)) {
    fit <- solver(s, rho = 0.1, obj.seq = TRUE)
    expect_length(unique(lengths(fit[c("rel.err", "obj.vals", "sparse.nos")])), 1)
    expect_lt(tail(fit$rel.err, 1), 1e-5)
    expect_certified(s, fit$X, 0.1, 1e-8)
    expect_equal(fit$rel.err[3], max(abs(after(3, solver) - after(2, solver))) / max(abs(after(2, solver))))
    expect_equal(fit$sparse.nos[2], sum(after(2, solver) == 0))
  }
})

test_that("an empty graph still has a history", {
  fit <- dpglasso(published_s, rho = 10, obj.seq = TRUE)
  expect_equal(tail(fit$obj.vals, 1), sum(log(diag(published_s) + 10)) + 5)
  expect_equal(tail(fit$sparse.nos, 1), 20)
  expect_lt(tail(fit$rel.err, 1), 1e-5)
})

test_that("invX need not be the inverse of X", {
  for (solver in list(dpglasso, pglasso)) {
    fit <- solver(published_s, X = diag(5), invX = 7 * published_s, rho = 0.05)
    expect_certified(published_s, fit$X, 0.05, 1e-8)
    expect_inverse(fit$invX, fit$X)
  }
})

test_that("dpglassopath() follows the paper's grid upwards", {
  s <- cor(swiss)
  path <- dpglassopath(s)
  expect_equal(path$rholist, 0.9 * largest_covariance(s) * 0.8^(20:1))
  expect_identical(dimnames(path$X), c(dimnames(s), list(NULL)))
  for (k in c(1, 10, 20)) {
    expect_certified(s, path$X[, , k], path$rholist[k], 1e-8)
    expect_inverse(path$invX[, , k], path$X[, , k])
  }
  expect_identical(dpglassopath(s, c(0.3, 0.1, 0.2))$rholist, c(0.1, 0.2, 0.3))
})
