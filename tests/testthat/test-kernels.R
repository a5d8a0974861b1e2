test_that("the kernels have closed forms on a diagonal matrix", {
  q <- diag(c(1, 2, 4))
  expect_equal(crossProdLasso(q, c(3, -0.5, -5), 1), list(beta = c(2, 0, -1)))
  expect_equal(box_qp_f(q, numeric(3), c(3, -0.5, -5), 1), list(grad_vec = c(4, 0, -32), u = c(-1, 0.5, 1)))
})

# The sizes straddle the widths of the vector instructions.
kernel_sizes <- c(1, 2, 3, 7, 8, 9, 15, 17, 33, 70)

test_that("crossProdLasso() meets the lasso's optimality conditions", {
  for (p in kernel_sizes) {
    x <- chain_data(50, p + 1, seed = p)
    gram <- crossprod(x[, -1])
    target <- crossprod(x[, -1], x[, 1])
    for (start in list(NULL, rep(5, p))) {
      beta <- crossProdLasso(gram, target, 4, thr = 1e-10, maxit = 1e5, beta.init = start)$beta
      residual <- drop(target - gram %*% beta)
      expect_lt(max(abs(residual)), 4 + 1e-6)
      expect_equal(residual[beta != 0], 4 * sign(beta[beta != 0]), tolerance = 1e-6)
    }
  }
})

test_that("box_qp_f() meets the optimality conditions, from inside or outside the box", {
  for (p in kernel_sizes) {
    q <- cov(chain_data(100, p, seed = p))
    b <- sin(seq_len(p))
    for (start in list(numeric(p), rep(9, p))) {
      fit <- box_qp_f(q, start, b, 0.3, tol = 1e-10)
      expect_equal(fit$grad_vec, drop(2 * q %*% (b + fit$u)))
      expect_lte(max(abs(fit$u)), 0.3)
      bound <- abs(fit$u) == 0.3
      expect_lt(max(abs(fit$grad_vec[!bound]), 0), 1e-7)
      expect_true(all(fit$grad_vec[bound] * fit$u[bound] <= 1e-7))
    }
  }
})

test_that("the two kernels are dual to each other, in any units", {
  s <- cor(mtcars)
  for (unit in c(1e-12, 1, 1e12)) {
    gram <- unit * s[-1, -1]
    beta <- crossProdLasso(gram, unit * s[-1, 1], unit * 0.1, maxit = 1000)$beta
    box <- box_qp_f(solve(gram), numeric(10), unit * s[-1, 1], unit * 0.1)
    expect_named(beta, names(mtcars)[-1])
    expect_equal(box$grad_vec / 2, beta, tolerance = 1e-2)
  }
})

test_that("zero and infinite penalties are allowed", {
  s <- unname(cor(swiss))
  expect_equal(crossProdLasso(s, 1:6, 0, thr = 1e-10, maxit = 1e4)$beta, solve(s, 1:6), tolerance = 1e-6)
  expect_identical(crossProdLasso(s, 1:6, Inf)$beta, numeric(6))
  expect_equal(box_qp_f(s, numeric(6), 1:6, 0)$u, numeric(6))
  expect_equal(box_qp_f(s, numeric(6), 1:6, Inf, tol = 1e-10)$u, -(1:6), tolerance = 1e-6)
})

test_that("a singular matrix is solved, unless the lasso is unbounded", {
  expect_equal(crossProdLasso(diag(c(1, 0)), c(2, 0.5), 1, beta.init = c(1, 1))$beta, c(1, 0))
  expect_equal(box_qp_f(diag(c(1, 0)), c(0, 0), c(2, 2), 1)$grad_vec, c(2, 0))
  expect_error(crossProdLasso(diag(c(1, 0)), c(2, 3), 1), class = "glassox_no_solution")
  expect_error(crossProdLasso(matrix(1, 2, 2), c(1, -1), 0.1), class = "glassox_no_solution")
})

test_that("one pass gives the solution or a warning", {
  s <- unname(cor(mtcars))
  # The lasso finishes exactly, from wherever its passes end.
  beta <- crossProdLasso(s, sin(1:11), 0.01, maxit = 1)$beta
  expect_equal(max(abs(sin(1:11) - s %*% beta)), 0.01)
  expect_warning(box_qp_f(s, numeric(11), sin(1:11), 0.9, Maxiter = 1), "`Maxiter`", class = "glassox_not_converged")
})

test_that("unusable arguments are named", {
  s <- cor(swiss)
  expect_input_error(crossProdLasso(constant_correlation(7, -0.3), 1:7, 1), "`xtx`", "semi-definite")
  expect_input_error(box_qp_f(s[, -1], 1:6, 1:6, 1), "`Q`", "square")
  expect_input_error(crossProdLasso(s, 1:5, 1), "`xty`", "length 6")
  expect_input_error(crossProdLasso(s, c(1:5, NA), 1), "`xty`", "Infant.Mortality")
  expect_input_error(crossProdLasso(s, rev(s[, 1]), 1), "`xty`", "another order")
  expect_input_error(crossProdLasso(s, 1:6, -1), "`rho`")
  expect_input_error(crossProdLasso(s, 1:6, 1, beta.init = 1:2), "`beta.init`")
  expect_input_error(box_qp_f(s, b = 1:6, rho = 1), "`u` is missing")
  expect_input_error(box_qp_f(s, 1:6, 1:6), "`rho` is missing")
})

test_that("box_qp_f() is not slowed by a few tiny eigenvalues", {
  loadings <- withr::with_seed(1, noise(200, 3))
  q <- solve(diag(200) + 4 * tcrossprod(loadings))
  q <- (q + t(q)) / 2
  b <- c(rep(3, 4), numeric(196))
  rho <- c(rep(1, 4), rep(100, 196))
  found <- expect_no_warning(box_qp_f(q, numeric(200), b, rho, Maxiter = 150, tol = 1e-8))
  v <- found$u + b
  expect_lt(max(abs(v - pmin(pmax(v - q %*% v, b - rho), b + rho))), 1e-6)
})

test_that("one number starts every coordinate", {
  s <- cor(swiss)
  expect_identical(box_qp_f(s, u = 0, b = s[, 1], rho = 0.2), box_qp_f(s, numeric(6), s[, 1], 0.2))
  expect_identical(crossProdLasso(s, s[, 1], 0.2, beta.init = 1), crossProdLasso(s, s[, 1], 0.2, beta.init = rep(1, 6)))
  expect_input_error(box_qp_f(s, u = Inf, b = s[, 1], rho = 0.2), "`u` must be finite")
  expect_input_error(box_qp_f(s, u = 0, b = 1, rho = 0.2), "`b`", "length 6")
})
