# Coarse values, such as answers and small counts, measure their variables with error. Two variables with a neighbour in
# common then stay related given it, and enough rows show that as an edge. Polychoric correlations are free of this, but
# are noisier. The algorithms vignette describes the choice.

# A column is coarse if one value fills this share of it, as on any scale of seven points.
least_modal_share <- 1 / 8

# The other values of a coarse column are merged into about so many groups, which keeps its tables small.
coarse_groups <- 10L

# The z statistic at which a pair is usually taken as an edge.
usual_edge_z <- 2.7

# Polychoric correlations found more of simulated networks once the share of edges that coarseness would make passed the
# first of these, and that share times the rows for each variable passed the second.
least_artefacts <- c(share = 0.02, times_rows = 2.5)

# The positions of the coarse columns if they would make false edges among the working `rows`, or else NULL.
harmful_coarse_columns <- function(data, rows, modal, threads) {
  is_coarse <- modal >= least_modal_share
  n <- effective_size(data)
  p <- ncol(data$x)
  if (p < 3L || !any(is_coarse) || n < 8 * p || 40 * p^2 > memory_limit()) return(NULL)
  s <- pairwise_matrix(rows, list(correlation = "pearson", standardize = TRUE), threads)
  root <- cholesky_or_null(s)
  if (is.null(root)) return(NULL)
  errors <- 1 - ordinal_reliability(data$x[spaced_rows(data$x), , drop = FALSE], is_coarse)
  share <- artefact_share(chol2inv(root), errors, n)
  if (all(share * c(1, n / p) > least_artefacts)) which(is_coarse)
}

# The expected number of edges that these shares of error in the variables would make, over the number that are seen.
# To first order, errors with the diagonal covariance D take Theta D Theta from the precision.
artefact_share <- function(theta, errors, n) {
  partial <- -stats::cov2cor(theta)
  diag(partial) <- 0
  z <- partial * sqrt(n - nrow(theta))
  is_seen <- abs(z) > usual_edge_z
  bias <- crossprod(partial * is_seen * sqrt(diag(theta) * errors)) * sqrt(n)
  could_be_zero <- abs(z - bias) < usual_edge_z & row(z) != col(z)
  made <- stats::pnorm(abs(bias[could_be_zero]) - usual_edge_z) - stats::pnorm(-usual_edge_z)
  sum(made) / max(sum(is_seen), 1)
}

# NULL, or what the user would have to change before polychoric correlations could be used.
polychoric_obstacle <- function(data, settings) {
  if (!settings$standardize) return("leave `standardize` as TRUE")
  if (settings$missing == "em") return("use `missing = \"pairwise\"`")
  # Each level becomes a variable of the table, in every replicate of the jackknife.
  if (covariate_rank(data) > 50L) "use fewer `covariates`, or name `correlation = \"polychoric\"`"
}

# What examine_rows() `found`, with working rows for polychoric correlations if they can be used.
allow_for_coarseness <- function(found, settings, threads) {
  obstacle <- polychoric_obstacle(found$data, settings)
  if (!is.null(obstacle)) {
    glassox_warning(
      "glassox_rows_contradict", "The values are coarse and strongly related, which makes false edges between ",
      "variables that have a neighbour in common. To have it allowed for, ", obstacle, "."
    )
    found$departures$coarse <- NULL
    return(found)
  }
  found$data$ordinal <- seq_len(ncol(found$data$x)) %in% found$departures$coarse
  found$rows <- latent_rows(found$data, found$departures$skewed, threads)
  found$departures["df"] <- list(NULL)
  found
}

# The working rows for polychoric correlations among the `ordinal` columns. Others that are `skewed` get normal scores.
latent_rows <- function(data, skewed, threads) {
  rows <- data
  scored <- setdiff(skewed, which(data$ordinal))
  if (length(scored) > 0L) rows$x[, scored] <- with_scores(data, "npn")$x[, scored]
  for (j in which(data$ordinal)) rows$x[, j] <- merged_values(data$x[, j])
  working_rows(with_margins_of(rows, data, threads), list(correlation = "polychoric"), threads)
}

merged_values <- function(values) {
  if (length(unique(values[!is.na(values)])) <= coarse_groups) return(values)
  floor(coarse_groups * (rank(values, na.last = "keep") - 0.5) / sum(!is.na(values)))
}
