# The paper's timing study on the paper's own algorithms: no shuffling, extrapolation or single precision, cyclic
# coordinate descent in each block, and only those quadratic programs timed.

textbook_cold_start <- function(s, lambda, is_primal) {
  if (is_primal) return(list(covariance = diag(diag(s) + lambda), other = diag(1 / (diag(s) + lambda))))
  list(covariance = s + diag(lambda, nrow(s)), other = 0 * s)
}

# For GLASSO, the paper takes the precision to be the inverse of the working covariance.
textbook_objective <- function(s, lambda, is_primal, state) {
  root <- chol(if (is_primal) state$other else state$covariance)
  theta <- if (is_primal) state$other else chol2inv(root)
  (if (is_primal) -2 else 2) * sum(log(diag(root))) + sum(s * theta) + lambda * sum(abs(theta))
}

# Sweeps from `state` until the paper's rule is met. Gives the last `state`, and a `history` as sweep_histories() does.
textbook_fit <- function(s, lambda, is_primal, state, digits, max_sweeps = 1000) {
  diag(state$covariance) <- diag(s) + lambda
  objective <- seconds <- numeric()
  for (k in seq_len(max_sweeps)) {
    state <- glassox:::native_textbook_sweep(s, lambda, is_primal, state$covariance, state$other)
    seconds[k] <- state$seconds
    objective[k] <- textbook_objective(s, lambda, is_primal, state)
    if (k > 1 && abs(objective[k] / objective[k - 1] - 1) <= 10^-digits) {
      return(list(state = state, history = list(objective = objective, seconds = seconds)))
    }
  }
  stop("no convergence in ", max_sweeps, " sweeps at lambda = ", lambda)
}

# As sweep_histories(). Each penalty starts from all that the last one left, though GLASSO's is then outside its box.
textbook_histories <- function(s, lambda, method, digits) {
  is_primal <- method == "dpglasso"
  fit <- list(state = textbook_cold_start(s, lambda[1], is_primal))
  histories <- list()
  for (k in seq_along(lambda)) {
    fit <- textbook_fit(s, lambda[k], is_primal, fit$state, digits)
    histories[[k]] <- fit$history
  }
  histories
}

paper_textbook <- function(settings) synthetic_study(settings, "textbook", textbook_histories)
