# Properties of random problems. GLASSOX_PROPERTY_CASES sets how many, and a failure's label gives the seed.

property_seeds <- seq_len(as.integer(Sys.getenv("GLASSOX_PROPERTY_CASES", "40")))

chance <- function(probability) stats::runif(1) < probability

log_uniform <- function(n, from, to) exp(stats::runif(n, log(from), log(to)))

random_symmetric <- function(values, p) {
  m <- matrix(values, p, p)
  m[lower.tri(m)] <- t(m)[lower.tri(m)]
  m
}

# Of any rank, and sometimes with a duplicated variable or made indefinite.
random_correlation <- function(p) {
  n <- sample(3:(3 * p + 3), 1)
  x <- factor_data(n, p, sample(4, 1), log_uniform(1, 0.1, 3), seed = sample.int(1e9, 1))
  if (chance(0.15)) x[, p] <- x[, 1]
  s <- stats::cor(x)
  if (chance(0.2)) s + random_symmetric(stats::rnorm(p^2, sd = 0.1), p) * (1 - diag(p)) else s
}

random_problem <- function() {
  p <- sample(c(1:30, 45, 70), 1)
  units <- log_uniform(1, 1e-6, 1e6) * if (chance(0.3)) log_uniform(p, 0.1, 10) else rep(1, p)
  s <- random_correlation(p) * tcrossprod(units)
  choices <- c(0, Inf, log_uniform(18, 0.2, 5))
  weights <- if (chance(0.3)) replace(random_symmetric(sample(choices, p^2, TRUE), p), row(s) == col(s), 1)
  test_problem(
    s, lambda = if (chance(0.08)) 0 else stats::median(diag(s)) * log_uniform(1, 0.002, 1),
    penalize_diagonal = chance(0.5), weights = weights,
    zero = if (chance(0.25)) matrix(sample.int(p, 2 * p, TRUE), ncol = 2)
  )
}

# NULL if there is no solution. Any other error fails the test.
answer_or_null <- function(problem, entry = "glassox(auto)") {
  tryCatch(solve_through(entry, problem), glassox_no_solution = function(e) NULL)
}

# Calls `property` with each problem, its answer and a label. It may draw random numbers.
for_each_problem <- function(property) {
  for (seed in property_seeds) {
    withr::with_seed(seed, {
      problem <- random_problem()
      property(problem, answer_or_null(problem), paste("seed", seed))
    })
  }
}

# Two estimates within `tol` of optimal are within about 2 sqrt(2 p tol) of each other, in the norm that the objective's
# curvature gives. `theta` is NULL if there was no solution.
expect_same_answer <- function(theta, answer, label) {
  testthat::expect_identical(is.null(theta), is.null(answer), label = paste(label, "has no solution"))
  if (is.null(theta) || is.null(answer)) return(invisible())
  change <- (unname(theta) - answer$precision) %*% answer$covariance
  testthat::expect_lt(sqrt(abs(sum(change * t(change)))), 3 * sqrt(2 * nrow(theta) * 1e-9), label = label)
}

test_that("a random problem is certified, or has no solution for a reason", {
  for_each_problem(function(problem, answer, label) {
    if (is.null(answer)) {
      # Neither of these points of the box may be clearly positive definite.
      penalty <- matrix(full_rho(problem), nrow(problem$s), nrow(problem$s))
      lifted <- problem$s + diag(diag(penalty), nrow(penalty))
      off <- problem$s * (1 - diag(nrow(penalty)))
      shrunk <- lifted - off * min(1, (penalty / abs(off))[off != 0])
      expect_lt(max(smallest_eigenvalue(cov2cor(lifted)), smallest_eigenvalue(cov2cor(shrunk))), 1e-10, label = label)
    } else {
      expect_true(answer$converged, label = paste(label, "converged"))
      expect_honest(answer, problem, answer$precision, label)
    }
  })
})

test_that("the order of the variables does not matter", {
  for_each_problem(function(problem, answer, label) {
    shuffle <- sample.int(nrow(problem$s))
    back <- order(shuffle)
    problem$s <- problem$s[shuffle, shuffle, drop = FALSE]
    problem$weights <- problem$weights[shuffle, shuffle, drop = FALSE]
    if (!is.null(problem$zero)) problem$zero[] <- back[problem$zero]
    expect_same_answer(answer_or_null(problem)$precision[back, back, drop = FALSE], answer, label)
  })
})

test_that("the units of the variables do not matter", {
  for_each_problem(function(problem, answer, label) {
    units <- tcrossprod(log_uniform(nrow(problem$s), 1e-8, 1e8))
    rescaled <- answer_or_null(test_problem(problem$s * units, 1, weights = full_rho(problem) * units))
    expect_same_answer(if (!is.null(rescaled)) rescaled$precision * units, answer, label)
  })
})

test_that("a warm start gives the cold answer", {
  for_each_problem(function(problem, answer, label) {
    p <- nrow(problem$s)
    problem$start <- crossprod(noise(p + 2, p)) * log_uniform(1, 1e-3, 1e3) / stats::median(diag(problem$s))
    expect_same_answer(answer_or_null(problem)$precision, answer, label)
  })
})

test_that("a point on a path gives the cold answer", {
  for_each_problem(function(problem, answer, label) {
    fit <- tryCatch(
      glassox(
        S = problem$s, lambda = problem$lambda * c(1, log_uniform(3, 1.01, 30)), weights = problem$weights,
        zero = problem$zero, penalize_diagonal = problem$penalize_diagonal
      ),
      glassox_no_solution = function(e) NULL, glassox_partial_path = function(w) NULL
    )
    expect_same_answer(if (!is.null(fit)) dense_precision(fit, problem$lambda), answer, label)
  })
})

test_that("screening does not change the answer", {
  for_each_problem(function(problem, answer, label) {
    whole <- native_solve(
      problem$s, lambda = problem$lambda, weights = problem$weights, zero = problem$zero,
      penalize_diagonal = problem$penalize_diagonal, screen = FALSE
    )
    theta <- if (is.null(whole$failure)) as.matrix(as_sparse_matrix(whole$precision[[1]], NULL))
    expect_same_answer(theta, answer, label)
  })
})

test_that("each named method agrees, or stops honestly", {
  for_each_problem(function(problem, answer, label) {
    for (method in named_methods) {
      named <- answer_or_null(problem, paste0("glassox(", method, ")"))
      if (is.null(answer) || is.null(named) || named$converged) {
        expect_same_answer(named$precision, answer, paste(label, method))
      } else {
        expect_honest(named, problem, answer$precision, paste(label, method))
      }
    }
  })
})
