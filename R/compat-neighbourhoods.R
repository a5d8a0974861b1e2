# `approx = TRUE`: one lasso for each variable. The results have the shape of solve_dense() and solve_dense_path().

select_neighbourhoods <- function(problem, thr) {
  check_dense_memory(problem$p, 1L)
  tol <- check_number(thr, "thr", 0)
  fit <- native_neighbourhoods(problem$s, full_penalty(problem), tol, problem$max_sweeps, problem$threads)
  check_kernel_result(fit$coefficients, fit$converged, "s", problem$args[3L])
  coefficients <- with_variable_names(fit$coefficients, problem$variables)
  list(
    precision = coefficients, covariance = array(0, dim(coefficients), dimnames(coefficients)),
    objective = NA_real_, gap = NA_real_, converged = fit$converged, del = if (fit$converged) 0 else Inf,
    sweeps = fit$passes, edges = sum(coefficients != 0 | t(coefficients) != 0) / 2
  )
}

neighbourhood_path <- function(problem, rholist, thr) {
  check_dense_memory(problem$p, length(rholist))
  zeros <- with_variable_names(array(0, c(problem$p, problem$p, length(rholist))), problem$variables)
  path <- list(precision = zeros, covariance = zeros)
  for (k in seq_along(rholist)) {
    fit <- select_neighbourhoods(set_rho(problem, rholist[k]), thr)
    path$precision[, , k] <- fit$precision
    for (field in c("gap", "converged", "sweeps", "edges")) path[[field]] <- c(path[[field]], fit[[field]])
  }
  path
}

warn_of_unused_by_approx <- function(precision, covariance, nobs = NULL) {
  given <- c(if (!is.null(nobs)) "`nobs`", hint_names(precision, covariance))
  if (length(given) > 0L) {
    no_effect_warning(given, "with `approx = TRUE`", "Neighbourhood selection has no likelihood and no warm start.")
  }
}

# A problem has weights only with lambda = 1.
full_penalty <- function(problem) {
  penalty <- if (is.null(problem$weights)) matrix(problem$lambda, problem$p, problem$p) else problem$weights
  if (!is.null(problem$zero)) penalty[rbind(problem$zero, problem$zero[, 2:1])] <- Inf
  penalty
}
