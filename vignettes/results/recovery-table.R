# The tables of the sections `recovery`, `coverage` and `network`. Needs tables.R.

recovery_table <- function(rows) {
  truths <- rows[!duplicated(rows$truth), ]
  column <- function(method) {
    own <- rows[rows$method == method, ]
    own <- own[match(truths$truth, own$truth), ]
    f1 <- c(own$f1, mean(own$f1, na.rm = TRUE))
    ifelse(is.na(f1), "", paste0(sprintf("%.2f", f1), ", ", percent(c(own$false, mean(own$false, na.rm = TRUE)))))
  }
  methods <- c(
    `select_network` = "select_network", `threshold 0.4` = "lower_threshold", `Lasso, EBIC` = "select_ebic",
    qgraph = "qgraph", huge = "huge"
  )
  sizes <- lapply(truths[c("p", "n", "edges")], function(size) c(figure(size, 4), ""))
  labelled(Truth = c(truths$truth, "Mean"), p = sizes$p, n = sizes$n, Edges = sizes$edges, lapply(methods, column))
}

coverage_table <- function(rows) {
  labelled(
    Truth = rows$truth, p = rows$p, n = rows$n, `Zeros covered` = percent(rows$zeros_covered, 1),
    `Edges covered` = percent(rows$edges_covered, 1), `False discoveries` = percent(rows$false, 1),
    `Edges found` = percent(rows$power)
  )
}

network_table <- function(rows) {
  rows <- rows[rows$penalty == "none", ]
  labelled(Call = rows$job, Seconds = figure(rows$seconds, 2, rows$capped), `Peak MB` = figure(rows$peak_mb))
}

penalty_table <- function(rows) {
  lasso <- rows[rows$penalty == "lasso", ]
  ratio <- function(penalty) {
    own <- rows[rows$penalty == penalty, ]
    figure(own$seconds[match(lasso$job, own$job)] / lasso$seconds, 2)
  }
  ratios <- lapply(c(Adaptive = "adaptive", SCAD = "scad", MCP = "mcp"), ratio)
  labelled(Data = lasso$job, `Lasso, seconds` = figure(lasso$seconds, 2), ratios)
}
