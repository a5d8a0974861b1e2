# What the plots of nodes, resamples and comparisons share. A `figure` is a list of a title `main`, a `caption` and the
# names in a `key` of group colours, each of which may be NULL.

# Runs `draw(panel)` in a new figure, where `panel` is what the title, the key and the caption leave of it.
in_figure <- function(figure, draw) {
  old <- graphics::par("mar")
  on.exit(graphics::par(mar = old))
  graphics::par(mar = rep(0, 4L))
  graphics::plot.new()
  graphics::plot.window(0:1, 0:1, xaxs = "i", yaxs = "i")
  line <- line_height() / graphics::par("fin")[2L]
  fitted <- function(text, cex) min(cex, 0.95 / sum(graphics::strwidth(text)))
  if (!is.null(figure$main)) graphics::text(0.5, 1 - line, figure$main, font = 2, cex = fitted(figure$main, 1.2))
  for (k in seq_along(figure$caption)) {
    text <- rev(figure$caption)[k]
    graphics::text(0.5, (k - 0.3) * line, text, cex = fitted(text, 0.85), col = "grey20")
  }
  below <- length(figure$caption) + 0.2
  if (length(figure$key) > 0L) {
    key <- shorten(figure$key)
    graphics::legend(
      0.5, below * line, key, col = group_colours(length(key), is_light = FALSE), pch = 16, horiz = TRUE,
      text.width = NA, xjust = 0.5, yjust = 0.15, bty = "n", cex = fitted(paste0(key, "MMM"), 0.85), text.col = "grey20"
    )
    below <- below + 1.3
  }
  lines <- c(below, 0, if (is.null(figure$main)) 0 else 1.8, 0)
  draw(list(region = pmin(lines * line_height(), graphics::par("fin")[2L] / 4)))
}

# `count` panels of one width, side by side in `panel`, after so many inches on its `left`.
side_by_side <- function(panel, count, left = 0) {
  width <- (panel_size(panel)[1L] - left) / count
  lapply(seq_len(count), function(k) list(region = panel$region + c(0, left + (k - 1) * width, 0, (count - k) * width)))
}

# Panels with these `titles` that share rows with these `labels`, the first at the top. `draw(k)` fills panel k.
row_panels <- function(labels, titles, figure, draw) {
  in_figure(figure, function(whole) {
    room <- panel_size(whole)
    cex <- row_text_size(length(labels), room[2L] - 3.5 * line_height())
    widest <- max(graphics::strwidth(labels, "inches"), 0.01)
    cex <- min(cex, 0.35 * room[1L] / widest)
    panels <- side_by_side(whole, length(titles), min(cex * widest + 0.4 * line_height(), room[1L] / 2))
    title_cex <- min(0.85, 0.95 * panel_size(panels[[1L]])[1L] / graphics::strwidth(titles, "inches"))
    for (k in seq_along(titles)) {
      open_panel(panels[[k]], c(1.8, 0.4, 1.7, 0.7))
      draw(k)
      margin_text(titles[k], whole, 3L, 0.4, title_cex)
      if (k == 1L && length(labels) > 0L) {
        graphics::mtext(labels, 2L, 0.3, at = seq_along(labels), las = 1, cex = cex * graphics::par("cex"))
      }
    }
  })
}

row_text_size <- function(count, inches = graphics::par("pin")[2L]) {
  max(min(0.85, 1.15 * inches / count / line_height()), 0.1)
}

# The axis and the rules of a panel of `count` rows that holds the `values`.
row_frame <- function(values, count) {
  limits <- range(values, finite = TRUE)
  if (limits[1L] == limits[2L]) limits[2L] <- limits[2L] + 1
  graphics::plot.window(limits, c(max(count, 1) + 0.6, 0.4), yaxs = "i")
  graphics::abline(h = seq_len(count), col = "grey92")
  graphics::abline(v = 0, col = "grey60")
  frame_axes(1L)
}

frame_axes <- function(sides) {
  graphics::box(col = "grey45")
  for (side in sides) {
    at <- graphics::axTicks(side)
    small_axis(side, at, format(at, trim = TRUE, drop0trailing = TRUE))
  }
}

# NULL if nothing is left out.
describe_shown <- function(shown, total, noun) {
  if (shown < total) paste("The first", format_count(shown), "of", count_of(total, noun))
}

# A method has to accept the `...` of its generic.
warn_of_unused_dots <- function(.generic, ...) {
  if (...length() == 0L) return(invisible())
  given <- without_blanks(...names())
  given <- c(if (length(given) > 0L) paste0("`", given, "`"), if (length(given) < ...length()) "a value without a name")
  glassox_warning("glassox_argument_ignored", .generic, "() does not use ", enumerate(given), " here.")
}
