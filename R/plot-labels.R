# Labels beside the nodes of a network. Positions and half sizes of boxes are complex numbers, in inches.

label_nodes <- function(points, ..., marks) {
  if (length(points) <= fully_labelled) label_all_nodes(points, ...) else label_hubs(points, ..., marks = marks)
}

# The most connected nodes choose first, and each takes the side where its label covers the least of nodes and labels.
label_all_nodes <- function(points, labels, degree, radius, room) {
  cex <- min(max(0.9 * sqrt(prod(room) / length(points)), 0.6), 0.9)
  sizes <- label_half_sizes(labels, cex)
  sides <- c(1i, -1i, 1, -1, 0.8 * c(1 + 1i, -1 + 1i, 1 - 1i, -1 - 1i))
  nodes <- rep(radius * (1 + 1i), length(points))
  placed <- rep(NA_complex_, length(points))
  for (v in order(-degree)) {
    choices <- beside(points[v], sides, sizes[v], radius, room)
    covered <- vapply(choices, overlap_area, 0, sizes[v], c(points, placed), c(nodes, sizes))
    placed[v] <- choices[which.min(round(covered, 6L))]
  }
  halo_text(placed, labels, cex)
}

# Names the most connected nodes whose labels keep a line apart, and `marks` them unless that would hide a colour.
label_hubs <- function(points, labels, degree, radius, room, marks) {
  cex <- 0.65
  candidates <- utils::head(order(-degree), 1000L)
  sizes <- label_half_sizes(labels[candidates], cex)
  places <- beside(points[candidates], 1i, sizes, radius, room)
  claims <- sizes + Im(sizes) * (2 + 2i)
  named <- integer()
  for (k in seq_along(candidates)) {
    if (overlap_area(places[k], claims[k], places[named], claims[named]) == 0) named <- c(named, k)
  }
  named <- utils::head(named, 40L)
  if (marks) graphics::points(points[candidates[named]], pch = 21, cex = 0.7, bg = "white")
  halo_text(places[named], labels[candidates[named]], cex)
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
