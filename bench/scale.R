# Wide data, from which glassox never forms S. The memory is that of the whole R process.

# Each variable is noise plus its `parents(j)` among the earlier ones. The columns come out shuffled.
graph_data <- function(n, p, parents) {
  set.seed(1)
  x <- matrix(rnorm(n * p), n)
  for (j in 2:p) {
    from <- parents(j)
    column <- 0.6 * rowSums(x[, from, drop = FALSE]) / sqrt(length(from)) + 0.8 * x[, j]
    x[, j] <- column / sd(column)
  }
  x[, sample(p)]
}

grid_parents <- function(j, side) c(if ((j - 1) %% side != 0) j - 1, if (j > side) j - side)

# Of a path, the figures are those of its last penalty, and its worst gap.
fit_wide_task <- function(method = "auto") {
  force(method)
  task(
    run = function(input) suppressMessages(glassox::glassox(input$x, input$lambda, method = method)),
    keep = function(fit) {
      edges <- glassox::edge_list(fit, min(fit$lambda))
      graph <- igraph::graph_from_data_frame(edges[c("from", "to")], directed = FALSE)
      data.frame(reached = min(fit$lambda), edges = nrow(edges), component = max(1, igraph::components(graph)$csize),
                 gap = max(fit$gap))
    }
  )
}

# No `lambda` is the default path.
record_wide <- function(settings, name, method, x, lambda, p = ncol(x)) {
  record(settings, "scale", list(workload = name, p = p, method = method, lambda = c(lambda, "path")[1]), {
    result <- measure(fit_wide_task(method), list(x = x, lambda = lambda), cap = 2 * settings$cap)
    answer <- if (is.null(result$kept)) data.frame(reached = NA, edges = NA, component = NA, gap = NA) else result$kept
    data.frame(n = nrow(x), timing(result), answer)
  })
}

bench_leukaemia <- function(settings) {
  x <- try_workload("ALL", leukaemia_data)
  if (is.null(x)) return()
  for (lambda in c(0.8, 0.7, 0.6, 0.5, 0.3)) record_wide(settings, "ALL", "auto", x, lambda)
  record_wide(settings, "ALL", "auto", most_variable(x, 5000), NULL)
  record_wide(settings, "ALL", "dpglasso", x, 0.6)
}

bench_scale <- function(settings) {
  n <- sizes(settings[["n"]], 500)[1]
  simulations <- list(
    chain = function(p) graph_data(n, p, function(j) j - 1),
    tree = function(p) graph_data(n, p, function(j) sample.int(j - 1, 1)),
    grid = function(p) graph_data(n, p, function(j) grid_parents(j, ceiling(sqrt(p)))),
    random = function(p) graph_data(n, p, function(j) sample.int(j - 1, min(2, j - 1)))
  )
  chosen <- choose_from(c("ALL", names(simulations)), settings$workloads)
  if ("ALL" %in% chosen) bench_leukaemia(settings)
  for (name in setdiff(chosen, "ALL")) {
    for (p in sizes(settings[["p"]], c(3000, 30000))) {
      record_wide(settings, name, "auto", simulations[[name]](p), 0.3, p)
    }
  }
  show_recorded(settings, "scale", scale_table)
}
