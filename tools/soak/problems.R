# The kinds of problem. Each draws one, fits it, and gives a verdict for outcome_of().

fit_covariance <- function(p) {
  s <- draw_covariance(p)
  options <- c(draw_fit_options(p, typical_entry(s)), given(start = if (chance(0.15)) draw_start(p)))
  # A limit that is too small for dense matrices leads to the sparse route, or to a refusal.
  withr::local_options(glassox.memory_limit = if (chance(0.1)) p^2 * log_uniform(20, 200) + 1000)
  check_refusal <- function(error) {
    if (options$penalty != "lasso" || is.null(error$lambda)) return()
    judge_no_solution(s, penalty_of(p, error$lambda, options$weights, options$penalize_diagonal, options$zero))
  }
  fit <- withCallingHandlers(do.call(glassox, c(list(S = s), options)), glassox_no_solution = check_refusal)
  options(glassox.memory_limit = NULL)
  judge_fit(fit)
}

fit_observations <- function(p) judge_fit(do.call(glassox, draw_call(p)))

# Only large problems reach these routes by themselves, so they are forced.
force_route <- function(p) {
  z <- draw_observations(p)
  z <- unname(if (chance(0.7)) z / rep(sqrt(colSums(z^2)), each = nrow(z)) else z)
  s <- crossprod(z)
  options <- draw_solver_options(p)
  route <- one_of(c("sparse", "dense"), c(3, 1))
  if (route == "sparse") options$method <- one_of(c("auto", "dpglasso"))
  lambda <- sort(unique(draw_penalties(typical_entry(s))), decreasing = TRUE)
  path <- do.call(glassox:::native_solve, c(
    if (chance(0.5)) list(s = s) else list(z = z), options, list(lambda = lambda, route = route, screen = chance(0.7))
  ))
  penalty_at <- function(value) penalty_of(p, value, options$weights, options$penalize_diagonal, options$zero)
  estimates <- Map(function(packed, value, gap) {
    list(s = s, theta = unpack(packed), penalty = penalty_at(value), gap = gap)
  }, path$precision, path$lambda, path$gap)
  verdict <- judge_estimates(estimates, path$converged, options$tol)
  if (!is.null(path$failure)) judge_no_solution(s, penalty_at(path$failure$lambda))
  glassox:::report_path(path, list(s = s), options, is_default = FALSE)
  verdict
}

fit_like_others <- function(p) {
  s <- draw_covariance(p)
  rho <- draw_penalties(typical_entry(s), 1) * one_of(list(1, log_uniform(0.3, 3, p), draw_weights(p)), c(4, 1, 1))
  rho[is.nan(rho)] <- Inf
  penalty <- if (is.matrix(rho)) rho else if (length(rho) == 1) matrix(rho, p, p) else tcrossprod(sqrt(rho))
  start <- if (chance(0.3)) draw_start(p)
  warmth <- if (is.null(start)) "cold" else "warm"
  name <- one_of(c("glasso", "glassoFast", "dpglasso", "pglasso"), c(3, 1, 1, 1))
  zero <- if (name == "glasso" && chance(0.2)) draw_pairs(p)
  penalize_diagonal <- name != "glasso" || chance(0.6)
  fit <- switch(
    name,
    glasso = glasso(s, rho, zero = zero, penalize.diagonal = penalize_diagonal, start = warmth, wi.init = start),
    glassoFast = glassoFast(s, rho, start = warmth, wi.init = start),
    match.fun(name)(s, X = start, rho = rho)
  )
  penalty <- penalty_of(p, 1, penalty, penalize_diagonal, zero)
  estimate <- list(s = s, theta = if (is.null(fit[["X"]])) fit$wi else fit[["X"]], penalty = penalty, gap = fit$gap)
  # Each has its own stopping rule, so only the gap that it states is judged.
  judge_estimates(list(estimate), fit$converged, Inf)
}

fit_paths_like_others <- function(p) {
  s <- draw_covariance(p)
  rholist <- draw_penalties(typical_entry(s), 3)
  fit <- if (chance(0.5)) glassopath(s, rholist, trace = 0) else dpglassopath(s, rholist)
  thetas <- if (is.null(fit[["X"]])) fit$wi else fit[["X"]]
  estimates <- lapply(seq_along(fit$rholist), function(k) {
    list(s = s, theta = matrix(thetas[, , k], p), penalty = matrix(fit$rholist[k], p, p), gap = fit$gap[k])
  })
  judge_estimates(estimates, fit$converged, Inf)
}

# What is done with a fit, or around one.
use_fit <- function(p) {
  p <- min(p, 10)
  arguments <- draw_call(p)
  data <- arguments[names(arguments) %in% c("x", "missing", "correlation", "standardize", "case_weights", "max_sweeps")]
  path <- c(arguments[setdiff(names(arguments), c("lambda", "nlambda"))], nlambda = 4)
  fit <- switch(
    one_of(c("ebic", "refit", "network", "cv", "stars", "bootstrap", "test"), c(4, 4, 2, 1, 1, 1, 2)),
    ebic = select_ebic(do.call(glassox, path), gamma = stats::runif(1), refit = chance(0.5)),
    refit = return(judge_refit(select_ebic(do.call(glassox, path)))),
    network = do.call(select_network, data),
    cv = do.call(select_cv, c(path, folds = 3)),
    stars = do.call(select_stars, c(path, subsamples = 3)),
    bootstrap = return(judge_table(do.call(bootstrap_edges, c(data, lambda = stats::runif(1), resamples = 4)))),
    test = return(judge_table(do.call(test_edges, data)))
  )
  utils::capture.output(print(fit), print(summary(fit)))
  judge_finite(partial_cor(fit), "partial_cor()")
  judge_finite(edge_list(fit)$partial_cor, "edge_list()")
  judge_finite(predict(fit, data$x), "predict()")
  judge_finite(simulate(fit, 3), "simulate()")
  judge_fit(fit)
}

judge_refit <- function(fit) {
  refitted <- refit(fit)
  penalty <- unname(ifelse(as.matrix(precision(fit)) == 0, Inf, 0))
  estimate <- list(s = refitted$S, theta = precision(refitted), penalty = penalty, gap = refitted$gap)
  judge_estimates(list(estimate), refitted$converged, refitted$settings$tol)
}

# A table of edges has no certificate.
judge_table <- function(table) {
  judge_finite(as.numeric(unlist(Filter(is.numeric, as.data.frame(table)))), "the table")
  "finite table"
}

problem_kinds <- list(
  covariance = fit_covariance, observations = fit_observations, routes = force_route, others = fit_like_others,
  other_paths = fit_paths_like_others, uses = use_fit, groups = fit_groups, factors = fit_factors,
  selections = select_models
)
problem_shares <- c(35, 28, 18, 13, 2, 4, 8, 8, 2)

soak_one <- function(seed) {
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  kind <- one_of(names(problem_kinds), problem_shares)
  p <- draw_size()
  started <- proc.time()[["elapsed"]]
  outcome <- outcome_of(function() problem_kinds[[kind]](p))
  list(
    seed = seed, kind = kind, p = p, outcome = c(outcome), seconds = proc.time()[["elapsed"]] - started,
    message = paste0("", attr(outcome, "message"))
  )
}
