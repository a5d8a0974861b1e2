# Judges and known truths for several groups and for hidden factors, in plain R and independent of the package.

soft_threshold <- function(values, by) sign(values) * pmax(abs(values) - by, 0)

# A joint problem. Below, `entries` have a row for each place in a matrix and a column for each group.
joint_problem <- function(s, lambda1, lambda2, penalty = "fused", weights = rep(1, length(s)),
                          penalize_diagonal = FALSE, fuse_diagonal = penalty == "fused" || penalize_diagonal) {
  is_off <- c(diag(nrow(s[[1]])) == 0)
  list(
    s = lapply(s, unname), weights = unname(weights), penalty = penalty,
    sparsity = lambda1 * (is_off | penalize_diagonal), similarity = lambda2 * (is_off | fuse_diagonal)
  )
}

problem_of_joint <- function(fit, lambda = fit$lambda, s = lapply(fit$groups, `[[`, "S")) {
  diagonal <- fit$groups[[1]]$settings$penalize_diagonal
  joint_problem(s, lambda, fit$lambda2, fit$penalty, fit$weights, diagonal, fit$fuse_diagonal)
}

as_entries <- function(matrices) do.call(cbind, lapply(matrices, function(m) c(as.matrix(m))))

as_matrices <- function(entries) lapply(seq_len(ncol(entries)), function(k) matrix(entries[, k], sqrt(nrow(entries))))

# The proximal map of `step` times the penalty. Fusion pulls the sorted values together, and isotonic regression, in
# its max-min form, restores their order.
joint_shrink <- function(entries, problem, step = 1) {
  similarity <- step * problem$similarity
  if (problem$penalty == "group") {
    entries <- soft_threshold(entries, step * problem$sparsity)
    return(entries * pmax(1 - similarity / pmax(sqrt(rowSums(entries^2)), 1e-300), 0))
  }
  count <- ncol(entries)
  places <- c(matrix(order(row(entries), entries), ncol = count, byrow = TRUE))
  pulled <- matrix(entries[places], ncol = count) - outer(similarity, 2 * seq_len(count) - count - 1)
  ordered <- array(-Inf, dim(pulled))
  for (first in seq_len(count)) {
    least <- Inf
    for (last in count:first) {
      least <- pmin(least, rowMeans(pulled[, first:last, drop = FALSE]))
      ordered[, last] <- pmax(ordered[, last], least)
    }
  }
  soft_threshold(replace(entries, places, ordered), step * problem$sparsity)
}

joint_objective <- function(thetas, problem) {
  entries <- as_entries(thetas)
  apart <- function(k) rowSums(abs(entries - entries[, k])) / 2
  is_fused <- problem$penalty == "fused"
  coupled <- if (is_fused) Reduce(`+`, lapply(seq_along(thetas), apart)) else sqrt(rowSums(entries^2))
  misfit <- colSums(entries * as_entries(problem$s)) - vapply(as_matrices(entries), log_determinant, 0)
  sum(problem$weights * misfit) + sum(problem$sparsity * abs(entries)) + sum(problem$similarity * coupled)
}

# Per variable and unit of weight. What the proximal map takes off any point is feasible for the dual.
joint_duality_gap <- function(thetas, problem) {
  thetas <- as_matrices(as_entries(thetas))
  objective <- joint_objective(thetas, problem)
  if (!is.finite(objective) || !all(vapply(thetas, isSymmetric, NA, tol = 0))) return(Inf)
  s <- as_entries(problem$s)
  weights <- rep(problem$weights, each = nrow(s))
  squared_units <- function(matrices) c(tcrossprod(diag(Reduce(`+`, matrices)) / length(matrices)))
  inverses <- as_entries(lapply(thetas, function(theta) chol2inv(chol(theta))))
  bound <- function(push) {
    point <- push * as_entries(thetas) + weights * (inverses - s)
    duals <- as_matrices(s + (point - joint_shrink(point, problem)) / weights)
    sum(problem$weights * vapply(duals, log_determinant, 0))
  }
  total <- nrow(thetas[[1]]) * sum(problem$weights)
  (objective - max(bound(squared_units(problem$s)), bound(1 / squared_units(thetas))) - total) / total
}

with_eigenvalues <- function(m, change) {
  parts <- eigen(m, symmetric = TRUE)
  parts$vectors %*% (change(parts$values) * t(parts$vectors))
}

# The minimiser of -log det(X) + tr(S X) + rho / 2 * ||X - centre||^2.
likelihood_step <- function(centre, s, rho) {
  with_eigenvalues(rho * centre - s, function(values) (values + sqrt(values^2 + 4 * rho)) / (2 * rho))
}

# Slow references, by the alternating direction method of multipliers.
joint_by_admm <- function(problem, steps = 400) {
  sparse <- debt <- 0 * as_entries(problem$s)
  for (step in seq_len(steps)) {
    dense <- as_entries(Map(likelihood_step, as_matrices(sparse - debt), problem$s, 1 / problem$weights))
    sparse <- joint_shrink(dense + debt, problem)
    debt <- debt + dense - sparse
  }
  as_matrices(sparse)
}

latent_by_admm <- function(s, penalty, mu, steps = 1500, rho = 0.5) {
  sparse <- low_rank <- debt <- 0 * unname(s)
  for (step in seq_len(steps)) {
    dense <- likelihood_step(sparse - low_rank - debt, unname(s), rho)
    sparse <- soft_threshold(dense + low_rank + debt, penalty / rho)
    low_rank <- with_eigenvalues(sparse - dense - debt, function(values) pmax(values - mu / rho, 0))
    debt <- debt + dense - sparse + low_rank
  }
  list(sparse = sparse, low_rank = low_rank)
}

# The low-rank part is tcrossprod(root), and `penalty` is a matrix.
latent_objective <- function(sparse, root, s, penalty, mu) {
  difference <- sparse - tcrossprod(root)
  sum(s * difference) - log_determinant(difference) + sum(penalty * abs(sparse)) + mu * sum(root^2)
}

# Per variable. The dual point is S + U, where U is within the penalty and has no eigenvalue below -mu.
latent_duality_gap <- function(sparse, root, s, penalty, mu) {
  sparse <- unname(as.matrix(sparse))
  objective <- latent_objective(sparse, root, s, penalty, mu)
  if (!is.finite(objective) || !identical(sparse, t(sparse))) return(Inf)
  bind <- function(u) ifelse(sparse == 0, pmax(pmin(u, penalty), -penalty), sign(sparse) * penalty)
  u <- bind(chol2inv(chol(sparse - tcrossprod(root))) - s)
  # At the solution, U is -mu times the identity on the span of the factors.
  onto <- if (ncol(root) > 0) tcrossprod(qr.Q(qr(root))) else 0 * sparse
  for (repair in 1:20) u <- bind(u - onto %*% u %*% onto - mu * onto)
  (objective - log_determinant(s + u * mu / max(mu, -smallest_eigenvalue(u)))) / nrow(s) - 1
}

gap_of_latent <- function(fit, s = fit$S) {
  penalty <- penalty_of(fit$p, fit$lambda, penalize_diagonal = fit$network$settings$penalize_diagonal)
  latent_duality_gap(precision(fit), fit$low_rank, s, penalty, fit$mu)
}

# Precision matrices with 1.5 p edges each, of which a share is each one's `own` and the rest are equal in all.
random_precisions <- function(p, count, own = 0) {
  private <- round(1.5 * p * own)
  owner <- rep(0:count, c(round(1.5 * p) - private, rep(private, count)))
  places <- sample(which(upper.tri(diag(p))), length(owner))
  values <- sample(c(-1, 1), length(owner), replace = TRUE) * stats::runif(length(owner), 0.2, 0.4)
  links <- lapply(seq_len(count), function(k) replace(matrix(0, p, p), places, values * owner %in% c(0, k)))
  links <- lapply(links, function(m) m + t(m))
  lapply(links, function(m) diag(p) + m * min(1, -0.8 / vapply(links, smallest_eigenvalue, 0)))
}

rows_with_covariance <- function(n, sigma) matrix(stats::rnorm(n * nrow(sigma)), n) %*% chol(sigma)

# `n` is one size for all the groups, or one for each.
known_groups <- function(p, n, groups = 2, own = 0.1, seed = 1) {
  withr::local_seed(seed)
  theta <- random_precisions(p, groups, own)
  x <- Map(rows_with_covariance, rep_len(n, groups), lapply(theta, solve))
  list(theta = theta, x = do.call(rbind, x), by = rep(letters[seq_len(groups)], rep_len(n, groups)))
}

# The factors add about `strength` to each variance.
known_factors <- function(p, n, factors, strength = 1, seed = 1) {
  withr::local_seed(seed)
  theta <- random_precisions(p, 1)[[1]]
  loadings <- matrix(stats::rnorm(p * factors, sd = sqrt(strength / max(factors, 1))), p)
  list(theta = theta, loadings = loadings, x = rows_with_covariance(n, solve(theta) + tcrossprod(loadings)))
}

# The F1 score and the share of false edges, over lists of matrices.
edge_recovery <- function(estimates, truths) {
  is_pair <- c(upper.tri(truths[[1]]))
  found <- as_entries(estimates)[is_pair, ] != 0
  real <- as_entries(truths)[is_pair, ] != 0
  c(f1 = 2 * sum(found & real) / (sum(found) + sum(real)), false = sum(found & !real) / max(sum(found), 1))
}
