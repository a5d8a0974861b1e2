# What counts as a fault. The estimates are judged by tests/testthat/helper-oracles.R.

fault <- function(...) stop(errorCondition(paste0(...), class = "soak_fault"))

# Making a sparse Matrix takes longer than most of these fits.
unpack <- function(packed) {
  p <- length(packed$p) - 1
  columns <- rep(seq_len(p), diff(packed$p))
  replace(matrix(0, p, p), cbind(c(packed$i + 1, columns), c(columns, packed$i + 1)), packed$x)
}

# The gap that plain R can resolve: its rounding error grows with the condition number.
rounding_allowance <- function(theta) {
  values <- eigen(stats::cov2cor(theta), symmetric = TRUE, only.values = TRUE)$values
  1e-11 + 50 * .Machine$double.eps * values[1] / max(values[length(values)], 1e-300)
}

judge_shape <- function(theta, penalty) {
  if (!all(is.finite(theta)) || !identical(theta, t(theta))) fault("the estimate is not finite and symmetric")
  if (any(theta[is.infinite(penalty)] != 0)) fault("a forbidden edge is present")
  if (log_determinant(theta) == -Inf && rounding_allowance(theta) < 1) fault("the estimate is not positive definite")
}

# Whether plain R can prove the `gap` that is claimed for `theta`. Its dual point may be worse than the solver's, so
# failing to is a fault only if some other matrix beats `theta` by more than that gap. `s` is NULL if it is not known.
judge_estimate <- function(s, theta, penalty, gap) {
  theta <- unname(as.matrix(theta))
  judge_shape(theta, penalty)
  if (!isTRUE(gap >= 0)) fault("the gap is ", gap)
  if (is.null(s) || log_determinant(theta) == -Inf) return(FALSE)
  allowed <- gap * 1.001 + rounding_allowance(theta)
  if (duality_gap(s, theta, penalty) <= allowed) return(TRUE)
  rivals <- glassox:::native_solve(unname(s), lambda = 1, weights = penalty, tol = 1e-14, threads = 1)$precision
  for (rival in lapply(rivals, unpack)) {
    excess <- (primal_objective(s, theta, penalty) - primal_objective(s, rival, penalty)) / nrow(s)
    if (excess > allowed + rounding_allowance(rival)) fault("a gap of ", gap, " is really ", excess)
  }
  FALSE
}

# "certified" needs every estimate to meet `tol`, and plain R to agree.
judge_estimates <- function(estimates, converged, tol) {
  proved <- vapply(estimates, do.call, NA, what = judge_estimate)
  gaps <- vapply(estimates, `[[`, 0, "gap")
  if (any(converged & gaps > tol)) fault("a gap of ", max(gaps[converged]), " is called converged")
  if (!all(converged)) "unconverged" else if (all(proved)) "certified" else "certified, unconfirmed"
}

judge_fit <- function(fit) {
  settings <- fit$settings
  estimates <- lapply(seq_along(fit$lambda), function(k) {
    lambda <- fit$lambda[k]
    is_plain <- settings$penalty == "lasso" && is.null(fit$refit_of)
    penalty <- if (!is_plain) unname(penalty_matrix(fit, lambda)) else
      penalty_of(fit$p, lambda, settings$weights, settings$penalize_diagonal, settings$zero)
    # Penalised EM has an S for each penalty, and the fit keeps only the last.
    is_kept <- !isTRUE(fit$data$em$penalised) || (k == length(fit$lambda) && !inherits(fit, "glassox_selection"))
    list(s = if (is_kept) fit$S, theta = unpack(fit$precisions[[k]]), penalty = penalty, gap = fit$gap[k])
  })
  judge_estimates(estimates, fit$converged, settings$tol)
}

# There is a solution for certain if S, with the penalty on its diagonal, is well inside the positive definite cone.
judge_no_solution <- function(s, penalty) {
  lifted <- s + diag(diag(penalty), nrow(s))
  if (all(diag(lifted) > 1e-150) && smallest_eigenvalue(stats::cov2cor(lifted)) > 1e-6) fault("a solution exists")
}

# Matrix's as.matrix() would strip the class from an error in its argument, so that is evaluated first.
judge_finite <- function(values, what) {
  force(values)
  if (!all(is.finite(as.matrix(values)))) fault(what, " is not finite")
}

# How `attempt()` ends. It gives its verdict on the answer, unless a condition of the package ends it first.
outcome_of <- function(attempt, seconds = 60) {
  warned <- NULL
  note_warning <- function(warning) {
    if (!inherits(warning, "glassox_warning")) fault("a warning without a class: ", conditionMessage(warning))
    warned <<- c(warned, class(warning)[1])
    invokeRestart("muffleWarning")
  }
  on.exit(setTimeLimit())
  setTimeLimit(elapsed = seconds)
  tryCatch({
    verdict <- withCallingHandlers(suppressMessages(attempt(), "glassox_message"), warning = note_warning)
    if (verdict == "unconverged" && !"glassox_not_converged" %in% warned) fault("no convergence, and no warning")
    if (is.null(warned)) verdict else structure("warned", message = toString(unique(warned)))
  }, error = function(error) {
    is_expected <- inherits(error, "glassox_error") && !inherits(error, "glassox_internal_error")
    if (is_expected) structure(class(error)[1], message = conditionMessage(error)) else
      paste("FAULT:", conditionMessage(error))
  })
}
