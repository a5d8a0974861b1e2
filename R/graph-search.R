# The structure of a graph that is given by its edges. The searches take memory in proportion to their number.

# Element v holds the neighbours of variable v, in the order of the edges.
neighbour_lists <- function(edges, p) {
  owner <- structure(as.vector(rbind(edges$from, edges$to)), levels = as.character(seq_len(p)), class = "factor")
  unname(split(as.vector(rbind(edges$to, edges$from)), owner))
}

# Depth-first search. Gives the variables in the `order` met, and for each its `rank` in that order, its `parent`
# (0 for the first of a component) and its `component`, numbered as met.
depth_first <- function(neighbours) {
  p <- length(neighbours)
  degree <- lengths(neighbours)
  rank <- parent <- component <- tried <- integer(p)
  met <- components <- 0L
  # A variable with few neighbours is likely to be at an end, from where a chain is met in order.
  for (root in order(degree)) {
    if (rank[root] > 0L) next
    components <- components + 1L
    current <- root
    while (current > 0L) {
      if (rank[current] == 0L) {
        met <- met + 1L
        rank[current] <- met
        component[current] <- components
      }
      tried[current] <- tried[current] + 1L
      other <- neighbours[[current]][tried[current]]
      if (tried[current] > degree[current]) {
        current <- parent[current]
      } else if (rank[other] == 0L) {
        parent[other] <- current
        current <- other
      }
    }
  }
  list(order = order(rank), rank = rank, parent = parent, component = component)
}

# For small graphs only: the dense matrix of the edges' strengths, as shares of the greatest.
strength_matrix <- function(edges, p) {
  strengths <- matrix(0, p, p)
  strengths[cbind(edges$from, edges$to)] <- relative_strength(edges$partial_cor)
  strengths + t(strengths)
}

# Whether each variable can be reached from one of `sources` along at most `steps` edges.
within_steps <- function(edges, p, sources, steps) {
  reached <- seq_len(p) %in% sources
  for (step in seq_len(min(steps, p))) {
    crossing <- reached[edges$from] != reached[edges$to]
    if (!any(crossing)) break
    reached[c(edges$from[crossing], edges$to[crossing])] <- TRUE
  }
  reached
}
