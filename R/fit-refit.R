#' Refit a graph without the penalty
#'
#' The penalty that selects the edges also shrinks them. `refit()` keeps the graph and removes the shrinkage: it gives
#' the maximum likelihood estimate among the precision matrices that are zero wherever the fit is.
#'
#' The estimate need not exist when the graph is dense and there are few observations. That is an error of class
#' `glassox_no_solution`, and the sparser graph of a larger penalty is the remedy.
#'
#' A chordal graph, such as a chain, a tree or a band, has a closed form. Of any other, the variables whose neighbours
#' are all joined are solved in that way. The rest is split at every variable whose removal would disconnect it, and the
#' pieces are solved one at a time. Memory grows with the square of the largest piece, not of the number of variables. A
#' piece that would pass `options(glassox.memory_limit)` is refused.
#'
#' @inheritParams partial_cor
#' @param fit A result of [glassox()] or of a selection such as [select_ebic()].
#' @inheritParams glassox
#' @return A fit of class `"glassox"` whose one penalty is 0, so that the accessors work on it without `lambda`. Its
#'   `refit_of` is the penalty that gave the graph. It uses the `tol` and `max_sweeps` of `fit`.
#' @examples
#' fit <- glassox(swiss, lambda = 0.4)
#' edge_list(fit)
#' edge_list(refit(fit))
#' @export
refit <- function(fit, lambda = NULL, threads = getOption("glassox.threads", 2), progress = interactive(), ...) {
  UseMethod("refit")
}

#' @export
refit.glassox <- function(fit, lambda = NULL, threads = getOption("glassox.threads", 2), progress = interactive(),
                          ...) {
  with_memory_errors({
    refuse_unused("refit", ...)
    fit <- fit_at(fit, lambda)
    refitted <- refit_graphs(fit, check_threads(threads), check_flag(progress, "progress"))[[1L]]
    if (!is.null(refitted$failure)) refit_failure(refitted$failure, fit)
    fit <- with_refit(fit, refitted)
    fit$lambda <- 0
    fit[selection_fields] <- NULL
    class(fit) <- "glassox"
    fit
  })
}

# What select_network() had to add to each variance, as a share of it.
fit_ridge <- function(fit) if (is.null(fit[["ridge"]])) 0 else fit[["ridge"]]

# A result of native_refit() for each of `graphs`. A graph that repeats the one before it is not solved again.
refit_graphs <- function(fit, threads, progress, graphs = fit$precisions) {
  bar <- progress_bar(progress, "Refitting")
  on.exit(bar$close())
  patterns <- lapply(graphs, `[`, c("i", "p"))
  is_new <- !vapply(seq_along(graphs), function(k) k > 1L && identical(patterns[[k]], patterns[[k - 1L]]), NA)
  refits <- native_refit(
    graphs[is_new], fit[["S"]], fit$z, fit_ridge(fit), fit$settings$tol, fit$settings$max_sweeps, threads,
    memory_limit(), bar$update
  )
  refits[cumsum(is_new)]
}

# `fit`, at one penalty, with the estimate of `refitted` in place of its own.
with_refit <- function(fit, refitted, remedy = refit_remedy) {
  if (!refitted$converged) warn_refit_stopped(refitted, fit, remedy)
  refitted$precisions <- refitted[["precision"]]
  fields <- setdiff(per_penalty_fields, "lambda")
  fit[fields] <- refitted[fields]
  fit[c("stage", reweighting_fields)] <- NULL
  fit$refit_of <- c(fit$refit_of, fit$lambda)[1L]
  fit
}

refit_remedy <- "Refit the sparser graph of a larger `lambda`."

warn_refit_stopped <- function(refitted, fit, remedy = refit_remedy) {
  glassox_warning(
    "glassox_not_converged", "The refit of ", count_of(refitted$edges, "edge"), " stopped at a gap per variable of ",
    describe_number(refitted$gap), ", above `tol` = ", fit$settings$tol, ". The graph may be too dense for the ",
    "data to determine. ", remedy, " Or fit again with a larger `max_sweeps`."
  )
}

# `fit` need only name the variables.
refit_failure <- function(failure, fit, remedy = refit_remedy) {
  if (failure$kind == "too_large") {
    work <- "refitting the largest part of the graph that cycles join"
    memory_error(failure$bytes, describe_excess(failure$bytes, work, remedy))
  }
  at_fault <- describe_variables(sort(failure$variables), fit$variables)
  if (failure$kind == "no_variance") {
    glassox_error(
      "glassox_no_solution", "There is no unpenalised estimate, as `S` has no variance for ", at_fault,
      ". Drop it and fit again."
    )
  }
  glassox_error(
    "glassox_no_solution", "The graph", if (!is.null(fit$lambda)) paste(" at `lambda` =", format(fit$lambda)),
    " has no unpenalised estimate: the likelihood is unbounded, because it has more edges among ", at_fault,
    " than the data can determine. ", remedy
  )
}
