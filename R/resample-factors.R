# The recipe "select_network" beside hidden factors. Their number is settled on all the rows. Each resample estimates
# that many for itself, so the results allow for the error of the loadings.

has_hidden_factors <- function(recipe) isTRUE(recipe$factors > 0)

# The network given `count` factors, as a plain fit, for a resample's `input` and a repeating_plan().
network_beside_factors <- function(input, count, plan, threads) {
  input <- formed_input(input, threads)
  start <- convex_start(input, threads)
  evidence <- pair_evidence(input, start$marginal, threads)
  turn <- function(precision, count) factor_turn(input, evidence, precision, count, plan, threads, FALSE)
  found <- refit_beside_factors(settle_factors(turn(start$precision, count), turn)$network, input$s, count, threads)
  if (!is.null(found$failure)) refit_failure(found$failure, input, factor_remedy)
  as_latent(found, input$s, list(method = "given"))$network
}
