# The recipe "select_network" beside hidden factors. Their number is settled on all the rows. Each resample estimates
# that many for itself, so the results allow for the error of the loadings.

has_hidden_factors <- function(recipe) isTRUE(recipe$factors > 0)

# The network given `count` factors, as a plain fit, for a resample's `input` and a repeating_plan().
network_beside_factors <- function(input, count, plan, threads) {
  find_factors(formed_input(input, threads), count, plan, threads)$network
}
