# Judges joint_glasso(), latent_glasso() and their selections by the gaps, workloads and truths of the file that is
# named on the command line. That file has no checks of its own.

library(glassox)
shared <- new.env()
sys.source(commandArgs(trailingOnly = TRUE), shared)

passed <- logical()
judge <- function(name, value, is_good) {
  cat(if (isTRUE(is_good)) "pass" else "FAIL", name, format(value, digits = 3), "\n")
  passed[name] <<- isTRUE(is_good)
}
judge_gap <- function(name, fit, gap) judge(paste(name, "gap"), gap, fit$converged && gap <= 1e-9)

workloads <- shared$joint_workloads()
for (name in names(workloads)) {
  for (penalty in c("fused", "group")) {
    case <- workloads[[name]]
    fit <- joint_glasso(case$x, lambda1 = case$lambda1, lambda2 = case$lambda2, penalty = penalty)
    proved <- shared$joint_gap(lapply(precision(fit), as.matrix), case$s, case$lambda1, case$lambda2, penalty)
    judge_gap(paste(name, penalty), fit, proved[["gap"]])
  }
}

workloads <- shared$latent_workloads()
for (name in names(workloads)) {
  case <- workloads[[name]]
  fit <- latent_glasso(case$x, case$lambda, case$mu)
  proved <- shared$latent_gap(as.matrix(precision(fit)), tcrossprod(fit$low_rank), case$s, case$lambda, case$mu)
  judge_gap(paste(name, "latent"), fit, proved[["gap"]])
}

# The means over five draws of F1, and of the share of the edges found that are false.
recovery <- function(draw, ...) {
  rowMeans(vapply(1:5, function(seed) {
    set.seed(seed)
    truth <- draw()
    links <- function(thetas) unlist(lapply(thetas, function(theta) as.matrix(theta)[upper.tri(theta)] != 0))
    found <- links(c(precision(suppressMessages(select_network(truth$x, ...)))))
    true <- links(if (is.list(truth$theta)) truth$theta else list(truth$theta))
    c(f1 = 2 * sum(found & true) / (sum(found) + sum(true)), false = mean(!true[found]))
  }, numeric(2)))
}

groups <- recovery(function() shared$joint_truth(50, 100, 4))
judge("four groups F1", groups[["f1"]], groups[["f1"]] >= 0.83)
factors <- recovery(function() shared$latent_truth(100, 1000, 3), factors = "auto")
judge("three factors F1", factors[["f1"]], factors[["f1"]] >= 0.95)
judge("three factors false share", factors[["false"]], factors[["false"]] <= 0.05)
no_factor <- function() shared$latent_truth(100, 1000, 0)
lost <- recovery(no_factor)[["f1"]] - recovery(no_factor, factors = "auto")[["f1"]]
judge("no factor F1 lost", lost, lost <= 0)

cat(sum(passed), "passed,", sum(!passed), "failed\n")
quit(status = as.integer(!all(passed)))
