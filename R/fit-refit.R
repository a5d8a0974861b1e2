#' Refit a graph without the penalty
#'
#' The penalty that selects the edges also shrinks them. `refit()` keeps the graph and removes the shrinkage: it gives
#' the maximum likelihood estimate among the precision matrices that are zero wherever the fit is.
#'
#' The estimate need not exist when the graph is dense and there are few observations. That is an error of class
#' `glassox_no_solution`, and the sparser graph of a larger penalty is the remedy.
#'
#' The problem is split at every variable whose removal would disconnect the graph, and the pieces are solved one at a
#' time. Memory grows with the square of the largest piece, not of the number of variables. A piece that would pass
#' `options(glassox.memory_limit)` is refused.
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
refit <- function(fit, lambda = NULL, threads = getOption("glassox.threads", 2), progress = interactive()) {
  fit <- fit_at(fit, lambda)
  threads <- check_threads(threads)
  bar <- progress_bar(check_flag(progress, "progress"), "Refitting")
  on.exit(bar$close())

  edges <- packed_edges(fit$precisions[[1L]])
  blocks <- lapply(unname(split(seq_along(edges$from), edge_blocks(edges, fit$p))), take_edges, edges = edges)
  members <- lapply(blocks, function(block) sort.int(unique(c(block$from, block$to))))
  check_refit_memory(max(lengths(members), 0))
  variances <- refit_variances(fit)
  share <- lengths(members)^2 / sum(lengths(members)^2)
  done <- cumsum(share) - share
  pieces <- lapply(seq_along(blocks), function(k) {
    report <- if (!is.null(bar$update)) function(fraction) bar$update(done[k] + share[k] * fraction)
    if (!is.null(report)) report(0)
    solve_block(fit, blocks[[k]], members[[k]], threads, report)
  })

  joined <- join_blocks(pieces, tabulate(as.integer(unlist(members)), fit$p), variances)
  joined$converged <- joined$gap <= fit$settings$tol
  if (!joined$converged) {
    glassox_warning(
      "glassox_not_converged", "The refit stopped at a gap per variable of ", describe_number(joined$gap),
      ", above `tol` = ", fit$settings$tol, ". The graph may be too dense for the data to determine. ", refit_remedy,
      " Or give glassox() a larger `max_sweeps`."
    )
  }
  fit$refit_of <- c(fit$refit_of, fit$lambda)[1L]
  fit[per_penalty_fields] <- joined[per_penalty_fields]
  fit[selection_fields] <- NULL
  class(fit) <- "glassox"
  fit
}

refit_remedy <- "Refit the sparser graph of a larger `lambda`."

check_refit_memory <- function(size) {
  # The block of S and its weights, and the 64 bytes an entry that the solver takes.
  check_memory(
    (2 * 8 + 64) * size^2, paste("refitting a part of the graph in which cycles join", count_of(size, "variable")),
    refit_remedy
  )
}

refit_variances <- function(fit) {
  variances <- if (is.null(fit[["S"]])) colSums(fit$z^2) else diag(fit[["S"]])
  if (any(variances <= 0)) {
    glassox_error(
      "glassox_no_solution", "There is no unpenalised estimate, as `S` has no variance for ",
      describe_variables(which(variances <= 0), fit$variables), ". Drop it and fit again."
    )
  }
  unname(variances)
}

solve_block <- function(fit, edges, members, threads, progress) {
  size <- length(members)
  s <- if (is.null(fit[["S"]])) native_crossprod(fit$z[, members], threads) else fit[["S"]][members, members]
  from <- match(edges$from, members)
  to <- match(edges$to, members)
  weights <- matrix(Inf, size, size)
  weights[cbind(c(from, to, seq_len(size)), c(to, from, seq_len(size)))] <- 0
  # Blocks overlap, so their sizes add up to as much as 2 p, and each gets half of the tolerance.
  solved <- native_solve(
    s, lambda = 0, weights = weights, tol = fit$settings$tol / 2, max_sweeps = fit$settings$max_sweeps,
    threads = threads, memory_limit = memory_limit(), progress = progress
  )
  if (!is.null(solved$failure)) refit_failure(solved$failure, fit, members)
  packed <- solved$precision[[1L]]
  at <- packed_positions(packed)
  list(
    keys = pair_keys(list(from = members[at$from], to = members[at$to]), fit$p), x = packed$x,
    log_det = solved$log_det, trace = solved$trace, gap = solved$gap * size, sweeps = solved$sweeps
  )
}

refit_failure <- function(failure, fit, members) {
  if (failure$kind == "too_large") check_memory(failure$bytes, "refitting this graph", refit_remedy)
  at_fault <- if (length(failure$variables) > 0L) members[failure$variables] else members
  glassox_error(
    "glassox_no_solution", "The graph at `lambda` = ", format(fit$lambda), " has no unpenalised estimate: the ",
    "likelihood is unbounded, because it has more edges among ", describe_variables(at_fault, fit$variables),
    " than the data can determine. ", refit_remedy
  )
}

# The estimate is the sum of those of the blocks, less 1 / S[j, j] for each time that variable j is counted
# beyond the first. The same sum gives the objective, and so the gap. `shares` is the number of blocks
# that each variable is in; one that is in none gains 1 / S[j, j].
join_blocks <- function(pieces, shares, variances) {
  p <- length(variances)
  gather <- function(field) unlist(lapply(pieces, `[[`, field))
  keys <- c(pair_keys(list(from = seq_len(p), to = seq_len(p)), p), gather("keys"))
  x <- as.vector(rowsum(c((1 - shares) / variances, gather("x")), keys))
  at <- key_pairs(sort(unique(keys)), p)
  log_det <- sum(gather("log_det"), (shares - 1) * log(variances))
  trace <- sum(gather("trace"), 1 - shares)
  list(
    lambda = 0, objective = trace - log_det, gap = sum(gather("gap")) / p,
    sweeps = max(gather("sweeps"), 0L), edges = length(x) - p, log_det = log_det, trace = trace,
    precisions = list(pack_entries(at, x, p))
  )
}
