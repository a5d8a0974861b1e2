# Which variables and edges a network shows.

# The variables that are `shown`; the `edges` to draw and those of the `guide`, both numbered by their places among
# those; and phrases for what is `omitted`.
network_view <- function(edges, guide, style) {
  p <- style$p
  is_placed <- if (is.null(style$layout)) rep(TRUE, p) else !is.na(style$layout)
  is_wanted <- if (!is.null(style$focus)) {
    within_steps(at_least(guide, style$minimum), p, style$focus, style$steps)
  } else {
    !is.null(style$layout) | p <= 100L | edge_degrees(guide, p) > 0L
  }
  shown <- which(is_placed & is_wanted)
  among <- edges_among(edges, shown)
  strong <- at_least(among, style$minimum)
  # More lines than this would fill the page with ink. Each variable keeps one, or it would look isolated.
  most <- max(2000L, 3L * length(shown))
  drawn <- take_edges(strong, seq_along(strong$from) <= most | among_strongest(strong, length(shown), 1L))

  counts <- c(
    sum(!is_wanted), sum(is_wanted & !is_placed), length(among$from) - length(strong$from),
    length(strong$from) - length(drawn$from)
  )
  phrases <- paste(
    mapply(count_of, counts, c("variable", "variable", "edge", "weaker edge")),
    c(if (is.null(style$focus)) "without an edge" else "further off", "without a position",
      paste("under", format(style$minimum)), "")
  )
  omitted <- if (any(counts > 0)) trimws(phrases[counts > 0])
  list(shown = shown, edges = drawn, guide = edges_among(guide, shown), omitted = omitted)
}

at_least <- function(edges, minimum) take_edges(edges, abs(edges$partial_cor) >= minimum)
