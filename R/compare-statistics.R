# The statistics of compare_networks() and their p-values.

# The `tests`, `edges`, `groups` and `permuted` of its result. `draws` is from permuted_networks().
permutation_tests <- function(networks, draws, adjust) {
  own <- lapply(networks, keyed_edges)
  observed <- group_differences(own)
  edges <- take_edges(observed$edges, order(-observed$edges$value))
  # Rounding and the solver's tolerance must not break a tie, as when a permutation only swaps the groups.
  reaches <- function(permuted, value) permuted >= value - tie_tolerance
  alone <- stepwise <- numeric(length(edges$key))
  permuted <- matrix(0, length(draws), 2L, dimnames = list(NULL, names(observed$statistics)))
  for (k in seq_along(draws)) {
    found <- group_differences(draws[[k]])
    permuted[k, ] <- found$statistics
    values <- values_at(found$edges, edges$key)
    elsewhere <- max(found$edges$value[!found$edges$key %in% edges$key], 0)
    alone <- alone + reaches(values, edges$value)
    stepwise <- stepwise + reaches(pmax(rev(cummax(rev(values))), elsewhere), edges$value)
  }
  p_value <- function(count) (count + 1) / (length(draws) + 1)
  edges$p_value <- p_value(alone)
  edges$p_adjusted <- cummax(p_value(stepwise))
  list(
    tests = data.frame(
      statistic = observed$statistics, p_value = p_value(rowSums(reaches(t(permuted), observed$statistics)))
    ),
    edges = all_pair_tests(edges, own, networks[[1L]], adjust),
    groups = data.frame(
      group = names(networks), rows = vapply(networks, function(fit) as.double(fit$data$rows), 0),
      edges = vapply(networks, `[[`, 0, "edges"), strength = observed$strengths, row.names = NULL
    ),
    permuted = as.data.frame(permuted)
  )
}

# Far below any difference that matters, and above the error of a certified partial correlation in practice.
tie_tolerance <- 1e-7

# For a list of the groups' keyed_edges(): the differences as keyed `edges`, the total `strengths`, and the two
# `statistics`. A pair that is an edge in no group is left out.
group_differences <- function(groups) {
  groups <- unname(groups)
  keys <- unique(unlist(lapply(groups, `[[`, "key")))
  values <- lapply(groups, values_at, keys)
  differences <- do.call(pmax, values) - do.call(pmin, values)
  strengths <- vapply(values, function(value) sum(abs(value)), 0)
  list(
    edges = list(key = keys, value = differences), strengths = strengths,
    statistics = c(structure = max(differences, 0), strength = max(strengths) - min(strengths))
  )
}

# The `tested` edges, and after them the pairs that no group links, which every permutation matches.
all_pair_tests <- function(tested, groups, fit, adjust) {
  before <- seq_len(fit$p) - 1L
  others <- setdiff(pair_keys(list(from = sequence(before), to = rep(before + 1L, before)), fit$p), tested$key)
  keys <- c(tested$key, others)
  padded <- function(values, fill) c(values, rep(fill, length(others)))
  p_value <- padded(tested$p_value, 1)
  columns <- c(
    key_pairs(keys, fit$p), stats::setNames(lapply(groups, values_at, keys), group_columns(names(groups))),
    list(
      difference = padded(tested$value, 0), p_value = p_value,
      p_adjusted = if (adjust == "max") padded(tested$p_adjusted, 1) else stats::p.adjust(p_value, adjust)
    )
  )
  edge_frame(columns, fit)
}

group_columns <- function(labels) paste0("partial_cor_", labels)
