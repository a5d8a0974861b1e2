#' Fit the graphical lasso
#'
#' Estimates a sparse precision matrix, and so a network, at one penalty or along a path. With
#' `L = lambda * weights`, it minimises
#' \deqn{-\log\det\Theta + \mathrm{tr}(S\Theta) + \sum_{ij} L_{ij} |\Theta_{ij}|}{
#' -log det(Theta) + tr(S Theta) + sum(L * abs(Theta))}
#' over positive definite matrices, and stops when a duality gap proves that the estimate is within `tol` of optimal.
#'
#' @param x Observations in rows: a matrix, data frame, tibble or `Matrix`. Columns may be numbers, logical, or ordered
#'   factors, which count as 1, 2, and so on. None may be constant.
#' @param lambda One penalty, or several in any order; a repeated value is fitted once. Zero is allowed. `NULL` is a
#'   log-spaced path down from the smallest penalty that gives an empty graph. That path ends early, with a message,
#'   where the graph would get too dense to afford: see Size limits in [glassox-package].
#' @param ... Must be empty, so that a misspelt argument is an error.
#' @param S A covariance or correlation matrix, instead of `x`. It is used as it is, so `standardize`, `correlation`
#'   and `missing` do not apply. It may be singular or indefinite. Triangles that agree to six digits are averaged.
#' @param n The sample size behind `S`. Choosing a penalty needs it; fitting does not.
#' @param nlambda The length of the default path.
#' @param lambda_min_ratio The smallest penalty of the default path, over the largest. The default is 0.01 if there
#'   are more observations than variables or `n` is unknown, and otherwise 0.1.
#' @param weights A symmetric non-negative matrix that multiplies `lambda`. `Inf` forbids an edge, even at
#'   `lambda = 0`.
#' @param zero Forbidden edges: a two-column matrix of variables' positions or names, one pair a row.
#' @param penalize_diagonal Whether the diagonal is penalised.
#' @param standardize `TRUE` fits the correlation matrix of `x`, and `FALSE` its covariance matrix.
#' @param correlation `"pearson"`, `"spearman"` or `"kendall"`, as in [stats::cor()], or `"npn"`: the correlation of
#'   the normal scores `qnorm(rank / (n + 1))`. The last three need `standardize = TRUE`.
#' @param missing What to do about missing values in `x`: `"fail"`, keep only the `"complete"` rows, or compute each
#'   entry of `S` `"pairwise"`. See Missing values.
#' @param method `"glasso"`, `"pglasso"` and `"dpglasso"` are Algorithms 1, 2 and 3 of the reference. `"auto"` starts
#'   with GLASSO. On a hard problem it goes on to exact steps with Anderson acceleration and then, if the problem is
#'   small, to Newton's method. Under `"auto"` and `"dpglasso"`, a part of the graph that is large and sparse, or too
#'   large for the memory limit, is solved by a DP-GLASSO that holds no dense matrix.
#' @param start An earlier fit, or any positive definite precision matrix. It changes the time, never the answer.
#' @param tol The largest acceptable duality gap, divided by the number of variables. It does not depend on the units.
#'   A value below `1e-15` counts as met once further sweeps do no better.
#' @param max_sweeps The most sweeps over the columns at each penalty.
#' @param threads The number of threads. Any number gives the same bits.
#' @param progress Whether a long fit shows a progress bar.
#'
#' @section Missing values:
#' With `missing = "pairwise"`, each entry of `S` comes from the rows where both variables are observed, as with
#' `use = "pairwise.complete.obs"` in [stats::cor()]. Normal scores are taken once, over each variable's observed
#' values. The fit's `n` is the mean number of rows that a pair of variables shares, rounded; pass `n` to use another.
#' Such an `S` can be indefinite, and then the smallest penalties have no solution: the rest of the path is returned
#' with a warning.
#'
#' @return A list of class `glassox`, which [saveRDS()] can store. Read it with [precision()] and [covariance()].
#'   These elements have one entry for each penalty:
#'   \describe{
#'     \item{`lambda`}{The penalties, in decreasing order.}
#'     \item{`objective`, `log_det`, `trace`}{The penalised objective, and the values of `log det(Theta)` and
#'       `tr(S Theta)` in it.}
#'     \item{`gap`, `converged`}{The duality gap per variable, and whether it met `tol`.}
#'     \item{`sweeps`, `edges`}{The number of sweeps made, and of edges in the graph.}
#'     \item{`precisions`}{The estimates, in a compact form.}
#'   }
#'   The others are `format_version`, `variables` (their names, or `NULL`), `p`, `n`, `settings`, `call` and `S`. Where
#'   `S` is never formed it is `NULL`, and `z` is a matrix whose [crossprod()] is `S`.
#' @references Mazumder, R. and Hastie, T. (2012). The graphical lasso: new insights and alternatives.
#'   *Electronic Journal of Statistics* 6, 2125--2149. \doi{10.1214/12-EJS740}
#' @seealso [glassox-package] for options, conditions and size limits; [select_ebic()] to choose a penalty.
#' @examples
#' fit <- glassox(mtcars)
#' fit
#' precision(fit, lambda = fit$lambda[5])
#'
#' # From a correlation matrix, at one penalty
#' glassox(S = Harman74.cor$cov, n = Harman74.cor$n.obs, lambda = 0.2)
#'
#' # Rank correlations, missing values and a forbidden edge
#' air <- glassox(airquality[1:4], lambda = 0.1, correlation = "spearman", missing = "pairwise",
#'                zero = cbind("Solar.R", "Temp"))
#' precision(air)
#' @export
glassox <- function(x = NULL, lambda = NULL, ..., S = NULL, n = NULL, # nolint: object_name_linter.
                    nlambda = 30, lambda_min_ratio = NULL,
                    weights = NULL, zero = NULL, penalize_diagonal = TRUE,
                    standardize = TRUE, correlation = "pearson", missing = "fail",
                    method = c("auto", "dpglasso", "glasso", "pglasso"), start = NULL,
                    tol = 1e-9, max_sweeps = 1000,
                    threads = getOption("glassox.threads", 2), progress = interactive(),
                    penalty = "lasso", shape = NULL) {
  if (...length() > 0L) unknown_argument_error(...names(), glassox_arguments())
  settings <- list(
    weights = NULL,
    zero = NULL,
    penalize_diagonal = check_flag(penalize_diagonal, "penalize_diagonal"),
    standardize = check_flag(standardize, "standardize"),
    correlation = check_choice(correlation, "correlation", c("pearson", "spearman", "kendall", "npn")),
    missing = check_choice(missing, "missing", c("fail", "complete", "pairwise")),
    method = check_choice(method, "method", c("auto", "dpglasso", "glasso", "pglasso")),
    tol = check_number(tol, "tol", lower = 0, open = TRUE),
    max_sweeps = check_limit(max_sweeps, "max_sweeps")
  )
  settings <- c(settings, penalty_settings(penalty, shape))
  threads <- check_threads(threads)
  progress <- check_flag(progress, "progress")

  input <- covariance_input(x, S, n, settings, threads)
  grid <- penalty_grid(lambda, nlambda, lambda_min_ratio, input)
  if (!is.null(weights)) {
    settings$weights <- check_weights(weights, "weights", input$p, input$variables, settings$penalize_diagonal, threads)
  }
  settings["zero"] <- list(check_zero(zero, input$p, input$variables))
  start <- check_start(start, input, grid$lambda, threads)

  path <- solve_path(input, grid, settings, start, threads, progress)
  report_path(path, input, settings, is_default = is.null(lambda))
  new_fit(path, input, settings, match.call())
}
