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

# One sweep of the paper's DP-GLASSO (`is_primal`) or GLASSO, with plain cyclic descent in each block until a pass is
# within `tol` of the variable's standard deviation. Gives the new `covariance` and `other`, which is the precision or
# else the matrix of each column's lasso coefficients, and the `seconds` of processor time that the blocks took.
native_textbook_sweep <- function(s, lambda, is_primal, covariance, other, tol = 1e-5, max_passes = 1000) {
  call_native("textbook_sweep", environment())
}
