# The duality gap in plain R, so that every package is judged by code that none of them shares.

# Minus infinity unless the matrix is positive definite.
log_determinant <- function(m) tryCatch(2 * sum(log(diag(chol(m)))), error = function(e) -Inf)

# The primal objective less the dual one, per variable, at the better of two dual points: the inverse moved into the
# box, and the same with the limits that the signs of `theta` ask for.
duality_gap <- function(s, theta, lambda) {
  log_det <- log_determinant(theta)
  if (!is.finite(log_det)) return(Inf)
  shift <- chol2inv(chol(theta)) - s
  inside <- sign(shift) * pmin(abs(shift), lambda)
  binding <- ifelse(theta == 0, inside, lambda * sign(theta))
  dual <- max(log_determinant(s + inside), log_determinant(s + binding))
  (sum(s * theta + lambda * abs(theta)) - log_det - dual) / nrow(s) - 1
}

# The worst gap of a path. Other packages return matrices that are not quite symmetric, so each is first averaged with
# its transpose.
worst_gap <- function(problem, precisions) {
  if (is.null(precisions)) return(NA_real_)
  symmetric <- lapply(lapply(precisions, as.matrix), function(theta) (theta + t(theta)) / 2)
  max(mapply(duality_gap, symmetric, problem$lambda, MoreArgs = list(s = problem$S)))
}
