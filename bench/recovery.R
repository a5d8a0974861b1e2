# How well the edges of known networks are found, and whether tests of them hold their level. Neither depends on the
# load of the machine.

# Each gives a matrix that is not zero at its edges: for ours, the precision of the standardised variables.
edge_finders <- function() {
  ours <- function(select) function(x) glassox::precision(select(x))
  list(
    select_network = ours(glassox::select_network),
    lower_threshold = ours(function(x) glassox::select_network(x, threshold = 0.4)),
    select_ebic = ours(function(x) glassox::select_ebic(glassox::glassox(x))),
    select_cv = ours(function(x) {
      glassox::select_cv(x, penalize_diagonal = FALSE, nlambda = 15, lambda_min_ratio = 0.05)
    }),
    qgraph = function(x) qgraph::EBICglasso(cor(x), nrow(x)),
    huge = function(x) huge::huge.select(huge::huge(x, verbose = FALSE), verbose = FALSE)$refit
  )
}

# The Kullback-Leibler divergence of the estimate from the truth, per variable.
divergence <- function(estimate, x, theta) {
  product <- solve(theta, estimate / tcrossprod(apply(x, 2, sd)))
  (sum(diag(product)) - c(determinant(product)$modulus)) / (2 * ncol(x)) - 0.5
}

judge_edges <- function(method, x, theta) {
  estimate <- as.matrix(suppressWarnings(suppressMessages(edge_finders()[[method]](x))))
  found <- estimate[upper.tri(theta)] != 0
  real <- theta[upper.tri(theta)] != 0
  c(
    f1 = 2 * sum(found & real) / sum(found, real), false = sum(found & !real) / max(sum(found), 1),
    divergence = if (method %in% c("qgraph", "huge")) NA else divergence(estimate, x, theta)
  )
}

judge_tests <- function(x, theta) {
  tests <- suppressWarnings(glassox::test_edges(x))
  true <- -cov2cor(theta)[cbind(as.integer(substring(tests$from, 2)), as.integer(substring(tests$to, 2)))]
  covers <- tests$lower <= true & true <= tests$upper
  found <- tests$p_adjusted <= 0.1
  c(
    zeros_covered = mean(covers[true == 0]), edges_covered = mean(covers[true != 0]),
    false = sum(found & true == 0) / max(sum(found), 1), power = mean(found[true != 0])
  )
}

bench_recovery <- function(settings) {
  truths <- known_networks()
  for (name in names(truths)) {
    truth <- truths[[name]]
    # qgraph refuses a singular matrix.
    for (method in setdiff(names(edge_finders()), if (truth$n <= nrow(truth$theta)) "qgraph")) {
      package <- if (method %in% c("qgraph", "huge")) method else "glassox"
      record(settings, "recovery", list(truth = name, method = method), {
        figures <- over_draws(truth, 5, function(x) judge_edges(method, x, truth$theta))
        data.frame(truth_size(truth), t(figures), version = format(packageVersion(package)))
      })
    }
  }
  show_recorded(settings, "recovery", recovery_table)
}

bench_coverage <- function(settings) {
  truths <- known_networks()
  truths <- c(
    truths[c("Questionnaire, medium", "Random", "Lattice", "Band", "Hubs", "Chain")],
    Map(modifyList, truths[c("Stocks", "Clusters", "Band")], list(list(n = 50), list(n = 80), list(n = 80)))
  )
  for (k in seq_along(truths)) {
    truth <- truths[[k]]
    record(settings, "coverage", list(truth = names(truths)[k], n = truth$n), {
      data.frame(p = nrow(truth$theta), t(over_draws(truth, 50, function(x) judge_tests(x, truth$theta))))
    })
  }
  show_recorded(settings, "coverage", coverage_table)
}
