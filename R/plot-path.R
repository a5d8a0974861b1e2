# The plots against the penalty.

# The arguments of plot.default() that bear on empty axes.
axis_arguments <- c(
  "xlim", "ylim", "log", "xlab", "ylab", "xaxs", "yaxs", "xaxp", "yaxp", "lab", "asp", "axes", "ann", "frame.plot",
  "panel.first", "panel.last"
)

plot_path <- function(x, panel, axes) {
  path <- whole_path(x)
  most <- 300L
  values <- edge_paths(path, most)
  ylab <- "Partial correlation"
  penalty_frame(path, if (length(values) > 0L) c(0, values) else c(-1, 1), ylab, panel, axes)
  graphics::abline(h = 0, col = "grey60")
  if (length(values) > 0L) {
    peak <- apply(values, 2L, function(value) value[which.max(abs(value))])
    strength <- relative_strength(peak)
    graphics::matlines(
      path$lambda, values, type = if (nrow(values) > 1L) "l" else "p", lty = 1, pch = 16,
      lwd = 0.6 + 1.2 * strength, col = sign_colour(peak, 0.3 + 0.7 * strength)
    )
  }
  if (max(path$edges) > most) {
    graphics::legend("topright", paste("The", most, "strongest edges"), bty = "n", cex = 0.85, text.col = "grey20")
  }
  if (inherits(x, "glassox_selection")) graphics::abline(v = x$lambda, lty = 2)
}

# A row for each penalty, and a column for each of the `most` edges that get strongest, the strongest last.
edge_paths <- function(path, most) {
  edges <- lapply(seq_along(path$lambda), function(k) keyed_edges(subset_fit(path, k)))
  keys <- unlist(lapply(edges, `[[`, "key"))
  sizes <- abs(unlist(lapply(edges, `[[`, "value")))
  drawn <- rev(utils::head(unique(keys[order(-sizes)]), most))
  do.call(rbind, lapply(edges, function(at) c(0, at$value)[match(drawn, at$key, 0L) + 1L]))
}

plot_curve <- function(x, panel, axes) {
  scores <- x$scores
  criterion <- x$criterion
  low <- scores$score - scores[["se"]]
  high <- scores$score + scores[["se"]]
  ylab <- c(ebic = "EBIC", cv = "Held-out loss", stars = "Instability")[[criterion$name]]
  penalty_frame(x$path, c(scores$score, low, high, criterion$threshold), ylab, panel, axes)
  if (length(low) > 0L) graphics::segments(scores$lambda, low, scores$lambda, high, col = "grey70")
  graphics::abline(v = x$lambda, h = criterion$threshold, lty = 2, col = "grey45")
  graphics::lines(scores$lambda, scores$score, type = "o", pch = 16, cex = 0.6, col = "grey20")
  graphics::points(x$lambda, scores$score[chosen_index(x)], pch = 21, cex = 1.6, bg = "#F0E442", xpd = NA)
}

# Empty axes that hold the penalties of `path` and the `values`. The user's `axes`, a list, win over these.
penalty_frame <- function(path, values, label, panel, axes) {
  limits <- range(values, finite = TRUE)
  ticks <- format(pretty(limits), big.mark = ",", scientific = 3L, trim = TRUE)
  tick_lines <- max(graphics::strwidth(ticks, "inches", cex = 0.85)) / line_height()
  open_panel(panel, c(3.1, tick_lines + 2.4, 2.8, 1))
  frame <- list(
    x = range(path$lambda), y = limits, type = "n", log = if (all(path$lambda > 0)) "x" else "", axes = FALSE,
    ann = FALSE, xlab = "Penalty (lambda)", ylab = label
  )
  frame <- utils::modifyList(frame, axes)
  graphics::par(new = TRUE)
  do.call(graphics::plot.default, frame)
  graphics::box(col = "grey45")
  for (side in 1:2) {
    at <- graphics::axTicks(side)
    if (side == 2L && 1.3 * length(at) * line_height() > graphics::par("pin")[2L]) at <- at[c(TRUE, FALSE)]
    small_axis(side, at, format(at, big.mark = ",", scientific = 3L, trim = TRUE, drop0trailing = side == 1L))
  }
  marked <- unique(round(seq(1, length(path$lambda), length.out = 7L)))
  small_axis(3L, path$lambda[marked], format_count(path$edges[marked]))
  graphics::title(xlab = frame$xlab, line = 1.8)
  graphics::title(ylab = frame$ylab, line = tick_lines + 1.1)
  margin_text("Edges", panel, 3L, 1.6)
}

small_axis <- function(side, at, labels) {
  graphics::axis(side, at, labels, las = 1, cex.axis = 0.85, mgp = c(3, 0.5, 0), tcl = -0.3, col = "grey45")
}
