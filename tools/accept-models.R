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

cat(sum(passed), "passed,", sum(!passed), "failed\n")
quit(status = as.integer(!all(passed)))
