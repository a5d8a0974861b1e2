# Places the variables of a network in the plane, without random numbers. Points are complex numbers.
#
# The forces are Fruchterman and Reingold's: all variables repel as 1 / distance, and edges pull as distance^2. A pull
# to the centre in proportion to the distance holds the components together, in a disc of even density.

exact_layout_limit <- 500L

network_layout <- function(edges, p) {
  if (p <= 2L) return(complex(real = seq_len(p), imaginary = 0))
  # A variable's few strongest edges show the structure; its many weak ones would pull all into one ball.
  edges <- take_edges(edges, among_strongest(edges, p, 6L))
  pull <- edge_pull(edges, p)
  is_small <- p <= exact_layout_limit
  repel <- if (is_small) exact_repulsion else mesh_repulsion()
  points <- curve_start(depth_first(neighbour_lists(edges, p))$rank)
  if (is_small) points <- spectral_start(edges, p) + points / 10
  first_step <- sqrt(p) * if (is_small) 0.3 else 0.05
  steps <- exp(seq(log(first_step), log(0.02), length.out = if (p <= 100L) 400L else 150L))
  for (step in steps) {
    force <- repel(points) + pull(points) - points
    points <- points + force * pmin(step / Mod(force), 0.3)
  }
  # Turn the long axis to lie flat, as pages are seldom taller than wide.
  points <- points - mean(points)
  points * exp(-0.5i * Arg(sum(points^2)))
}

# Whether each edge, of those given strongest first, is one of the first `most` of either of its variables.
among_strongest <- function(edges, p, most) {
  ends <- as.vector(rbind(edges$from, edges$to))
  place <- integer(length(ends))
  place[order(ends)] <- sequence(tabulate(ends, p))
  colSums(matrix(place <= most, 2L)) > 0
}

# A function that gives the pull of the edges on each point.
edge_pull <- function(edges, p) {
  strength <- abs(edges$partial_cor)
  ends <- c(edges$from, edges$to)
  by_end <- order(ends)
  own <- ends[by_end]
  other <- c(edges$to, edges$from)[by_end]
  weight <- rep(0.1 + strength / mean(strength), 2L)[by_end]
  last <- cumsum(tabulate(ends, p))
  function(points) {
    offset <- points[other] - points[own]
    diff(c(0, cumsum(weight * offset * Mod(offset)))[c(0L, last) + 1L])
  }
}

exact_repulsion <- function(points) {
  dx <- outer(Re(points), Re(points), `-`)
  dy <- outer(Im(points), Im(points), `-`)
  inverse <- 1 / (dx * dx + dy * dy + 1e-9)
  complex(real = rowSums(dx * inverse), imaginary = rowSums(dy * inverse))
}

# The same force from counts on a grid, as a convolution by the Fourier transform: nothing in it is p x p.
mesh_repulsion <- function(cells = 128L) {
  size <- 2L * cells
  shifts <- c(0:cells, (1L - cells):-1L)
  offset <- outer(shifts, 1i * shifts, `+`)
  kernel <- stats::fft(offset / pmax(Mod(offset)^2, 1))
  function(points) {
    corner <- complex(real = min(Re(points)), imaginary = min(Im(points)))
    width <- max(Re(points - corner), Im(points - corner)) / (cells - 1L)
    at <- (points - corner) / width
    nearest <- round(at)
    cell <- Re(nearest) + size * Im(nearest) + 1
    counts <- matrix(tabulate(cell, size^2), size)
    field <- stats::fft(stats::fft(counts) * kernel, inverse = TRUE) / size^2
    # The grid cannot see within a cell, so its points are pushed from its middle as by an even spread of them.
    (field[cell] + pi * (counts[cell] - 1) * (at - nearest)) / width
  }
}

# Points along a Hilbert curve, on which variables that are near in `rank` are near in the plane.
curve_start <- function(rank) {
  p <- length(rank)
  curve <- 0i
  while (length(curve) < p) {
    flipped <- 1i * Conj(curve)
    curve <- c(flipped - 1 - 1i, curve - 1 + 1i, curve + 1 + 1i, 1 - 1i - flipped) / 2
  }
  # The small turn of each point breaks symmetries in which the forces would cancel.
  sqrt(p) * curve[ceiling(rank / p * length(curve))] + 0.1 * exp(2.4i * rank)
}

# The smoothest eigenvectors of the graph, which untangle it better than the forces can.
spectral_start <- function(edges, p) {
  # A faint link between all pairs joins the components.
  adjacency <- strength_matrix(edges, p) + 1 / (20 * p)
  root <- sqrt(rowSums(adjacency))
  vectors <- eigen(adjacency / outer(root, root), symmetric = TRUE)$vectors[, 2:3] / root
  # An eigenvector's sign is arbitrary, and its extremes would crowd the rest.
  spaced <- apply(vectors, 2L, function(v) rank(round(v / v[which.max(abs(v))], 8L)) / p - 0.5)
  2 * sqrt(p) * complex(real = spaced[, 1L], imaginary = spaced[, 2L])
}
