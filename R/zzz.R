# Runs last when the package is built. In these functions, R's own failure to allocate becomes a classed error too.
local({
  package <- parent.env(environment())
  entry_points <- c(
    "bootstrap_edges", "box_qp_f", "covariance", "crossProdLasso", "dpglasso", "dpglassopath", "edge_list", "glasso",
    "glassoFast", "glassopath", "glassox", "partial_cor", "pglasso", "precision", "refit", "select_cv", "select_ebic",
    "select_stars", "plot.glassox", "summary.glassox", "select_network", "test_edges", "penalty_matrix",
    "predict.glassox", "simulate.glassox"
  )
  for (name in entry_points) body(package[[name]]) <- call("with_memory_errors", body(package[[name]]))
})
