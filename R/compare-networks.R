#' Compare the networks of groups
#'
#' A permutation test of whether two or more groups of rows have the same network. It estimates a network for each
#' group, then deals the rows out to the groups at random many times and estimates them again. For two groups it is the
#' network comparison test of van Borkulo and others (2023).
#'
#' The difference of an edge is its largest partial correlation in any group less its smallest. There are three tests:
#'
#' * `structure`: the largest difference of any edge.
#' * `strength`: the largest total strength of a group less the smallest. Total strength is the sum of the absolute
#'   partial correlations over the pairs.
#' * The difference of each edge.
#'
#' A p-value is the share of the permutations whose statistic is at least the observed one, with the data counted as one
#' of them. By default the p-values of the edges are adjusted by the step-down maximum of Westfall and Young, which
#' compares each difference with the largest in each permutation. If the groups are alike, that keeps the chance of any
#' false finding at the level of the test. The smallest adjusted p-value is then that of `structure`.
#'
#' Groups may differ in their means and spreads and still have one network, but a mixture of them would have another. So
#' before the rows are dealt, each variable is centred within each group, adjusted there for any `covariates`, and
#' scaled unless `standardize = FALSE`. With a rank correlation it becomes its normal scores within the group. With a
#' rank or polychoric correlation, variables that are ordinal or have many ties are left as they are.
#'
#' A group with more missing values gets a noisier network. So if the groups clearly differ in their gaps, each keeps
#' its own in every permutation: the gaps are filled once, by random draws given the rest of their rows, and then the
#' original gaps of a group are made in the rows that it is dealt. The networks that are reported use no filled value.
#'
#' The test assumes that the groups are otherwise alike: it also responds if they differ in their tails, or in how
#' unequal their `case_weights` are. `vignette("stability", package = "glassox")` measures its level and its power.
#'
#' A large p-value does not show that the networks are the same. Also, a small group gets a sparser network than a large
#' one from the same population. The test allows for that, but a look at the two pictures does not.
#'
#' @param x Observations in rows, as for [glassox()], or a list with a table for each group.
#' @param by The group of each row, or the name of the column of `x` that holds it. Leave it out if `x` is a list.
#' @inheritParams bootstrap_edges
#' @param permutations The number of permutations. The smallest p-value is `1 / (permutations + 1)`.
#' @param paired `TRUE` if the groups are measurements of the same units in the same order, such as people before and
#'   after a treatment. Or the unit of each row, as a vector. Rows are then exchanged only within a unit. A unit that
#'   lacks a usable row in some group stays as it is.
#' @param adjust How the p-values of the edges are adjusted for their number: `"max"`, or a method of [p.adjust()].
#'   Those methods need many more permutations than there are pairs of variables.
#' @inheritSection bootstrap_edges Recipes
#' @inheritSection bootstrap_edges Rows in time order
#' @inheritSection bootstrap_edges Covariates
#' @inheritSection select_cv Resampling
#' @return A list of class `"glassox_comparison"`, which has [print(), summary() and plot()][print.glassox_comparison]:
#'
#'   * `tests`: a data frame with the rows `structure` and `strength`, and the columns `statistic` and `p_value`.
#'   * `edges`: a data frame with a row for each pair of variables, the largest difference first. It has `from` and
#'     `to`, a column such as `partial_cor_a` for each group, the `difference`, its `p_value`, and `p_adjusted`.
#'   * `groups`: a data frame with each `group`, its `rows`, its number of `edges` and its total `strength`.
#'   * `networks`: the fit of each group, in a named list.
#'   * `permuted`: a data frame with the two statistics of each permutation in which every group could be fitted.
#'   * `paired`, `adjust`, `block`, `gaps_held` and `method`: how the test was made.
#' @references van Borkulo, C. D., van Bork, R., Boschloo, L., Kossakowski, J. J., Tio, P., Schoevers, R. A., Borsboom,
#'   D. and Waldorp, L. J. (2023). Comparing network structures on three aspects: a permutation test. *Psychological
#'   Methods* 28, 1273--1285. \doi{10.1037/met0000476}
#'
#'   Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing*. Wiley.
#' @family checks of a network by resampling
#' @examples
#' set.seed(1)
#' species <- compare_networks(iris, by = "Species", lambda = 0.05, permutations = 200)
#' species
#' plot(species)
#' plot(species, type = "edges")
#' @export
compare_networks <- function(x, by = NULL, ..., permutations = 1000, paired = FALSE,
                             recipe = c("select_ebic", "select_network", "glassox"), threshold = 0.65, gamma = 0.5,
                             block = NULL, adjust = "max", factors = 0) {
  with_memory_errors({
    permutations <- check_resample_count(permutations, "permutations")
    adjust <- check_choice(adjust, "adjust", c("max", stats::p.adjust.methods))
    recipe <- check_recipe(environment(), "compare_networks")
    check_passed_arguments(...names(), "compare_networks")
    if ("n" %in% ...names()) input_error("`n` cannot stand for several groups, whose sizes are counted. Leave it out.")
    job <- resampling_job(x, ..., .read = function(x, ...) grouped_observations(x, by, ...))
    unit <- check_paired(paired, x, by, job$data)
    check_memory(
      choose(ncol(job$x), 2) * (80 + 16 * nlevels(job$data$group)), "The table of all pairs of variables",
      "Compare fewer variables."
    )

    recipe <- pooled_recipe(job, recipe, ...)
    networks <- map_groups(split_observations(job$data), function(data) fit_recipe(data, recipe, job$threads))
    edges <- sum(vapply(networks, `[[`, 0, "edges"))
    check_resample_memory(permutations, 4 * nrow(job$x) + 16 * edges + 1000 * length(networks), "permutations")
    job$data <- align_groups(job$data, recipe$settings$standardize, recipe$settings$correlation)
    design <- permutation_design(job$data, unit, block)
    job$data <- with_gaps_held(job$data, design$order, job$threads)
    draws <- permuted_networks(job, recipe, design, permutations)
    found <- c(
      permutation_tests(networks, draws, adjust),
      list(networks = networks, paired = !is.null(unit), adjust = adjust, block = design$block),
      gaps_held = !is.null(job$data$gaps)
    )
    structure(c(found, method = describe_recipe_used(recipe)), class = "glassox_comparison")
  })
}

# The recipe for every group. It is settled on all the rows together, so it would be the same under any permutation.
pooled_recipe <- function(.job, .recipe, ...) {
  .job$data <- align_groups(.job$data, !isFALSE(list(...)[["standardize"]]), correlation = "unsettled")
  # Unless its penalty is kept, the pooled network is of no interest.
  unheard <- if (.recipe$name == "glassox") character() else "glassox_path_end"
  suppressWarnings(follow_recipe(.job, .recipe, ...)$recipe, classes = unheard)
}

# For each permutation in which every group could be fitted, a list of the groups' keyed_edges().
permuted_networks <- function(job, recipe, design, permutations) {
  rows <- lapply(seq_len(permutations), function(k) {
    dealt <- split(design$order, permuted_groups(design)[design$order])
    if (is.null(job$data$gaps)) dealt else Map(structure, dealt, group = seq_along(dealt))
  })
  draws <- repeat_recipe(job, recipe, unlist(rows, FALSE, FALSE), keyed_edges, "permuted group")
  draws <- unname(split(draws, rep(seq_len(permutations), each = nlevels(design$group))))
  draws <- Filter(function(groups) all(lengths(groups) > 0L), draws)
  if (length(draws) == 0L) {
    input_error("No permutation could be fitted in every group. Merge small groups, or drop rare variables.")
  }
  draws
}
