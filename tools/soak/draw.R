# Random inputs, from tame to nasty. They use the random stream as they find it.

chance <- function(probability) stats::runif(1) < probability
one_of <- function(choices, weights = NULL) choices[[sample.int(length(choices), 1, prob = weights)]]
log_uniform <- function(from, to, count = 1) exp(stats::runif(count, log(from), log(to)))
normal_matrix <- function(rows, columns) matrix(stats::rnorm(rows * columns), rows, columns)

# A few are large enough for a pool of threads.
draw_size <- function() if (chance(0.0005)) sample(100:110, 1) else one_of(1:24, c(0.05, pmin(1 / 6, 6 / (2:24)^2)))

draw_observations <- function(p, n = max(3, round(p * log_uniform(0.4, 20)))) {
  x <- normal_matrix(n, p)
  x <- switch(
    one_of(c("noise", "chain", "factors", "blocks", "heavy")),
    noise = x,
    chain = x %*% chol(stats::toeplitz(one_of(c(-0.7, 0.5, 0.9, 0.99))^(seq_len(p) - 1))),
    factors = log_uniform(0.02, 2) * x + normal_matrix(n, 2) %*% normal_matrix(2, p),
    blocks = x + normal_matrix(n, 4)[, sample.int(4, p, replace = TRUE), drop = FALSE],
    heavy = (x + stats::rnorm(n)) / sqrt(stats::rchisq(n, 2))
  )
  if (p > 1 && chance(0.08)) x[, p] <- x[, 1] + one_of(c(0, 1e-8, 1e-4)) * x[, p]
  if (chance(0.01)) x[, 1] <- 3
  if (chance(0.2)) x <- x * rep(log_uniform(1e-3, 1e3, p), each = n)
  if (chance(0.03)) x <- x * 10^sample(-60:60, 1)
  if (chance(0.5)) colnames(x) <- paste0("v", seq_len(p))
  x
}

draw_covariance <- function(p) {
  x <- draw_observations(p)
  s <- if (chance(0.5)) stats::cov(x) else suppressWarnings(stats::cor(x))
  s[is.na(s)] <- 0
  if (chance(0.12)) {
    # Indefinite, like pairwise correlations.
    errors <- normal_matrix(p, p) * log_uniform(0.01, 0.5) * tcrossprod(sqrt(diag(s)))
    s <- s + (errors + t(errors)) * (1 - diag(p))
  }
  if (chance(0.05)) s <- signif(s, 2)
  s
}

# Observations as users hold them: with ordinal columns, and with gaps if `has_gaps`.
draw_table <- function(p, has_gaps, is_ordinal) {
  x <- draw_observations(p)
  for (j in which(stats::runif(p) < if (is_ordinal) 0.7 else 0.03)) {
    x[, j] <- findInterval(rank(x[, j]) / nrow(x), sort(stats::runif(sample.int(5, 1), 0.1, 0.9)))
  }
  if (has_gaps) x[stats::runif(length(x)) < log_uniform(0.005, 0.3)] <- NA
  if (chance(0.15)) as.data.frame(x) else x
}

draw_weights <- function(p) {
  weights <- matrix(log_uniform(0.1, 10, p^2), p)
  for (special in c(0, Inf)) if (chance(0.4)) weights[stats::runif(p^2) < stats::runif(1, 0, 0.5)] <- special
  weights[lower.tri(weights)] <- t(weights)[lower.tri(weights)]
  diag(weights)[is.infinite(diag(weights))] <- 1
  weights
}

draw_pairs <- function(p) matrix(sample.int(p, 2 * sample.int(2 * p, 1), replace = TRUE), ncol = 2)

draw_start <- function(p) crossprod(normal_matrix(p + 2, p)) * log_uniform(1e-3, 1e3) + diag(0.1, p)

draw_penalties <- function(scale, count = one_of(c(1, 2, 7), c(16, 3, 1))) {
  values <- scale * log_uniform(if (chance(0.15)) 1e-5 else 0.02, 1.3, count)
  if (chance(0.04)) values[1] <- 0
  values
}

typical_entry <- function(s) max(stats::median(abs(s)), 1e-3 * min(diag(s)), 1e-200) * 2

# The list of those arguments whose value is not NULL.
given <- function(...) Filter(Negate(is.null), list(...))

draw_solver_options <- function(p) {
  given(
    method = one_of(c("auto", "glasso", "pglasso", "dpglasso"), c(2, 1, 1, 1)),
    weights = if (chance(0.2)) draw_weights(p),
    zero = if (chance(0.15)) draw_pairs(p),
    penalize_diagonal = chance(0.6),
    tol = one_of(c(1e-9, 1e-4, 1e-12), c(8, 1, 1)),
    max_sweeps = one_of(c(1000, 100, 1, 3), c(6, 3, 0.5, 0.5)),
    threads = one_of(c(1, 2, 5), c(6, 3, 1))
  )
}

draw_fit_options <- function(p, scale) {
  penalty <- one_of(c("lasso", "adaptive", "scad", "mcp"), c(5, 1, 1, 1))
  c(
    draw_solver_options(p),
    if (chance(0.12)) list(nlambda = sample.int(8, 1)) else list(lambda = draw_penalties(scale)),
    given(penalty = penalty, shape = if (penalty != "lasso" && chance(0.3)) stats::runif(1, 2.05, 5))
  )
}

draw_data_arguments <- function(p) {
  missing <- one_of(c("fail", "complete", "pairwise", "em"), c(4, 1, 2, 2))
  kinds <- c("pearson", "spearman", "kendall", "npn", "polychoric", "kendall_sine")
  correlation <- if (missing == "em") "pearson" else one_of(kinds, c(3, 1, 1, 1, 2, 1))
  x <- draw_table(p, missing != "fail", correlation == "polychoric")
  given(
    x = x, missing = missing, correlation = correlation, standardize = correlation != "pearson" || chance(0.8),
    case_weights = if (chance(0.15)) one_of(list(stats::rpois(nrow(x), 2), stats::rexp(nrow(x))))
  )
}

# The arguments of glassox() for a table.
draw_call <- function(p) {
  arguments <- c(draw_data_arguments(p), draw_fit_options(p, 0.7))
  # The limit holds for EM, for reweighting and for sweeps, each inside the one before.
  if (arguments$missing == "em") arguments$max_sweeps <- min(arguments$max_sweeps, if (p > 8) 15 else 50)
  arguments
}
