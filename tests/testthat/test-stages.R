# A slow stage can rescue a broken fast one, and the answer is then still right. So these look at how it was reached.

expect_reached <- function(fit, stages, most_sweeps) {
  expect_path_certified(fit)
  expect_identical(setdiff(fit$stage, stages), character())
  expect_identical(fit$stage[length(fit$stage)], stages[length(stages)])
  expect_lte(max(fit$sweeps), most_sweeps)
}

# Questionnaire items in their usual order: the ten of each scale stand together.
scale_items <- function(p) {
  0.5 * diag(p) + 0.4 * kronecker(diag(p / 10), matrix(1, 10, 10)) + 0.1
}

test_that("easy problems end in the first stage of their route, in a few sweeps", {
  expect_identical(glassox(chain_data(50, 8), lambda = c(1, 0))$stage, c("closed_form", "closed_form"))
  expect_reached(glassox(chain_data(200, 40), lambda = c(0.3, 0.2, 0.1)), "glasso_quick", 6)
  expect_reached(glassox(chain_data(400, 300), lambda = 0.3), "sparse_single", 6)
})

test_that("dense graphs take few sweeps, also where neighbouring variables are closely related", {
  expect_reached(glassox(withr::with_seed(1, noise(500, 100)), lambda = 0.01), "glasso_quick", 6)
  x <- withr::with_seed(1, noise(2000, 120)) %*% chol(scale_items(120))
  expect_reached(glassox(x, lambda = 0.01), "glasso_quick", 9)
  expect_reached(glassox(x, lambda = 0.1 * 0.8^(0:11)), "glasso_quick", 9)
})

test_that("dominant factors do not drive GLASSO or DP-GLASSO from their quick stages", {
  x <- factor_data(60, 220, spread = 0.7)
  expect_reached(glassox(x, lambda = c(0.5, 0.2)), "glasso_quick", 12)
  expect_reached(glassox(x, lambda = c(0.5, 0.2), method = "dpglasso"), "dpglasso_quick", 14)
})

test_that("a tolerance beyond single precision goes on in double precision, from where that ended", {
  x <- factor_data(60, 100, spread = 0.7)
  expect_reached(glassox(x, lambda = 0.2, tol = 1e-13), "glasso_double", 15)
  expect_reached(glassox(x, lambda = 0.2, tol = 1e-13, method = "dpglasso"), "dpglasso_double", 19)
})

test_that("a weak penalty on a singular S reaches the exact stage", {
  expect_reached(glassox(factor_data(5, 30), lambda = 1e-4), "glasso_exact", 30)
})

test_that("SCAD and MCP need only a step or two after their weights have been settled", {
  # Exact visits alone cycle here, and leave seven steps.
  close_chain <- withr::with_seed(2, noise(300, 100)) %*% chol(toeplitz(0.9^(0:99)))
  expect_lte(glassox(close_chain, lambda = 0.06, penalty = "mcp")$steps, 3)
  for (x in list(factor_data(60, 120, spread = 0.7), chain_data(200, 60))) {
    for (penalty in c("scad", "mcp")) {
      fit <- glassox(x, nlambda = 8, penalty = penalty)
      expect_true(all(fit$converged))
      expect_lte(max(fit$steps), 2)
    }
  }
})
