# The soak's problems for several groups and for hidden factors. They are judged by tests/testthat/helper-models.R.

draw_model_options <- function(p) draw_solver_options(p)[c("penalize_diagonal", "tol", "max_sweeps", "threads")]

# The arguments for a table of `groups` groups, whose labels are in `by`.
draw_grouped_call <- function(p, groups) {
  arguments <- draw_data_arguments(p)
  rows <- sample.int(nrow(arguments$x), groups * nrow(arguments$x), replace = TRUE)
  for (name in intersect(c("x", "case_weights", "covariates"), names(arguments))) {
    values <- arguments[[name]]
    arguments[[name]] <- if (is.null(dim(values))) values[rows] else values[rows, , drop = FALSE]
  }
  shares <- stats::runif(groups) + 1
  c(arguments, list(by = sample(letters[seq_len(groups)], length(rows), replace = TRUE, prob = shares)))
}

# As judge_estimate(). `thetas` must be positive definite, `proved()` is plain R's gap, and `excess()` is how far a
# closer fit gets below this one.
judge_model <- function(thetas, gap, proved, excess) {
  for (theta in thetas) judge_shape(theta, 0)
  if (!isTRUE(gap >= 0)) fault("the gap is ", gap)
  if (any(vapply(thetas, log_determinant, 0) == -Inf)) return(FALSE)
  allowed <- gap * 1.001 + max(vapply(thetas, rounding_allowance, 0))
  if (isTRUE(proved() <= allowed)) return(TRUE)
  found <- tryCatch(suppressWarnings(excess()), glassox_no_solution = function(error) 0)
  if (found > 2 * allowed) fault("a gap of ", gap, " is really ", found)
  FALSE
}

model_verdict <- function(fit, proved, tol) {
  if (any(fit$converged & fit$gap > tol)) fault("a gap of ", max(fit$gap[fit$converged]), " is called converged")
  utils::capture.output(print(fit), print(summary(fit)))
  if (!all(fit$converged)) "unconverged" else if (all(proved)) "certified" else "certified, unconfirmed"
}

fit_groups <- function(p) {
  groups <- one_of(2:6, c(8, 4, 2, 1, 1))
  s <- if (chance(0.6)) replicate(groups, unname(draw_covariance(p)), simplify = FALSE)
  # Groups in units of their own are rare in practice.
  if (!is.null(s) && chance(0.9)) {
    s <- lapply(s, function(m) m * tcrossprod(sqrt(diag(s[[1]]) / pmax(diag(m), 1e-200))))
  }
  scale <- if (is.null(s)) 0.7 else typical_entry(s[[1]])
  arguments <- c(if (is.null(s)) draw_grouped_call(p, groups) else list(S = s), draw_model_options(p), given(
    lambda1 = draw_penalties(scale), lambda2 = draw_penalties(scale, 1), penalty = one_of(c("fused", "group")),
    group_weights = if (chance(0.2)) log_uniform(0.1, 10, groups), fuse_diagonal = if (chance(0.3)) chance(0.5)
  ))
  check_refusal <- function(error) {
    is_easy <- function(m) smallest_eigenvalue(stats::cov2cor(m)) > 1e-6
    if (!is.null(s) && all(vapply(s, is_easy, NA))) fault("a solution exists")
  }
  fit <- withCallingHandlers(do.call(joint_glasso, arguments), glassox_no_solution = check_refusal)
  estimates_of <- function(fit, k) lapply(fit$groups, function(group) unpack(group$precisions[[k]]))
  proved <- vapply(seq_along(fit$lambda), function(k) {
    thetas <- estimates_of(fit, k)
    problem <- problem_of_joint(fit, fit$lambda[k])
    judge_model(thetas, fit$gap[k], function() joint_duality_gap(thetas, problem), function() {
      closer <- joint_glasso(
        S = problem$s, lambda1 = fit$lambda[k], lambda2 = fit$lambda2, penalty = fit$penalty, tol = 1e-14,
        group_weights = fit$weights, penalize_diagonal = arguments$penalize_diagonal, fuse_diagonal = fit$fuse_diagonal
      )
      (joint_objective(thetas, problem) - joint_objective(estimates_of(closer, 1), problem)) / fit$p / sum(fit$weights)
    })
  }, NA)
  model_verdict(fit, proved, arguments$tol)
}

fit_factors <- function(p) {
  s <- if (chance(0.6)) draw_covariance(p)
  scale <- if (is.null(s)) 0.7 else typical_entry(s)
  lambda <- draw_penalties(scale, 1)
  mu <- if (chance(0.7) && lambda > 0) lambda * sqrt(p) * log_uniform(0.3, 3) else scale * log_uniform(0.01, 10)
  options <- draw_model_options(p)
  check_refusal <- function(error) {
    if (!is.null(s)) judge_no_solution(s, penalty_of(p, lambda, penalize_diagonal = options$penalize_diagonal))
  }
  arguments <- c(if (is.null(s)) draw_data_arguments(p) else list(S = s), options, lambda = lambda, mu = mu)
  fit <- withCallingHandlers(do.call(latent_glasso, arguments), glassox_no_solution = check_refusal)
  penalty <- penalty_of(fit$p, lambda, penalize_diagonal = options$penalize_diagonal)
  sparse <- function(fit) unpack(fit$network$precisions[[1]])
  objective <- function(other) latent_objective(sparse(other), other$low_rank, fit$S, penalty, mu)
  proved <- judge_model(
    list(sparse(fit), sparse(fit) - tcrossprod(unname(fit$low_rank))), fit$gap,
    function() latent_duality_gap(sparse(fit), fit$low_rank, fit$S, penalty, mu),
    function() {
      closer <- latent_glasso(
        S = fit$S, lambda = lambda, mu = mu, penalize_diagonal = options$penalize_diagonal, tol = 1e-14
      )
      (objective(fit) - objective(closer)) / fit$p
    }
  )
  model_verdict(fit, proved, options$tol)
}

# The recommended call, with groups or with factors.
select_models <- function(p) {
  p <- min(p, 10)
  arguments <- if (chance(0.5)) {
    draw_grouped_call(p, sample(2:4, 1))
  } else {
    c(draw_data_arguments(p), factors = one_of(list("auto", 1, 2), c(3, 1, 1)))
  }
  fit <- do.call(select_network, c(arguments, max_sweeps = 50))
  utils::capture.output(print(fit), print(summary(fit)))
  judge_finite(edge_list(fit)$partial_cor, "edge_list()")
  for (theta in c(precision(fit))) judge_shape(unname(as.matrix(theta)), 0)
  "finite table"
}
