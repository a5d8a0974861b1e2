# The tables of the benchmarks' sections "models" and "selections". They use the helpers in tables.R.

# The rows of a solver, in the order of ours, with the `ratio` of the times.
beside_ours <- function(rows, solver, run = "default") {
  ours <- rows[rows$solver == "glassox", ]
  own <- rows[rows$solver == solver & rows$run == run, ]
  own <- own[match(paste(ours$workload, ours$model), paste(own$workload, own$model)), ]
  cbind(own, ratio = own$seconds / ours$seconds)
}

models_table <- function(rows) {
  ours <- beside_ours(rows, "glassox")
  times <- function(...) {
    peer <- beside_ours(rows, ...)
    paste0(figure(peer$ratio, 2, peer$capped), ifelse(is.na(peer$gap), "", paste0(" (", gap_figure(peer$gap), ")")))
  }
  labelled(
    Workload = ours$workload, Model = ours$model, Seconds = figure(ours$seconds, 2), Gap = gap_figure(ours$gap),
    `Over plain` = figure(1 / beside_ours(rows, "plain")$ratio, 2), JGL = times("JGL"), gglasso = times("gglasso"),
    `gglasso, tight` = times("gglasso", "tight")
  )
}

f1_and_false <- function(f1, false) sprintf("%.2f, %s", f1, percent(false))

groups_table <- function(rows) {
  labelled(
    Groups = rows$groups, p = rows$p, `n in each` = rows$n, `Own edges` = percent(rows$own),
    Together = f1_and_false(rows$f1, rows$false), `Each alone` = f1_and_false(rows$plain.f1, rows$plain.false),
    `Pairs that differ` = f1_and_false(rows$differing.f1, rows$differing.false)
  )
}

factors_table <- function(rows) {
  labelled(
    Truth = rows$truth, p = rows$p, n = rows$n, Factors = rows$factors, Counted = rows$counted,
    `With "auto"` = f1_and_false(rows$f1, rows$false), Plain = f1_and_false(rows$plain.f1, rows$plain.false),
    Hint = percent(rows$hinted)
  )
}
