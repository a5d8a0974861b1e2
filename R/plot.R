#' Plot a path, a selection or a network
#'
#' Draws in base graphics. By default a path shows how its edges grow, a fit at one penalty shows its network, and a
#' selection shows the chosen network together with the curve of scores. The curve of [select_network()] is that of
#' its starting graph, and is drawn only on request.
#'
#' The types of plot are:
#'
#' * `"path"`: the partial correlation of each edge against the penalty, with the number of edges along the top. Of a
#'   large graph, it draws the 300 edges that get strongest.
#' * `"curve"`: the scores of a selection, with the chosen penalty marked.
#' * `"network"`: the variables, joined by lines that are wider for stronger partial correlations. With over 100
#'   variables, those without an edge are left out. Of a dense graph, it draws the strongest edges. The caption says
#'   what is left out.
#' * `"pattern"`: where the precision matrix is not zero. It replaces the network as the default when over 1000
#'   variables have edges. In a large matrix one cell stands for several pairs, and shows the strongest.
#'
#' Positive partial correlations are blue and negative ones vermilion, which readers with colour blindness can tell
#' apart. The same fit always gives the same picture, and no random numbers are drawn. Text is fitted to the size of
#' the device, so draw the plot again after making its window much smaller.
#'
#' @param x A result of [glassox()], of a selection such as [select_ebic()], or of [refit()].
#' @param type `"path"`, `"curve"`, `"network"` or `"pattern"`, or two of them for two panels.
#' @param lambda The penalty whose network or pattern to draw. It may be left out when `x` holds one penalty or a
#'   selected one.
#' @param labels `TRUE` names the variables, `FALSE` does not, and a character vector gives other names. A network of
#'   over 60 variables names the most connected ones that there is room for.
#' @param layout The positions of the variables in a network, as a matrix with two columns and a row for each. By
#'   default, strongly linked variables are placed near each other.
#' @param reorder Whether the pattern puts linked variables next to each other, and leaves out those without an edge.
#'   By default it does with over 60 variables.
#' @param main The title, which goes on the first panel.
#' @param ... For `"path"` and `"curve"`, arguments of [plot.default()] such as `xlim` or `ylab`.
#' @param groups Colours the nodes of a network, and adds a key. Either a factor or vector with the group of each
#'   variable, matched by name if it has names, or a named list with the names or positions in each group. A variable in
#'   no group is grey.
#' @return If a network is drawn, its layout, invisibly: pass that as `layout` to draw another network with the same
#'   positions. A variable that was left out has `NA`. Otherwise `x`, invisibly.
#' @examples
#' fit <- glassox(mtcars, penalize_diagonal = FALSE)
#' plot(fit)
#' plot(fit, type = "pattern", lambda = fit$lambda[8])
#'
#' net <- select_ebic(fit)
#' plot(net)
#' plot(net, groups = list(Engine = c("cyl", "disp", "hp", "vs", "carb"),
#'                         Gears = c("drat", "am", "gear")))
#'
#' # Two networks with the same positions
#' positions <- plot(net, type = "network")
#' plot(fit, lambda = fit$lambda[4], layout = positions)
#' @export
plot.glassox <- function(x, type = NULL, lambda = NULL, labels = TRUE, layout = NULL, reorder = NULL, main = NULL,
                         ..., groups = NULL) {
  with_memory_errors({
    check_fit(x, "x")
    check_penalty_name(...names(), "plot")
    type <- if (is.null(type)) default_plot_type(x, lambda, !is.null(groups)) else check_plot_type(type, x)
    groups <- check_groups(groups, x, type)
    fit <- if (any(type %in% c("network", "pattern")) || !is.null(lambda)) fit_at(x, lambda)
    labels <- check_labels(labels, x)
    if (!is.null(layout)) layout <- check_layout(layout, x)
    reorder <- if (is.null(reorder)) x$p > fully_labelled else check_flag(reorder, "reorder")

    # Panels are placed inside one figure, so that the user's mfrow or layout() still holds.
    old <- graphics::par("mar")
    on.exit(graphics::par(mar = old))
    graphics::par(mar = rep(0, 4L))
    graphics::plot.new()
    regions <- panel_regions(type)
    result <- x
    for (k in seq_along(type)) {
      panel <- list(region = regions[[k]], main = if (k == 1L) main)
      switch(type[k],
        path = plot_path(x, panel, ...),
        curve = plot_curve(x, panel, ...),
        network = result <- plot_network(fit, panel, labels, layout, groups),
        pattern = plot_pattern(fit, panel, labels, reorder)
      )
    }
    invisible(result)
  })
}

# Up to this many variables, every one is named.
fully_labelled <- 60L

default_plot_type <- function(x, lambda, has_groups) {
  has_curve <- is.null(lambda) && inherits(x, "glassox_selection") && !is_recipe(x)
  c(if (has_groups) "network" else main_plot_type(x, lambda), if (has_curve) "curve")
}

main_plot_type <- function(x, lambda) {
  if (is.null(lambda) && length(x$lambda) > 1L) return("path")
  edges <- packed_edges(fit_at(x, lambda)$precisions[[1L]])
  if (sum(edge_degrees(edges, x$p) > 0L) > 1000L) "pattern" else "network"
}

check_plot_type <- function(type, x) {
  if (!is.character(type) || !length(type) %in% 1:2) {
    input_error("`type` must name one or two plots, not ", describe_value(type), ".")
  }
  type <- vapply(type, check_choice, "", "type", c("path", "curve", "network", "pattern"), USE.NAMES = FALSE)
  if ("curve" %in% type && !inherits(x, "glassox_selection")) {
    input_error("`type = \"curve\"` draws the scores of a selection. Choose a penalty first, as with select_ebic().")
  }
  type
}

# NULL for no labels.
check_labels <- function(labels, fit) {
  if (isTRUE(labels)) return(variable_labels(fit))
  if (isFALSE(labels)) return(NULL)
  if (!is.atomic(labels) || length(labels) != fit$p) {
    input_error(
      "`labels` must be TRUE, FALSE or a name for each of the ", fit$p, " variables, not ", describe_value(labels), "."
    )
  }
  as.character(labels)
}

check_layout <- function(layout, fit) {
  layout <- as_double_matrix(layout, "layout")
  if (any(dim(layout) != c(fit$p, 2L)) || any(is.infinite(layout)) || !any(stats::complete.cases(layout))) {
    input_error(
      "`layout` must hold two finite coordinates for each of the ", fit$p, " variables, but is ",
      describe_value(layout), "."
    )
  }
  check_name_order(rownames(layout), fit$variables, "row names of `layout`")
  complex(real = layout[, 1L], imaginary = layout[, 2L])
}
