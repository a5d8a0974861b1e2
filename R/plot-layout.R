# Places the variables of a network in the plane, without random numbers. Points are complex numbers.
#
# All variables repel as 1 / distance, and a pull to the centre in proportion to the distance holds them in a disc in
# which each has an area of pi. A long edge pulls no harder than a middling one, as in Noack's LinLog model, so the few
# edges between two clusters cannot drag them into each other. A short one slackens, so a cluster does not collapse.

exact_layout_limit <- 500L

# The total pull of a variable's edges. More makes the clusters tighter, and what is inside them harder to see.
layout_pull <- 14

# The length at which an edge has half of its full pull. Nothing nudges the nodes of a large graph apart afterwards, so
# its edges are slacker.
layout_slack <- function(p) if (p <= exact_layout_limit) 0.4 else 1.5

# `edges` come strongest first.
network_layout <- function(edges, p) {
  if (p <= 2L) return(complex(real = seq_len(p), imaginary = 0))
  springs <- layout_springs(edges, p)
  curve <- curve_start(depth_first(neighbour_lists(springs, p))$rank)
  points <- if (p <= exact_layout_limit) {
    # The forces find only a local minimum, so a small graph is tried from several starts.
    starts <- utils::head(spectral_starts(springs, p), if (p <= fully_labelled) 6L else 1L)
    tries <- lapply(starts, function(start) settle(start + curve / 10, springs, exact_repulsion))
    tries[[which.min(signif(vapply(tries, layout_energy, 0, springs), 6L))]]
  } else {
    settle(curve, springs, mesh_repulsion())
  }
  # Turn the long axis to lie flat, as pages are seldom taller than wide.
  points <- points - mean(points)
  points * exp(-0.5i * Arg(sum(points^2)))
}

# The edges that shape the layout, each with its `pull`. A variable's few strongest edges show the structure, and its
# many weak ones would pull all into one ball. Each variable shares the same pull among them, so that a loose cluster
# holds together beside a tight one.
layout_springs <- function(edges, p) {
  springs <- take_edges(edges, among_strongest(edges, p, 6L))
  weight <- pmax(relative_strength(springs$partial_cor), 1e-6)^1.5
  total <- pmax(sum_by_end(springs, p)(c(weight, weight)), 1e-9)
  springs$pull <- layout_pull * weight * (1 / total[springs$from] + 1 / total[springs$to]) / 2
  springs
}

# Steps downhill with momentum, in steps that shrink.
settle <- function(points, springs, repel, steps = 150L) {
  p <- length(points)
  gather <- sum_by_end(springs, p)
  velocity <- 0
  for (limit in exp(seq(log(0.2 * sqrt(p)), log(0.03), length.out = steps))) {
    offset <- points[springs$to] - points[springs$from]
    distance <- Mod(offset)
    stiffness <- springs$pull * distance / (distance^2 + layout_slack(p)^2)
    force <- repel(points) + gather(c(stiffness * offset, -stiffness * offset)) - points
    velocity <- 0.8 * velocity + 0.6 * force / (2 + gather(c(stiffness, stiffness)))
    velocity <- velocity * pmin(limit / Mod(velocity), 1)
    points <- points + velocity
  }
  points
}

# The forces are minus its gradient.
layout_energy <- function(points, springs) {
  distance <- Mod(points[springs$to] - points[springs$from])
  apart <- stats::dist(cbind(Re(points), Im(points)))
  slack <- layout_slack(length(points))
  sum(springs$pull * (distance - slack * atan(distance / slack))) - sum(log(apart)) + sum(Mod(points)^2) / 2
}

# Whether each edge, of those given strongest first, is one of the first `most` of either of its variables.
among_strongest <- function(edges, p, most) {
  ends <- as.vector(rbind(edges$from, edges$to))
  place <- integer(length(ends))
  place[order(ends)] <- sequence(tabulate(ends, p))
  colSums(matrix(place <= most, 2L)) > 0
}

# A function that takes a value for each `from` and then each `to`, and gives their sum for each variable.
sum_by_end <- function(edges, p) {
  ends <- c(edges$from, edges$to)
  by_end <- order(ends)
  bounds <- c(0L, cumsum(tabulate(ends, p))) + 1L
  function(values) diff(c(0, cumsum(values[by_end]))[bounds])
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

# Pairs of the smoothest eigenvectors of the graph, which untangle it better than the forces can.
spectral_starts <- function(springs, p) {
  # A faint link between all pairs joins the components.
  adjacency <- strength_matrix(replace(springs, "partial_cor", springs["pull"]), p) + 1 / (20 * p)
  root <- sqrt(rowSums(adjacency))
  vectors <- eigen(adjacency / outer(root, root), symmetric = TRUE)$vectors[, 2:min(p, 5L)] / root
  # An eigenvector's sign is arbitrary, and its extremes would crowd the rest.
  spaced <- 2 * sqrt(p) * apply(vectors, 2L, function(v) rank(round(v / v[which.max(abs(v))], 8L)) / p - 0.5)
  utils::combn(ncol(spaced), 2L, function(k) complex(real = spaced[, k[1L]], imaginary = spaced[, k[2L]]), FALSE)
}
