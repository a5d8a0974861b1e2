# The timing study of Mazumder and Hastie (2012). As there, a time is that of the sweeps alone, on one thread and
# without screening, and a penalty is done when a sweep changes the objective by less than 10^-digits of itself.

sweep_histories <- function(s, lambda, method, digits) {
  glassox:::native_solve(
    s, lambda = lambda, method = method, objective_tol = 10^-digits, objectives = TRUE, screen = FALSE, threads = 1L
  )$history
}

# The seconds and sweeps of all the histories, with each cut where the rule is first met.
cost_until <- function(histories, digits) {
  costs <- vapply(histories, function(history) {
    change <- abs(diff(history$objective) / head(history$objective, -1))
    sweeps <- min(which(change <= 10^-digits) + 1, length(history$objective))
    c(seconds = sum(history$seconds[seq_len(sweeps)]), sweeps = sweeps)
  }, numeric(2))
  data.frame(digits = digits, as.list(rowSums(costs)))
}

# A cold run passes the looser tolerance on its way to the tighter; a warm path's starts depend on the tolerance.
time_variants <- function(problem, method, side, all_digits, histories) {
  cold <- lapply(problem$lambda, function(lambda) histories(problem$S, lambda, method, max(all_digits))[[1]])
  do.call(rbind, lapply(all_digits, function(digits) {
    warm <- histories(problem$S, problem$lambda, method, digits)
    data.frame(variant = paste0(side, c("-Cold", "-Warm")), rbind(cost_until(cold, digits), cost_until(warm, digits)))
  }))
}

share_of_zeros <- function(problem) {
  edges <- glassox::glassox(S = problem$S, lambda = problem$lambda, tol = 1e-6)$edges
  100 * mean(1 - edges / choose(nrow(problem$S), 2))
}

time_study <- function(problem, all_digits, histories = sweep_histories) {
  dual <- time_variants(problem, "glasso", "Dual", all_digits, histories)
  primal <- time_variants(problem, "dpglasso", "Primal", all_digits, histories)
  data.frame(rbind(dual, primal), zeros = share_of_zeros(problem))
}

# The sample sizes are those of the paper's tables, which have 300 for p = 200 where its text has 500.
paper_sample_sizes <- list(`200` = c(50, 200, 300), `500` = c(200, 500, 800), `800` = c(500, 800, 1000),
                           `1000` = c(500, 1000, 1500))

synthetic_study <- function(settings, section, histories) {
  models <- list(type1 = type1_precision, type2 = type2_precision)
  for (p in sizes(settings[["p"]], c(200, 500), all = c(200, 500, 800, 1000))) {
    for (n in sizes(settings[["n"]], paper_sample_sizes[[as.character(p)]])) {
      for (model in choose_from(names(models), settings$workloads)) {
        record(settings, section, list(model = model, p = p, n = n),
               time_study(paper_path(cov(model_data(models[[model]], p, n))), 4:5, histories))
      }
    }
  }
  show_paper(settings, section)
}

paper_synthetic <- function(settings) synthetic_study(settings, "paper", sweep_histories)

# Type-1's share of zeros over three draws, by the paper's recipe and with its B + B' not halved.
paper_zeros <- function(settings) {
  zeros_of <- function(seed, n, scale) {
    set.seed(seed)
    theta <- type1_precision(200, scale)
    share_of_zeros(paper_path(cov(draw_gaussian(n, theta))))
  }
  for (n in paper_sample_sizes[["200"]]) {
    for (scale in c(0.5, 1)) {
      record(settings, "zeros", list(p = 200, n = n, scale = scale),
             data.frame(seed = 1:3, zeros = vapply(1:3, zeros_of, 0, n, scale)))
    }
  }
  show_recorded(settings, "zeros", function(rows) zeros_table(rows, read_results("published", "vignettes/results")))
}

paper_colon <- function(settings) {
  problem <- try_workload("colon", workloads(settings$data)$colon)
  if (is.null(problem)) return()
  record(settings, "paper", list(model = "colon", p = nrow(problem$S), n = 62), time_study(problem, 3:4))
  show_paper(settings)
}

# Symmetric Gaussian with half its off-diagonal entries zero, lifted to a smallest eigenvalue of zero.
half_sparse_semidefinite <- function(p) {
  a <- matrix(rnorm(p * p), p)
  dropped <- upper.tri(a) & runif(p * p) < 0.5
  a <- (a + t(a)) / 2 * !(dropped | t(dropped))
  a - diag(min(eigen(a, symmetric = TRUE, only.values = TRUE)$values), p)
}

noisy_covariance <- function(p, tau) {
  set.seed(1)
  chol2inv(chol(half_sparse_semidefinite(p) + diag(tau, p))) + half_sparse_semidefinite(p)
}

# The appendix gives no grid and no tolerance, so those of the main study are used. The model has no sample size.
paper_noisy <- function(settings) {
  for (p in sizes(settings[["p"]], 300, all = c(300, 500, 800, 1000))) {
    for (tau in c(1, 4)) {
      record(settings, "paper", list(model = paste0("noisy, tau = ", tau), p = p, n = 0),
             time_study(paper_path(noisy_covariance(p, tau)), 4:5))
    }
  }
  show_paper(settings)
}

show_paper <- function(settings, section = "paper") {
  show_recorded(settings, section, function(rows) paper_table(rows, read_results("published", "vignettes/results")))
}
