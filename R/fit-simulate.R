#' Simulate from a fit
#'
#' Draws rows from the fitted Gaussian, in the units of the data. A fit that was made from `S`, or saved without
#' `center` and `scale`, gives centred rows on the scale of `S`. No dense matrix is formed for a large network.
#'
#' @inheritParams predict.glassox
#' @param nsim The number of rows.
#' @param seed `NULL` to draw from the current random stream, or a number for [set.seed()]. The stream is then put back
#'   as it was.
#' @return A data frame with a column for each variable. As in [simulate()], its attribute `seed` can repeat the draw.
#' @seealso [predict.glassox()]
#' @examples
#' net <- select_network(swiss)
#' simulate(net, nsim = 3, seed = 1)
#'
#' # How many of these edges would a study of 200 find?
#' select_network(simulate(net, nsim = 200, seed = 1))$edges
#' @importFrom stats simulate
#' @export
simulate.glassox <- function(object, nsim = 1, seed = NULL, lambda = NULL, ...) {
  with_memory_errors({
    check_penalty_name(...names(), "simulate")
    fit <- fit_at(check_fit(object, "object"), lambda)
    nsim <- check_number(nsim, "nsim", 0, .Machine$integer.max, whole = TRUE)
    check_memory(40 * nsim * fit$p, paste("Simulating", count_of(nsim, "row")), "Make `nsim` smaller.")
    if (is.null(seed)) {
      if (is.null(globalenv()[[".Random.seed"]])) stats::runif(1L)
      state <- globalenv()[[".Random.seed"]]
    } else {
      check_number(seed, "seed", -.Machine$integer.max, .Machine$integer.max)
      before <- globalenv()[[".Random.seed"]]
      on.exit(restore_stream(before))
      set.seed(seed)
      state <- structure(seed, kind = as.list(RNGkind()))
    }
    model <- unit_gaussian(fit)
    noise <- matrix(stats::rnorm(nsim * fit$p), fit$p)
    rows <- t(model$center + model$scale * if (nsim > 0) correlate(noise, model$precision) else noise)
    colnames(rows) <- variable_labels(fit)
    structure(as.data.frame(rows), seed = state)
  })
}

restore_stream <- function(state) {
  if (is.null(state)) rm(".Random.seed", envir = globalenv()) else assign(".Random.seed", state, envir = globalenv())
}

# Gives each column of standard normal `noise` this precision.
correlate <- function(noise, theta) {
  if (!isS4(theta)) return(backsolve(chol(theta), noise))
  factor <- Matrix::Cholesky(theta, perm = TRUE, LDL = FALSE, super = NA)
  as.matrix(Matrix::solve(factor, Matrix::solve(factor, noise, system = "Lt"), system = "Pt"))
}
