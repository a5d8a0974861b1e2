# Labels beside the nodes of a network. Positions and half sizes of boxes are complex numbers, in inches.

# Nodes choose in the order of `turns`, and one with an empty label is passed over. Gives the boxes of the labels.
label_nodes <- function(points, nodes, turns, room) {
  turns <- turns[nzchar(nodes$labels[turns])]
  if (length(turns) == 0L) return(list(centres = NULL, halves = NULL))
  # A view of some nodes is asked for in order to read the names of their neighbours.
  is_few <- length(turns) <= if (any(nodes$is_focus)) cleared_limit else fully_labelled
  cex <- if (is_few) min(max(0.9 * sqrt(prod(room) / length(points)), 0.6), 0.9) else 0.6
  if (!is_few) turns <- utils::head(turns, 1000L)
  halves <- label_half_sizes(nodes$labels[turns], cex)
  place <- if (is_few) place_all_labels else place_spaced_labels
  centres <- place(points, turns, halves, nodes$radius, room)
  named <- !is.na(centres)
  # Among many nodes, a mark shows which one a label belongs to.
  if (sum(named) < length(points) / 2) {
    graphics::symbols(
      Re(points[turns[named]]), Im(points[turns[named]]), circles = rep(max(nodes$radius, 0.03), sum(named)),
      inches = FALSE, add = TRUE, xpd = NA, bg = if (nlevels(nodes$groups) == 0L) "white" else NA
    )
  }
  halo_text(centres[named], nodes$labels[turns[named]], cex)
  list(centres = centres[named], halves = halves[named])
}

label_sides <- c(1i, -1i, 1, -1, 0.8 * c(1 + 1i, -1 + 1i, 1 - 1i, -1 - 1i))

# Each takes the side where its label covers the least of nodes and labels.
place_all_labels <- function(points, turns, halves, radius, room) {
  nodes <- rep(radius * (1 + 1i), length(points))
  placed <- rep(NA_complex_, length(turns))
  for (k in seq_along(turns)) {
    choices <- beside(points[turns[k]], label_sides, halves[k], radius, room)
    covered <- vapply(choices, overlap_area, 0, halves[k], c(points, placed), c(nodes, halves))
    placed[k] <- choices[which.min(round(covered, 6L))]
  }
  placed
}

# The same for up to 40 labels that keep a line apart. The others are NA.
place_spaced_labels <- function(points, turns, halves, radius, room) {
  claims <- halves + Im(halves) * (2 + 2i)
  placed <- rep(NA_complex_, length(turns))
  for (k in seq_along(turns)) {
    named <- which(!is.na(placed))
    if (length(named) == 40L) break
    if (overlap_area(points[turns[k]], claims[k], placed[named], claims[named]) > 0) next
    placed[k] <- place_all_labels(points, turns[k], halves[k], radius, room)
  }
  placed
}

label_half_sizes <- function(labels, cex) {
  height <- 1.5 * graphics::strheight("M", "inches", cex = cex)
  complex(real = graphics::strwidth(labels, "inches", cex = cex) + height / 3, imaginary = height) / 2
}

# The centre of a label on a `side` of its node, kept within the room.
beside <- function(point, side, half, radius, room) {
  along <- function(part, length) {
    limit <- length / 2 - part(half)
    pmax(pmin(part(point) + part(side) * (part(half) + radius), limit), -limit)
  }
  complex(real = along(Re, room[1L]), imaginary = along(Im, room[2L]))
}

overlap_area <- function(centre, half, centres, halves) {
  overlap <- function(part) pmax(part(half + halves) - abs(part(centre - centres)), 0)
  sum(overlap(Re) * overlap(Im), na.rm = TRUE)
}

# A white outline keeps text readable over lines.
halo_text <- function(at, labels, cex) {
  around <- outer(at, 0.02 * cex * exp(2i * pi * (1:12) / 12), `+`)
  graphics::text(Re(around), Im(around), labels, cex = cex, col = "white", xpd = NA)
  graphics::text(Re(at), Im(at), labels, cex = cex, xpd = NA)
}
