# Labels beside the nodes of a network. Sizes and positions are complex numbers, in inches.

# The most connected nodes choose first, and each takes the side where its label covers least. Unless `all` must be
# named, a node whose label would crowd another goes without.
draw_outer_labels <- function(points, labels, degree, radius, room, all) {
  cex <- if (all) min(max(0.9 * sqrt(prod(room) / length(points)), 0.6), 0.9) else 0.65
  height <- 1.5 * graphics::strheight("M", "inches", cex = cex)
  sides <- c(1i, -1i, 1, -1, 0.8 * c(1 + 1i, -1 + 1i, 1 - 1i, -1 - 1i))
  # The boxes to keep clear of, by their centres and half sizes. Among many nodes, a label has to cover some.
  centres <- if (all) points
  halves <- if (all) rep(radius * (1 + 1i), length(points))
  placed <- rep(NA_complex_, length(points))
  for (v in utils::head(order(-degree), 1000L)) {
    half <- complex(real = graphics::strwidth(labels[v], "inches", cex = cex) + height / 3, imaginary = height) / 2
    x <- Re(points[v]) + Re(sides) * (Re(half) + radius)
    y <- Im(points[v]) + Im(sides) * (Im(half) + radius)
    limit <- room / 2 - c(Re(half), Im(half))
    choices <- complex(real = pmax(pmin(x, limit[1L]), -limit[1L]), imaginary = pmax(pmin(y, limit[2L]), -limit[2L]))
    claimed <- if (all) half else half + height * (1 + 1i)
    covered <- vapply(choices, overlap_area, 0, claimed, centres, halves)
    if (!all && covered[1L] > 0) next
    placed[v] <- choices[which.min(round(covered, 6L))]
    centres <- c(centres, placed[v])
    halves <- c(halves, claimed)
    if (!all && length(centres) == 40L) break
  }
  named <- !is.na(placed)
  if (!all) graphics::points(points[named], pch = 21, cex = 0.7, bg = "white")
  halo_text(placed[named], labels[named], cex)
}

overlap_area <- function(centre, half, centres, halves) {
  if (length(centres) == 0L) return(0)
  overlap <- function(part) pmax(part(half + halves) - abs(part(centre - centres)), 0)
  sum(overlap(Re) * overlap(Im))
}

# A white outline keeps text readable over lines.
halo_text <- function(at, labels, cex) {
  around <- outer(at, 0.02 * cex * exp(2i * pi * (1:12) / 12), `+`)
  graphics::text(Re(around), Im(around), labels, cex = cex, col = "white", xpd = NA)
  graphics::text(Re(at), Im(at), labels, cex = cex, xpd = NA)
}
