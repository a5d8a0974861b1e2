# Whether a plain network shows clear signs of hidden factors. A dominant eigenvalue is not one, as chains and hubs have
# those too. So this tries the first turns of select_factors(), on few enough variables for print().

most_probed <- 80L

# A line for print(), or NULL.
describe_factor_signs <- function(network) {
  if (isTRUE(network$criterion$has_factors)) return(NULL)
  # Factors make many edges, and a tree is always the simpler account.
  if (network$p < 8L || network$edges < network$p || fit_ridge(network) > 0) return(NULL)
  share <- tryCatch(attempt(share_due_to_factors(network))$value, glassox_error = function(error) NULL)
  if (!isTRUE(share > 1 / 3)) return(NULL)
  paste(
    "There are clear signs of hidden factors, which would account for many of these edges. To allow for them, use",
    "`factors = \"auto\"`."
  )
}

# The share of the edges that go when factors are allowed for, or 0 if that model is no better.
share_due_to_factors <- function(network) {
  at <- round(seq(1, network$p, length.out = min(network$p, most_probed)))
  s <- if (is.null(network[["S"]])) crossprod(network$z[, at]) else network$S[at, at]
  input <- list(s = unname(s), p = length(at), n = c(network[["search"]]$n, network[["n"]])[1L])
  start <- convex_start(input, 1L)
  if (start$rank == 0L) return(0)
  plan <- network_plan(input, network_arguments("select_network", tol = 1e-5), 0.65, 1L)
  turn <- function(precision, count) factor_turn(input, input["n"], precision, count, plan, 1L, FALSE)
  beside <- first_factors(start, turn, input$s, input$n, 1L)
  if (beside$count == 0) return(0)
  plain <- turn(start$precision, 0)
  if (beats_plain(beside, plain, input$p)) 1 - beside$network$edges / plain$network$edges else 0
}
