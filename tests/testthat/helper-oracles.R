# Judges of an answer, in plain R and independent of the package.

# The p x p penalty that a fit's arguments describe.
penalty_of <- function(p, lambda, weights = NULL, penalize_diagonal = TRUE, zero = NULL) {
  penalty <- matrix(if (is.null(weights)) lambda else ifelse(is.infinite(weights), Inf, lambda * weights), p, p)
  own <- diag(penalty)
  if (!is.null(zero)) penalty[rbind(zero, zero[, 2:1])] <- Inf
  diag(penalty) <- if (penalize_diagonal) own else 0
  penalty
}

# -Inf unless `m` is positive definite.
log_determinant <- function(m) tryCatch(2 * sum(log(diag(chol(m)))), error = function(e) -Inf)

primal_objective <- function(s, theta, penalty) {
  -log_determinant(theta) + sum(s * theta) + sum((penalty * abs(theta))[theta != 0])
}

# By weak duality, log det(W) + p is below the optimum for every W within the penalty of S. This is the distance from
# the objective at `theta` to the better of two such bounds, per variable. It is Inf unless `theta` is exactly
# symmetric and positive definite.
duality_gap <- function(s, theta, penalty) {
  theta <- unname(as.matrix(theta))
  if (!all(is.finite(theta)) || !identical(theta, t(theta)) || log_determinant(theta) == -Inf) return(Inf)
  # Powers of two change the units without rounding.
  units <- tcrossprod(2^round(log2(diag(theta)) / 2))
  theta <- theta / units
  s <- unname(s) * units
  penalty <- penalty * units

  projected <- pmax(pmin(chol2inv(chol(theta)), s + penalty), s - penalty)
  on_the_faces <- ifelse(theta == 0, projected, s + sign(theta) * penalty)
  bound <- max(log_determinant(projected), log_determinant(on_the_faces)) + nrow(s)
  (primal_objective(s, theta, penalty) - bound) / nrow(s)
}

smallest_eigenvalue <- function(m) min(eigen(m, symmetric = TRUE, only.values = TRUE)$values)

# The largest difference between two matrices, in the units where `b` has a unit diagonal.
scaled_distance <- function(a, b) max(abs(as.matrix(a) - as.matrix(b)) / tcrossprod(sqrt(diag(as.matrix(b)))))

# The allowance is for the rounding error of duality_gap() itself.
expect_certified <- function(s, theta, penalty, tol = 1e-9, label = "the duality gap") {
  testthat::expect_lte(duality_gap(s, theta, penalty), tol + 1e-11, label = label)
}

expect_path_certified <- function(fit, s = fit$S) {
  settings <- fit$settings
  gaps <- vapply(fit$lambda, function(lambda) {
    penalty <- penalty_of(fit$p, lambda, settings$weights, settings$penalize_diagonal, settings$zero)
    duality_gap(s, precision(fit, lambda), penalty)
  }, 0)
  testthat::expect_lte(max(gaps), settings$tol + 1e-11)
  testthat::expect_true(all(fit$converged))
}

expect_inverse <- function(covariance, precision, label = "the distance from the identity") {
  units <- tcrossprod(sqrt(diag(precision)))
  product <- (covariance * units) %*% (precision / units)
  testthat::expect_lt(max(abs(product - diag(nrow(product)))), 1e-6, label = label)
}

# `code` must raise an error of this class, whose message has each of the texts in `...`.
expect_classed_error <- function(code, class, ...) {
  error <- testthat::expect_error(code, class = class)
  for (text in c(...)) testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
  invisible(error)
}

expect_input_error <- function(code, ...) expect_classed_error(code, "glassox_input_error", ...)
