test_that("units from 1e-100 to 1e100 change nothing but the scale", {
  s <- cor(chain_data(9, 14))
  reference <- dense_precision(glassox(S = s, lambda = 0.05, penalize_diagonal = FALSE))
  for (unit in c(1e-100, 1e-9, 1e12, 1e100)) {
    expect_solved_everywhere(test_problem(unit * s, unit * 0.05, penalize_diagonal = FALSE), exact = reference / unit)
    expect_solved_everywhere(test_problem(unit * s, unit * 0.05))
  }
})

test_that("units beyond the range of a double are refused", {
  expect_refused_everywhere(test_problem(1e308 * cor(swiss), 1e308), "glassox_input_error", "units")
  expect_refused_everywhere(test_problem(1e-310 * cor(swiss), 1e-311), "glassox_input_error", "units")
})

test_that("variables in very different units are solved", {
  s <- cov(chain_data(50, 9)) * tcrossprod(10^(-4:4))
  expect_solved_everywhere(test_problem(s, 0.02, penalize_diagonal = FALSE))
  expect_solved_everywhere(test_problem(s, 0.02))
})

test_that("weak penalties on a singular matrix are solved", {
  expect_solved_everywhere(test_problem(cov(factor_data(7, 18, 3, spread = 0.1)), 2e-4, penalize_diagonal = FALSE))
  expect_solved_everywhere(test_problem(cor(factor_data(4, 12)), 1e-4))
})

test_that("one dominant factor is solved", {
  expect_solved_everywhere(test_problem(cor(factor_data(35, 22, 1, spread = 0.1)), 1e-3, penalize_diagonal = FALSE))
})

test_that("duplicated and collinear columns are solved with a penalty, and refused without", {
  x <- chain_data(40, 6)
  for (extra in list(x[, 2], -3 * x[, 5], rowSums(x))) {
    s <- unname(cor(cbind(x, extra)))
    expect_solved_everywhere(test_problem(s, 0.01, penalize_diagonal = FALSE))
    expect_refused_everywhere(test_problem(s, 0), "glassox_no_solution", "singular", "larger penalty")
  }
})

test_that("identical variables have the closed-form answer", {
  problem <- test_problem(matrix(1, 4, 4), 0.1, penalize_diagonal = FALSE)
  expect_solved_everywhere(problem, exact = solve(constant_correlation(4, 0.9)))
})

test_that("an indefinite matrix is solved when the penalty reaches a definite one", {
  s <- constant_correlation(7, -0.3)
  expect_lt(smallest_eigenvalue(s), 0)
  expect_solved_everywhere(test_problem(s, 0.15, FALSE), exact = solve(constant_correlation(7, -0.15)))
  expect_solved_everywhere(test_problem(s, 0.12), exact = solve(s + 0.12))

  patchy <- cor(with_gaps(factor_data(40, 12), 0.35, seed = 5), use = "pairwise.complete.obs")
  expect_lt(smallest_eigenvalue(patchy), -0.1)
  expect_solved_everywhere(test_problem(patchy, 0.2, penalize_diagonal = FALSE))
})

test_that("an indefinite matrix is refused when the penalty falls short", {
  s <- constant_correlation(7, -0.3)
  expect_refused_everywhere(test_problem(s, 0.13, FALSE), "glassox_no_solution", "larger penalty")
  expect_refused_everywhere(test_problem(s, 0.11), "glassox_no_solution", "larger penalty")
  expect_refused_everywhere(test_problem(matrix(c(1, 2, 2, 1), 2), 0.1), "glassox_no_solution")
})

test_that("a larger penalty is not advised where the weights are zero", {
  weights <- matrix(1, 4, 4)
  weights[1:2, 1:2] <- 0
  x <- chain_data(30, 3)
  problem <- test_problem(cor(x[, c(1, 1, 2, 3)]), 0.5, weights = weights)
  expect_refused_everywhere(problem, "glassox_no_solution", "no penalty at all")
})

test_that("a variable without variance needs a penalised diagonal", {
  x <- cbind(as.matrix(swiss[1:3]), flat = 7)
  expect_solved_everywhere(test_problem(cov(x), 2))
  expect_equal(glasso(cov(x), 2)$wi["flat", ], c(0, 0, 0, 0.5), ignore_attr = TRUE)
  expect_refused_everywhere(test_problem(cov(x), 2, penalize_diagonal = FALSE), "glassox_no_solution", "\"flat\"")
  expect_refused_everywhere(test_problem(cov(x), 0), "glassox_no_solution", "\"flat\"")
  expect_refused_everywhere(test_problem(suppressWarnings(cor(x)), 0.1), "glassox_input_error", "variable \"flat\".")
})

test_that("a negative variance is refused by name", {
  s <- cov(swiss)
  s["Catholic", "Catholic"] <- -1
  expect_refused_everywhere(test_problem(s, 0.1), "glassox_input_error", "negative variance", "Catholic")
})

test_that("one variable, and variables that are already independent, have closed forms", {
  expect_solved_everywhere(test_problem(matrix(3), 1), exact = matrix(0.25))
  expect_solved_everywhere(test_problem(diag(1:3), 0.2, penalize_diagonal = FALSE), exact = diag(1 / 1:3))
  expect_solved_everywhere(test_problem(matrix(0, 2, 2), 0.5), exact = diag(2, 2))
})

test_that("a known graph without a penalty gives the maximum likelihood estimate", {
  # On a star, that is the inverses of the edges' blocks, less the centre's surplus.
  s <- cov(factor_data(30, 6))
  star <- diag(c(-4 / s[1, 1], rep(0, 5)))
  for (leaf in 2:6) star[c(1, leaf), c(1, leaf)] <- star[c(1, leaf), c(1, leaf)] + solve(s[c(1, leaf), c(1, leaf)])
  forbidden <- row(s) > 1 & col(s) > 1 & row(s) != col(s)
  expect_solved_everywhere(test_problem(s, 0, zero = which(forbidden, arr.ind = TRUE)), exact = star)
  expect_solved_everywhere(test_problem(s, 0, weights = ifelse(forbidden, Inf, 1)), exact = star)
  expect_solved_everywhere(test_problem(s, 0), exact = solve(s))
})

test_that("a sparse known graph has an estimate although S is singular", {
  s <- cor(chain_data(6, 15))
  expect_solved_everywhere(test_problem(s, 0, zero = which(abs(row(s) - col(s)) > 2, arr.ind = TRUE)))
  expect_refused_everywhere(test_problem(s, 0, zero = cbind(1, 2)), "glassox_no_solution")
  expect_refused_everywhere(test_problem(s, 0), "glassox_no_solution")
})

test_that("infinite and huge penalties give an empty graph", {
  s <- cov(swiss)
  expect_solved_everywhere(test_problem(s, 1, FALSE, weights = matrix(Inf, 6, 6)), exact = diag(1 / diag(s)))
  expect_solved_everywhere(test_problem(s, 1e300, FALSE), exact = diag(1 / diag(s)))
  expect_equal(glasso(s, Inf, penalize.diagonal = FALSE)$wi, diag(1 / diag(s)), ignore_attr = TRUE)
  expect_input_error(glasso(s, Inf), "infinite on the diagonal")
})

test_that("a tolerance below rounding error ends with the best answer there is", {
  s <- cor(chain_data(45, 16))
  for (entry in names(entry_points)) {
    answer <- solve_through(entry, test_problem(s, 0.03, tol = 1e-40, max_sweeps = 1e9))
    expect_certified(s, answer$precision, 0.03, tol = 0, label = entry)
    expect_identical(answer$warned, !answer$converged)
  }
})

test_that("an early stop warns, and is still sparse, definite and honest", {
  s <- cov(factor_data(8, 30))
  best <- glasso(s, 0.02)$wi
  for (sweeps in 1:2) {
    problem <- test_problem(s, 0.02, max_sweeps = sweeps)
    for (entry in names(entry_points)) {
      answer <- solve_through(entry, problem)
      expect_honest(answer, problem, best, entry)
      expect_false(answer$converged, label = entry)
      expect_gt(sum(answer$precision == 0), 0, label = entry)
    }
  }
  expect_warning(glassox(S = s, lambda = 0.02, max_sweeps = 1), "gap per variable is .* `max_sweeps`")
  expect_warning(glassoFast(s, 0.02, maxIt = 1), "`maxIt`", class = "glassox_not_converged")
})

test_that("warm starts from another problem give the cold answer", {
  s <- cov(chain_data(5, 10))
  zero <- cbind(1:3, 2:4)
  other <- solve(cov(factor_data(40, 10, seed = 2)))
  for (start in list(other, 1e8 * other, diag(1e-8, 10), glasso(cor(factor_data(4, 10)), 1e-3)$wi)) {
    expect_solved_everywhere(test_problem(s, 0.05, start = start), exact = glasso(s, 0.05)$wi)
    expect_solved_everywhere(test_problem(s, 0.05, zero = zero, start = start), exact = glasso(s, 0.05, zero = zero)$wi)
  }
})

test_that("a determinant beyond the range of a double leaves the likelihood finite", {
  s <- 1e-4 * cor(chain_data(300, 120))
  fit <- glasso(s, 3e-5, nobs = 300)
  expect_identical(det(fit$wi), Inf)
  expect_equal(fit$loglik, -150 * primal_objective(s, fit$wi, 3e-5))
})
