# The network. It is drawn in inches, so that the sizes of nodes and labels can be compared with distances.

# Draws `edges`, which come strongest first, in a `style` from network_style(). Gives the positions as a matrix. The
# nodes are chosen and placed for the edges of `guide`, so panels of one size that share it have the same positions.
plot_network <- function(edges, panel, style, caption, guide = edges) {
  view <- network_view(edges, guide, style)
  shown <- view$shown
  groups <- coloured_groups(style$groups[shown])
  key <- group_key(groups, panel)
  open_panel(panel, c(key$lines + 3.5, 0.5, 0.5, 0.5))
  room <- graphics::par("pin")
  graphics::plot.window(c(-0.5, 0.5) * room[1L], c(-0.5, 0.5) * room[2L], xaxs = "i", yaxs = "i")

  scale <- edge_scale(view$edges, style, spacing = sqrt(prod(room) / max(length(shown), 1L)))
  positions <- rep(NA_complex_, style$p)
  omitted <- view$omitted
  if (length(shown) > 0L) {
    nodes <- node_design(style$labels[shown], groups, shown %in% style$focus, room)
    points <- if (is.null(style$layout)) {
      arrange_nodes(network_layout(view$guide, length(shown)), view$guide, nodes$room, nodes$radius)
    } else {
      fit_to_room(style$layout[shown], nodes$room)
    }
    draw_edges(points, view$edges, scale)
    boxes <- draw_nodes(points, nodes, edge_degrees(edges, style$p)[shown], room)
    unlabelled <- if (style$edge_labels) label_edges(points, view$edges, boxes) else 0L
    if (unlabelled > 0L) omitted <- c(omitted, paste(count_of(unlabelled, "edge label"), "without room"))
    if (key$lines > 0) draw_group_key(key, is_light = nodes$is_inner)
    positions[shown] <- points
  }
  if (length(view$edges$from) > 0L) draw_edge_key(scale, panel, key$lines)
  margin_text(paste(c(caption, attr(groups, "note")), collapse = "; "), panel, 1L, key$lines + 1.3, cex = 0.75)
  if (!is.null(omitted)) margin_text(paste("Not drawn:", enumerate(omitted)), panel, 1L, key$lines + 2.1, cex = 0.75)
  matrix(c(Re(positions), Im(positions)), style$p, dimnames = list(style$variables, c("x", "y")))
}

# The `radius` of the nodes, whether their labels go inside at `cex`, and the `room` that is left for their centres.
node_design <- function(labels, groups, is_focus, room) {
  count <- length(is_focus)
  spacing <- sqrt(prod(room) / count)
  if (!is.null(labels)) labels <- shorten(labels)
  inner <- if (count <= cleared_limit && !is.null(labels)) inner_labels(labels, min(0.22 * spacing, 0.3))
  radius <- if (is.null(inner)) min(0.11 * spacing, 0.065) * (1 + 0.3 * (nlevels(groups) > 0L)) else inner$radius
  is_outer <- is.null(inner) && !is.null(labels)
  label_size <- if (is_outer) c(0.6 * max(graphics::strwidth(labels, "inches")), 1.5 * line_height()) else 0.05
  list(
    labels = labels, groups = groups, is_focus = is_focus, is_inner = !is.null(inner), cex = inner$cex, radius = radius,
    room = pmax(room - 2 * radius - pmin(label_size, 0.25 * room), 0.01)
  )
}

# The `cex` and `radius` at which the labels fit inside nodes, or NULL if they would be too small to read.
inner_labels <- function(labels, largest_radius) {
  radius <- 0.62 * max(graphics::strwidth(c("MM", labels), "inches"))
  cex <- min(0.9, largest_radius / radius)
  if (cex >= 0.5) list(cex = cex, radius = cex * radius)
}

# Gives the boxes that the nodes and their labels cover.
draw_nodes <- function(points, nodes, degree, room) {
  has_rim <- nodes$is_inner || (nlevels(nodes$groups) > 0L && length(points) <= exact_layout_limit)
  graphics::symbols(
    Re(points), Im(points), circles = rep(nodes$radius, length(points)), inches = FALSE, add = TRUE, xpd = NA,
    bg = node_colours(nodes$groups, is_light = nodes$is_inner), fg = if (has_rim) "grey30" else NA,
    lwd = if (nodes$is_inner) 1 else 0.5
  )
  if (any(nodes$is_focus)) {
    focus <- points[nodes$is_focus]
    rings <- rep(nodes$radius + 0.025, length(focus))
    graphics::symbols(Re(focus), Im(focus), circles = rings, inches = FALSE, add = TRUE, xpd = NA, lwd = 2)
  }
  boxes <- list(centres = points, halves = rep(nodes$radius * (1 + 1i), length(points)))
  if (nodes$is_inner) graphics::text(Re(points), Im(points), nodes$labels, cex = nodes$cex, xpd = NA)
  if (nodes$is_inner || is.null(nodes$labels)) return(boxes)
  Map(c, boxes, label_nodes(points, nodes, order(!nodes$is_focus, -degree), room))
}
