#' Choose the penalty by the extended BIC
#'
#' Chooses the penalty of a path that minimises \eqn{-2 \ell + E \log n + 4 \gamma E \log p}{
#' -2 loglik + E log(n) + 4 gamma E log(p)}, for the [log-likelihood][logLik.glassox] of a graph with E edges. Ties go
#' to the larger penalty. Nothing is fitted again, so this is the quickest of the three rules.
#'
#' @param fit A path from [glassox()], which must know the sample size. Of a selection, the whole path is used.
#' @param gamma How strongly to prefer sparse graphs, usually from 0 to 1. With 0 the rule is the ordinary BIC.
#' @return A selection, of class `"glassox_selection"`. It is the fit at the chosen `lambda`, so the accessors such as
#'   [edge_list()] and [precision()] need no penalty, and [plot()][plot.glassox] draws the network and the curve of
#'   scores. It also has:
#'
#'   * `scores`: a data frame with the `lambda`, `score` and `edges` of each penalty.
#'   * `criterion`: a list of the rule's `name` and parameters.
#'   * `path`: the fit at all penalties.
#'
#'   A choice at either end of the path gives a warning of class `glassox_path_end`, as a better penalty may lie
#'   beyond it.
#' @references Foygel, R. and Drton, M. (2010). Extended Bayesian information criteria for Gaussian graphical models.
#'   *Advances in Neural Information Processing Systems* 23.
#' @family ways to choose the penalty
#' @examples
#' fit <- glassox(S = Harman74.cor$cov, n = Harman74.cor$n.obs, penalize_diagonal = FALSE)
#' net <- select_ebic(fit)
#' net
#' head(edge_list(net))
#' plot(net)
#' @export
select_ebic <- function(fit, gamma = 0.5) {
  check_fit(fit)
  gamma <- check_number(gamma, "gamma", lower = 0)
  path <- whole_path(fit)
  score <- -2 * log_likelihood(path) + path$edges * (log(required_n(path)) + 4 * gamma * log(path$p))
  new_selection(path, first_minimum(score), list(score = score), list(name = "ebic", gamma = gamma))
}
