# The only calls into Rust. Arguments are already checked and have the storage mode stated here.
#
# A "packed" matrix is the upper triangle of a sparse symmetric matrix, diagonal included, in compressed
# columns: list(i, p, x), with the zero-based slots of Matrix's dsCMatrix.

#' @useDynLib glassox, .registration = TRUE
NULL

# Solves a path, where the penalty is `lambda * weights`.
#
# s, z         One of: an exactly symmetric finite double matrix, or one whose crossprod() is S.
# lambda       Decreasing, or NULL for `nlambda` log-spaced values from the empty graph down to
#              `lambda_min_ratio` of it. That grid ends sooner if the graph would get too dense to afford.
# weights      NULL or an exactly symmetric double matrix. Inf forbids an edge, also at lambda = 0.
# zero         NULL or a two-column integer matrix of forbidden pairs, in any order; diagonal pairs are ignored.
# start        NULL or a packed precision matrix. It is a hint: a useless one is ignored.
# slices       NULL, or integer positions in `lambda`. Then a path that did not fail has `precision` and `covariance`
#              as dense arrays of those matrices, with the list of `dense_attributes`.
# change_tol   Also wait for a sweep whose relative change is below this, and keep a `history`.
# objective_tol  Stop on the paper's rule, the relative change in the objective, instead of the gap.
# objectives   Put the objective of each sweep in the `history`.
# screen, route  For tests: FALSE solves the problem whole; "dense" or "sparse" fixes how a component is held.
# progress     NULL or function(fraction), called a few times a second.
#
# The result has one entry a solved penalty in `lambda`, `objective`, `log_det`, `trace` (of S Theta), `gap` (per
# variable), `converged`, `sweeps`, `edges`, `precision` (packed) and, if kept, `history` (a list of `change`,
# `zeros`, `objective` and `seconds`, one entry a sweep). `shortened` says that the grid ended sooner. `failure`
# is NULL, or says why the next penalty was not solved, with that `lambda` and a `kind`:
#   "no_variance"  S[j, j] + penalty[j, j] is not positive for j = `variables`.
#   "unbounded"    No positive definite matrix lies within the penalty of S; `variables` are the ones most at fault.
#   "too_large"    It needs `bytes`, which is more than `memory_limit`.
native_solve <- function(s = NULL, z = NULL, lambda = NULL, nlambda = 30L, lambda_min_ratio = 0.01,
                         weights = NULL, zero = NULL, penalize_diagonal = TRUE, method = "auto", start = NULL,
                         tol = 1e-9, max_sweeps = 1000, threads = 2L, memory_limit = Inf,
                         slices = NULL, dense_attributes = NULL,
                         change_tol = NULL, objective_tol = NULL, objectives = FALSE,
                         screen = TRUE, route = "auto", progress = NULL) {
  call_native("solve_path", environment(), threads, progress)
}

# One pass over a square double matrix. `missing`, `infinite` and `negative` are c(row, column) of the first such
# entry, or NULL. `asymmetry` is the largest |m[i, j] - m[j, i]|, relative to the larger of those entries and
# sqrt(|m[i, i] m[j, j]|), and `asymmetric` is where, or NULL if the matrix is exactly symmetric.
native_inspect <- function(m, threads = 2L) call_native("inspect", environment(), threads)

# The dense inverse of a packed matrix, or NULL unless it is positive definite.
native_inverse <- function(packed, threads = 2L) call_native("inverse", environment(), threads)

# crossprod(z), exactly symmetric.
native_crossprod <- function(z, threads = 2L) call_native("cross_product", environment(), threads)

# As cor() or cov() with use = "pairwise.complete.obs", for the `kind` "covariance", "pearson", "spearman" or
# "kendall". An entry is NaN where a pair has under two rows or, for a correlation, no variation.
native_pairwise <- function(x, kind, threads = 2L) call_native("pairwise", environment(), threads)

# Minimises beta' gram beta / 2 - beta' target + sum(penalty * abs(beta)), where `penalty` has one entry a
# coefficient. Gives `solution`, `gradient` (of the smooth part) and `converged`.
native_lasso <- function(gram, target, penalty, start, tol, max_passes) {
  call_native("lasso", environment())
}

# Minimises v' q v / 2 over lower <= v <= upper. Gives `solution`, `gradient` (q v) and `converged`.
native_box_qp <- function(q, lower, upper, start, tol, max_passes) {
  call_native("box_qp", environment())
}

# Neighbourhood selection with a p x p `penalty`, in which Inf forbids. Column j of `coefficients` is the lasso
# of variable j on the others. Also gives `passes` and `converged`.
native_neighbourhoods <- function(s, penalty, tol, max_passes, threads = 2L) {
  call_native("neighbourhoods", environment(), threads)
}

# The working `covariance` and `precision` of a named method after each of `updates` exact column updates, as
# p x p x updates arrays, with a p x p `penalty`. `start` is NULL or a dense matrix that is taken as it is: the
# covariance for "glasso" (its diagonal is reset), and the precision otherwise.
native_trace <- function(s, penalty, method, updates, start = NULL) {
  call_native("trace", environment())
}

# Runs the `routine` of that name in routines.rs, on the caller's `arguments`, an environment.
#
# Rust calls `poll` now and then on this thread. An interrupt or an expired time limit is caught there, so that
# Rust can stop its threads and free its memory, and is raised again here.
call_native <- function(routine, arguments, threads = 1L, progress = NULL) {
  caught <- NULL
  keep <- function(condition) {
    caught <<- condition
    FALSE
  }
  poll <- function(fraction) {
    tryCatch(allowInterrupts({
      if (!is.null(progress)) progress(fraction)
      Sys.sleep(0) # R looks for interrupts here.
      TRUE
    }), interrupt = keep, error = keep)
  }
  arguments <- as.list.environment(arguments)
  threads <- as.double(threads)
  # Otherwise R could notice an interrupt in `poll` before its handlers are set.
  result <- suspendInterrupts(.Call(wrap__run_routine, routine, arguments, threads, poll))
  if (!is.null(caught) || inherits(result, "native_stop")) raise_native_stop(result, caught)
  result
}

raise_native_stop <- function(result, caught) {
  if (inherits(caught, "error")) stop(caught)
  if (is.null(caught) && nzchar(result)) {
    glassox_error("glassox_internal_error", "glassox failed internally; please report this: ", result)
  }
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}
