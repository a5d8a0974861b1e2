#' @rdname joint-methods
#' @method print glassox_joint
#' @export
print.glassox_joint <- function(x, rows = 12, ...) {
  warn_of_unused("print", ...)
  print(replace(summary(x), "differences", NULL), rows = rows)
  invisible(x)
}

#' @rdname joint-methods
#' @method summary glassox_joint
#' @export
summary.glassox_joint <- function(object, lambda = NULL, ...) {
  with_memory_errors({
    warn_of_unused("summary", ...)
    check_fit(object$groups[[1L]], "object")
    index <- joint_indices(object, lambda)
    whole <- list(
      description = describe_joint(object), path = as.data.frame(object, lambda = lambda),
      is_selected = !is.null(object[["search"]])
    )
    structure(c(whole, if (length(index) == 1L) summarise_groups(object, index)), class = "summary.glassox_joint")
  })
}

#' @method print summary.glassox_joint
#' @export
print.summary.glassox_joint <- function(x, rows = Inf, ...) {
  warn_of_unused("print", ...)
  writeLines(c(x$description, ""))
  path <- x$path
  if (x$is_selected) {
    writeLines(strwrap(paste0(
      "Of ", count_of(path$edges, "pair"), " with an edge in some group, ", format_count(path$shared),
      if (path$shared == 1) " has" else " have", " it in all, and ", format_count(path$differ),
      if (path$differ == 1) " differs" else " differ", " between the groups."
    )))
  } else {
    shown <- round(seq(1, nrow(path), length.out = min(check_limit(rows, "rows"), nrow(path))))
    path[c("lambda", "gap")] <- list(sprintf("%.7g", path$lambda), sprintf("%.1e", path$gap))
    print(path[shown, names(path) != "converged" | !all(path$converged)])
    if (length(shown) < nrow(path)) {
      cat("Showing", length(shown), "of", nrow(path), "penalties; as.data.frame() gives all.\n")
    }
  }
  if (!is.null(x$groups)) {
    cat("\n")
    print(x$groups, digits = 3L, row.names = FALSE)
  }
  if (NROW(x$differences) > 0L) {
    cat("\nPartial correlations that differ most:\n")
    print(utils::head(x$differences, 5L), digits = 3L, row.names = FALSE)
  }
  invisible(x)
}

describe_joint <- function(fit) {
  sizes <- c(
    count_of(length(fit$groups), "group"), count_of(fit$p, "variable"),
    if (!is.null(fit[["n"]])) count_of(round(sum(fit[["n"]])), "observation"),
    if (length(fit$lambda) > 1L) count_of(length(fit$lambda), "penalty", "penalties")
  )
  # The groups share their settings, and any of them may have the gaps or the weights.
  pooled <- fit$groups[[1L]]
  if (!is.null(pooled[["data"]])) pooled$data <- pooled_description(lapply(fit$groups, `[[`, "data"))
  c(
    paste0(if (is.null(fit[["search"]])) "Joint graphical lasso: " else "Networks: ", paste(sizes, collapse = ", ")),
    describe_data(pooled),
    if (!is.null(fit[["penalty"]])) paste0("With the ", fit$penalty, " penalty at lambda2 = ", format(fit$lambda2)),
    if (is.null(fit[["search"]])) describe_estimator(pooled) else strwrap(describe_sharing(fit)),
    if (!all(fit$converged)) paste0("Not converged at ", count_of(sum(!fit$converged), "penalty", "penalties"), ".")
  )
}

describe_sharing <- function(fit) {
  c(describe_group_rows(fit), paste0(
    "Method: edges were sought in each group and in all of them pooled. An empirical Bayes model learnt how alike the ",
    "groups are, and each keeps the edges whose probability is over ", format(fit$search$threshold), ". The partial ",
    "correlations are each group's own maximum likelihood estimates on its graph."
  ))
}

# The groups are adapted alike, except that each has its own strays and its own dependence among rows.
describe_group_rows <- function(fit) {
  departures <- lapply(fit$groups, function(group) group[["data"]]$departures)
  memory <- unlist(lapply(departures, `[[`, "memory"))
  own <- list(memory = memory[which.max(memory^2)], strays = sort(unname(unlist(lapply(departures, `[[`, "strays")))))
  departures <- replace(as.list(departures[[1L]]), names(own), own)
  describe_adaptation(departures, sum(fit$search$n), sum(fit$n), fit$variables)
}

# One describe_observations() from those of the groups.
pooled_description <- function(descriptions) {
  field <- function(name) unlist(lapply(descriptions, `[[`, name))
  pooled <- descriptions[[which.max(field("incomplete"))]]
  replace(pooled, c("rows", "weighted"), list(sum(field("rows")), any(field("weighted"))))
}

summarise_groups <- function(fit, index) {
  pairs <- joint_edges(fit, index)
  is_edge <- pairs$precision != 0
  groups <- data.frame(group = names(fit$groups), row.names = NULL)
  groups$n <- fit[["n"]]
  groups$edges <- colSums(is_edge)
  groups$own <- colSums(is_edge & rowSums(is_edge) == 1L)
  groups$strength <- colSums(abs(pairs$partial_cor))
  values <- asplit(pairs$partial_cor, 2L)
  spread <- do.call(pmax, unname(values)) - do.call(pmin, unname(values))
  listed <- intersect(order(-spread), which(pairs$differ))
  differences <- edge_frame(take_edges(pairs[c("from", "to")], listed), fit)
  list(groups = groups, differences = cbind(differences, pairs$partial_cor[listed, , drop = FALSE]))
}
