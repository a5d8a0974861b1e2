# The network. It is drawn in inches, so that the sizes of nodes and labels can be compared with distances.

plot_network <- function(fit, panel, labels, layout, groups) {
  edges <- strongest_edges(fit)
  degree <- edge_degrees(edges, fit$p)
  shown <- which(if (is.null(layout)) degree > 0L | fit$p <= 100L else !is.na(layout))
  edges <- edges_among(edges, shown)
  is_given <- !is.null(layout)
  if (!is_given) layout <- replace(rep(NA_complex_, fit$p), shown, network_layout(edges, length(shown)))

  # More lines than this would fill the page with ink. Each variable keeps one, or it would look isolated.
  most <- max(2000L, 3L * length(shown))
  edges <- take_edges(edges, seq_along(edges$from) <= most | among_strongest(edges, length(shown), 1L))
  hidden <- fit$edges - length(edges$from)
  omitted <- c(
    if (length(shown) < fit$p) {
      paste(count_of(fit$p - length(shown), "variable"), if (is_given) "without a position" else "without an edge")
    },
    if (hidden > 0) count_of(hidden, if (is_given) "edge" else "weaker edge")
  )
  key <- group_key(groups, panel)
  open_panel(panel, c(key$lines + if (is.null(omitted)) 2.7 else 3.6, 0.5, 0.5, 0.5))
  room <- graphics::par("pin")
  graphics::plot.window(c(-0.5, 0.5) * room[1L], c(-0.5, 0.5) * room[2L], xaxs = "i", yaxs = "i")
  if (length(shown) > 0L) {
    nodes <- list(labels = labels[shown], degree = degree[shown], groups = groups[shown])
    layout[shown] <- draw_network(layout[shown], edges, nodes, room, key, may_move = !is_given)
  }
  sign_legend(panel, key$lines)
  margin_text(describe_graph(fit), panel, 1L, key$lines + 1.3)
  if (!is.null(omitted)) margin_text(paste("Not drawn:", enumerate(omitted)), panel, 1L, key$lines + 2.2)
  matrix(c(Re(layout), Im(layout)), fit$p, dimnames = list(fit$variables, c("x", "y")))
}

# Gives the points as drawn.
draw_network <- function(points, edges, nodes, room, key, may_move) {
  count <- length(points)
  spacing <- sqrt(prod(room) / count)
  is_small <- count <= fully_labelled
  labels <- if (!is.null(nodes$labels)) shorten(nodes$labels)
  is_coloured <- key$lines > 0
  inner <- if (is_small && !is.null(labels)) inner_labels(labels, min(0.22 * spacing, 0.3))
  radius <- if (is.null(inner)) min(0.09 * spacing, 0.065) * (1 + 0.6 * is_coloured) else inner$radius
  has_outer_labels <- is.null(inner) && !is.null(labels)

  label_size <- if (has_outer_labels) c(0.8 * max(graphics::strwidth(labels, "inches")), 2 * line_height()) else 0.05
  free <- pmax(room - 2 * radius - pmin(label_size, 0.25 * room), 0.01)
  points <- if (may_move) spread_out(points, free, spacing) else fit_to_room(points, free)
  draw_edges(points, edges, widest = min(max(8 * spacing, 1.2), 7))
  graphics::symbols(
    Re(points), Im(points), circles = rep(radius, count), inches = FALSE, add = TRUE, xpd = NA,
    bg = node_colours(nodes$groups, is_light = !is.null(inner)), fg = if (is.null(inner)) NA else "grey35"
  )
  if (is_coloured) draw_group_key(key, is_light = !is.null(inner))
  if (!is.null(inner)) graphics::text(Re(points), Im(points), labels, cex = inner$cex, xpd = NA)
  if (has_outer_labels) label_nodes(points, labels, nodes$degree, radius, room, marks = !is_coloured)
  points
}

# The `cex` and `radius` at which the labels fit inside nodes, or NULL if they would be too small to read.
inner_labels <- function(labels, largest_radius) {
  radius <- 0.62 * max(graphics::strwidth(c("MM", labels), "inches"))
  cex <- min(0.9, largest_radius / radius)
  if (cex >= 0.55) list(cex = cex, radius = cex * radius)
}

# Centres the points and scales them to fill the room, one axis by at most `stretch` times the other.
fit_to_room <- function(points, room, stretch = 1) {
  x <- range(Re(points))
  y <- range(Im(points))
  scale <- room / pmax(c(diff(x), diff(y)), .Machine$double.eps)
  scale <- pmin(scale, stretch * min(scale))
  complex(real = (Re(points) - mean(x)) * scale[1L], imaginary = (Im(points) - mean(y)) * scale[2L])
}

# The strongest edges are the shortest, so nodes are nudged apart until there is space to see them.
spread_out <- function(points, room, spacing) {
  count <- length(points)
  points <- fit_to_room(points, room, stretch = 1.5)
  if (count > exact_layout_limit) return(points)
  distance <- spacing * if (count <= fully_labelled) 0.7 else 0.45
  for (pass in seq_len(if (count <= fully_labelled) 60L else 15L)) {
    offset <- outer(points, points, `-`)
    apart <- Mod(offset) + 1e-9
    points <- points + rowSums(offset * pmax(distance / apart - 1, 0)) / 3
  }
  fit_to_room(points, room, stretch = 1.2)
}

# The strongest are drawn last, on top.
draw_edges <- function(points, edges, widest) {
  edges <- lapply(edges, rev)
  strength <- relative_strength(edges$partial_cor)
  from <- points[edges$from]
  to <- points[edges$to]
  # Where lines are few, none need be so pale.
  palest <- if (length(from) > 2 * length(points)) 0.27 else 0.45
  graphics::segments(
    Re(from), Im(from), Re(to), Im(to), lwd = 0.6 + (widest - 0.6) * strength,
    col = sign_colour(edges$partial_cor, pmin(palest + strength^0.75, 1))
  )
}
