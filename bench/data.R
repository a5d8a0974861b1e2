# From a table to a fit at one penalty: beside lavaan, with ten times the rows, and in a bootstrap.

# Five traits, each behind a fifth of the items.
trait_scores <- function(n, p) {
  set.seed(1)
  traits <- matrix(rnorm(n * 5), n) %*% chol(0.3 + diag(0.7, 5))
  loadings <- rep(runif(p, 0.4, 0.8), each = n)
  as.data.frame(traits[, rep_len(1:5, p)] * loadings + rnorm(n * p) * sqrt(1 - loadings^2))
}

skewed_answers <- function(n, p) as.data.frame(lapply(trait_scores(n, p), findInterval, c(0, 0.7, 1.4)))

# Rows that are high in the first variable have more gaps in the others.
scores_with_gaps <- function(n, p) {
  x <- trait_scores(n, p)
  x[-1][matrix(runif(n * (p - 1)), n) < ifelse(x[[1]] > 0, 0.32, 0.06)] <- NA
  x
}

# The input of each is a list of arguments.
data_tasks <- function() {
  list(
    fit = task(function(input) do.call(glassox::glassox, c(input, lambda = 0.1)), function(fit) fit$S),
    bootstrap = task(function(input) do.call(glassox::bootstrap_edges, c(input, lambda = 0.1))),
    lavaan = task(function(input) do.call(lavaan::lavCor, input), unclass, package = "lavaan")
  )
}

# `theirs` are the arguments with which lavaan's lavCor() gives the same S.
record_data <- function(settings, workload, x, ours, theirs = NULL, kind = "fit") {
  record(settings, "data", list(workload = workload, rows = nrow(x)), {
    result <- measure(data_tasks()[[kind]], c(list(x), ours), settings$cap)
    has_peer <- !is.null(theirs) && requireNamespace("lavaan", quietly = TRUE)
    peer <- if (has_peer) measure(data_tasks()$lavaan, c(list(x), theirs), settings$cap)
    data.frame(
      p = ncol(x), timing(result), peer = if (has_peer) paste("lavaan", packageVersion("lavaan")) else NA,
      peer_seconds = c(peer$seconds, NA)[1], peer_capped = isTRUE(peer$capped),
      difference = if (is.null(peer$kept)) NA else max(abs(result$kept - peer$kept))
    )
  })
}

bench_data <- function(settings) {
  answers <- skewed_answers(2000, 60)
  ordered <- list(ordered = names(answers))
  record_data(settings, "simulated, polychoric", answers, list(correlation = "polychoric"), ordered)
  record_data(settings, "simulated, EM", scores_with_gaps(2000, 25), list(missing = "em"), list(missing = "fiml"))

  bfi <- package_data("bfi", "psych")[1:25]
  for (times in c(1, 10)) {
    x <- bfi[rep(seq_len(nrow(bfi)), times), ]
    pairwise <- function(...) list(missing = "pairwise", ...)
    record_data(settings, "bfi, EM", x, list(missing = "em"), if (times == 1) list(missing = "fiml"))
    record_data(settings, "bfi, polychoric", x, pairwise(correlation = "polychoric"))
    record_data(settings, "bfi, kendall_sine", x, pairwise(correlation = "kendall_sine"))
    record_data(settings, "bfi, case weights", x, pairwise(case_weights = seq(1, 2, length.out = nrow(x))))
  }
  record_data(settings, "bfi, 1,000 resamples", questionnaire(), list(resamples = 1000), kind = "bootstrap")
  show_recorded(settings, "data", data_table)
}
