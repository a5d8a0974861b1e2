# Every way into the solvers, behind one signature. Each takes a test_problem() and gives its `precision`,
# `covariance`, `gap` and `converged`, or NULL if it has no way to state that problem.

test_problem <- function(s, lambda, penalize_diagonal = TRUE, weights = NULL, zero = NULL, start = NULL,
                         tol = 1e-9, max_sweeps = 1000) {
  as.list(environment())
}

full_rho <- function(problem) {
  if (is.null(problem$weights) && is.null(problem$zero) && problem$penalize_diagonal) return(problem$lambda)
  if (problem$penalize_diagonal && is.null(problem$zero) && problem$lambda == 1) return(problem$weights)
  penalty_of(nrow(problem$s), problem$lambda, problem$weights, problem$penalize_diagonal, problem$zero)
}

answer_of <- function(fit, precision, covariance) {
  as_matrix <- function(m) array(m, dim(m)[1:2], dimnames(m)[1:2])
  list(precision = as_matrix(precision), covariance = as_matrix(covariance), gap = fit$gap, converged = fit$converged)
}

through_glassox <- function(method) {
  force(method)
  function(problem) {
    names(problem)[names(problem) == "s"] <- "S"
    fit <- do.call(glassox, c(problem, method = method))
    answer_of(fit, dense_precision(fit), covariance(fit))
  }
}

through_primal <- function(solver) {
  function(problem) {
    fit <- solver(
      problem$s, X = problem$start, rho = full_rho(problem), outer.Maxiter = problem$max_sweeps,
      outer.tol = 1000 * problem$tol
    )
    answer_of(fit, fit$X, fit$invX)
  }
}

entry_points <- list(
  `glassox(auto)` = through_glassox("auto"),
  `glassox(glasso)` = through_glassox("glasso"),
  `glassox(pglasso)` = through_glassox("pglasso"),
  `glassox(dpglasso)` = through_glassox("dpglasso"),
  glasso = function(problem) {
    rho <- if (is.null(problem$weights)) problem$lambda else full_rho(problem)
    fit <- glasso(
      problem$s, rho, zero = problem$zero, thr = sqrt(10 * problem$tol), maxit = problem$max_sweeps,
      penalize.diagonal = problem$penalize_diagonal, start = if (is.null(problem$start)) "cold" else "warm",
      wi.init = problem$start
    )
    answer_of(fit, fit$wi, fit$w)
  },
  glassopath = function(problem) {
    if (!is.null(problem$weights)) return(NULL)
    fit <- glassopath(
      problem$s, problem$lambda, thr = sqrt(10 * problem$tol), maxit = problem$max_sweeps,
      penalize.diagonal = problem$penalize_diagonal, wi.init = problem$start, trace = 0, zero = problem$zero
    )
    answer_of(fit, fit$wi, fit$w)
  },
  glassoFast = function(problem) {
    fit <- glassoFast(
      problem$s, full_rho(problem), thr = sqrt(10 * problem$tol), maxIt = problem$max_sweeps,
      start = if (is.null(problem$start)) "cold" else "warm", wi.init = problem$start
    )
    answer_of(fit, fit$wi, fit$w)
  },
  dpglasso = through_primal(dpglasso),
  pglasso = through_primal(pglasso),
  dpglassopath = function(problem) {
    if (length(full_rho(problem)) > 1) return(NULL)
    fit <- dpglassopath(
      problem$s, problem$lambda, X = problem$start, outer.Maxiter = problem$max_sweeps, outer.tol = 1000 * problem$tol
    )
    answer_of(fit, fit$X, fit$invX)
  }
)

# These choose their method, so they must finish whatever has a solution.
automatic_entry_points <- c("glassox(auto)", "glasso", "glassopath", "glassoFast")

# The answer, and whether it came with a glassox_not_converged warning.
solve_through <- function(entry, problem) {
  warned <- FALSE
  answer <- withCallingHandlers(entry_points[[entry]](problem), glassox_not_converged = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  if (!is.null(answer)) c(answer, warned = warned)
}

# What holds however a fit ended. The reported gap is honest if it is no less than the true distance from the
# optimum, which is at least the distance from the objective at any `rival` estimate.
expect_honest <- function(answer, problem, rival, label) {
  s <- unname(problem$s)
  penalty <- matrix(full_rho(problem), nrow(s), nrow(s))
  theta <- unname(answer$precision)
  testthat::expect_true(identical(theta, t(theta)) && log_determinant(theta) > -Inf, label = paste(label, "definite"))
  testthat::expect_true(all(theta[is.infinite(penalty)] == 0), label = paste(label, "keeps forbidden edges out"))
  expect_inverse(answer$covariance, theta, label = paste(label, "inverse"))
  testthat::expect_identical(answer$warned, !answer$converged, label = paste(label, "warning"))
  excess <- (primal_objective(s, theta, penalty) - primal_objective(s, unname(rival), penalty)) / nrow(s)
  testthat::expect_lte(excess, answer$gap + 1e-10, label = paste(label, "distance from the optimum"))
  if (answer$converged) expect_certified(s, theta, penalty, problem$tol, label = paste(label, "gap"))
}

expect_solved_everywhere <- function(problem, exact = NULL) {
  best <- solve_through("glassox(auto)", problem)$precision
  for (entry in names(entry_points)) {
    answer <- solve_through(entry, problem)
    if (is.null(answer)) next
    expect_honest(answer, problem, best, entry)
    if (entry %in% automatic_entry_points) testthat::expect_true(answer$converged, label = paste(entry, "converged"))
    if (answer$converged && !is.null(exact)) {
      testthat::expect_lt(scaled_distance(answer$precision, exact), 1e-3, label = paste(entry, "error"))
    }
  }
}

expect_refused_everywhere <- function(problem, class, ...) {
  for (entry in names(entry_points)) {
    outcome <- tryCatch(entry_points[[entry]](problem), condition = identity)
    if (is.null(outcome)) next
    testthat::expect_true(inherits(outcome, class), label = paste(entry, "raises", class))
    for (text in c(...)) testthat::expect_match(toString(outcome$message), text, fixed = TRUE, label = entry)
  }
}
