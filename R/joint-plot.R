#' Draw the networks of several groups
#'
#' The groups are drawn side by side, with the variables in the same places and the edges on the same scale.
#'
#' `type = "difference"` draws only the pairs that differ, as [joint-methods] defines them, in that same layout. For two
#' groups it shows the second group's partial correlations less those of the first. For more, it shows each group's less
#' the mean of all.
#'
#' @param x A result of [joint_glasso()] or of `select_network(by = )`.
#' @param type `"network"` or `"difference"`.
#' @param lambda One of the values of `lambda1`. It may be left out if there is only one.
#' @param main A title for each panel, in place of the names of the groups.
#' @param labels,layout,groups,maximum,minimum,edge_labels,focus,steps As for [plot.glassox()]. `groups` are groups of
#'   variables.
#' @param ... Any other argument has no effect, and gets a warning.
#' @return The positions of the variables, invisibly, as a matrix that `layout` takes.
#' @examples
#' fit <- joint_glasso(iris, by = "Species", lambda1 = 0.1, lambda2 = 0.05)
#' plot(fit)
#' plot(fit, type = "difference", edge_labels = TRUE)
#' @method plot glassox_joint
#' @export
plot.glassox_joint <- function(x, type = c("network", "difference"), lambda = NULL, labels = TRUE, layout = NULL,
                               main = NULL, ..., groups = NULL, maximum = NULL, minimum = 0, edge_labels = FALSE,
                               focus = NULL, steps = 1) {
  with_memory_errors({
    warn_of_unused("plot", ...)
    type <- check_choice(type, "type", c("network", "difference"))
    style <- network_style(x, labels, layout, groups, maximum, minimum, edge_labels, focus, steps)
    pairs <- joint_edges(x, joint_index(x, lambda))
    invisible(if (type == "network") plot_side_by_side(pairs, style, main) else plot_differences(pairs, style, main))
  })
}

plot_differences <- function(pairs, style, main) {
  values <- pairs$partial_cor
  labels <- colnames(values)
  if (length(labels) == 2L) {
    values <- matrix(values[, 2L] - values[, 1L], dimnames = list(NULL, paste(labels[2L], "less", labels[1L])))
  } else {
    values <- structure(values - rowMeans(values), dimnames = list(NULL, paste(labels, "less the mean")))
  }
  plot_side_by_side(pairs, style, main, values * pairs$differ, "difference")
}

# A panel for each column of `values`, which has a row for each of the `pairs`. Their mean strength sets the layout.
plot_side_by_side <- function(pairs, style, main, values = pairs$partial_cor, noun = "edge") {
  count <- ncol(values)
  if (!is.null(main) && (!is.atomic(main) || length(main) != count)) {
    input_error("`main` must be ", count_of(count, "title"), ", one for each panel, not ", describe_value(main), ".")
  }
  strongest <- function(value) {
    take_edges(c(pairs[c("from", "to")], list(partial_cor = value)), order(-abs(value))[seq_len(sum(value != 0))])
  }
  guide <- strongest(rowMeans(abs(pairs$partial_cor)))
  if (is.null(style$maximum) && any(values != 0)) style$maximum <- max(round_up(max(abs(values))), style$minimum)
  titles <- as.list(if (is.null(main)) colnames(values) else main)
  drawn <- draw_panels(grid_regions(count), titles, function(k, panel) {
    edges <- strongest(values[, k])
    plot_network(edges, panel, style, count_of(length(edges$from), noun), guide)
  })
  drawn[[1L]]
}

# To two significant digits.
round_up <- function(value) {
  unit <- 10^(floor(log10(value)) - 1)
  unit * ceiling(value / unit)
}

# The regions of equal panels, row by row, in the grid that makes them largest.
grid_regions <- function(count) {
  size <- graphics::par("fin")
  columns <- which.max(pmin(size[1L] / seq_len(count), size[2L] / ceiling(count / seq_len(count))))
  rows <- ceiling(count / columns)
  lapply(seq_len(count) - 1L, function(k) {
    above <- k %/% columns
    left <- k %% columns
    c(rows - 1 - above, left, above, columns - 1 - left) * c(size[2L] / rows, size[1L] / columns)
  })
}
