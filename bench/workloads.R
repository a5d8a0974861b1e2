# The benchmark problems. Each is a list of `S` and its decreasing `lambda`.

# The paper's two models. Type-1 is random and symmetric with 77% zeros, and its smallest eigenvalue is lifted to one.
type1_precision <- function(p, scale = 0.5) {
  noise <- matrix(rnorm(p^2), p)
  kept <- upper.tri(noise, diag = TRUE) & runif(p^2) >= 0.77
  theta <- scale * (noise + t(noise)) * (kept | t(kept))
  theta + (1 - tail(eigen(theta, TRUE, TRUE)$values, 1)) * diag(p)
}

type2_precision <- function(p) {
  distance <- abs(outer(seq_len(p), seq_len(p), "-"))
  ifelse(distance <= 2, 0.5^distance, 0)
}

# `n` rows whose precision matrix is `theta`.
draw_gaussian <- function(n, theta) {
  white <- array(rnorm(nrow(theta) * n), c(nrow(theta), n))
  t(backsolve(chol(theta), white))
}

model_data <- function(model, p, n) {
  set.seed(1)
  theta <- model(p)
  draw_gaussian(n, theta)
}

# The penalty from which the graph is empty.
empty_graph_penalty <- function(s) max(abs(s - diag(diag(s))))

paper_path <- function(s) list(S = s, lambda = empty_graph_penalty(s) * 0.9 * 0.8^seq_len(20))

# `count` penalties, from 95% of that one to a `last` share of it.
geometric_path <- function(s, last, count) {
  steps <- (seq_len(count) - 1) / (count - 1)
  list(S = unname(s), lambda = empty_graph_penalty(s) * 0.95 * (last / 0.95)^steps)
}

package_data <- function(name, package) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  found[[name]]
}

questionnaire <- function() na.omit(package_data("bfi", "psych")[1:25])

leukaemia_data <- function() t(Biobase::exprs(package_data("ALL", "ALL")))

most_variable <- function(x, count) x[, order(apply(x, 2, var), decreasing = TRUE)[seq_len(count)]]

# We may not ship these two, so a run takes them from the folder `data=` or goes without.
optional_data <- function(folder, name) {
  file <- file.path(folder, paste0(name, ".rds"))
  if (!file.exists(file)) stop("there is no ", file, "; give its folder as data=", call. = FALSE)
  readRDS(file)
}

# As in the paper, the genes of the largest component under 800, which this threshold gives.
colon_correlations <- function(folder) {
  s <- cor(optional_data(folder, "colon"))
  component <- igraph::components(igraph::graph_from_adjacency_matrix(abs(s) > 0.862062))$membership
  chosen <- which(component == which.max(tabulate(component)))
  s[chosen, chosen]
}

# For each name, a function that makes the problem.
workloads <- function(folder) {
  list(
    bfi = function() geometric_path(cor(questionnaire()), 0.01, 100),
    spi = function() geometric_path(cor(package_data("spi", "psychTools")[11:145]), 0.01, 50),
    type1_200 = function() paper_path(cov(model_data(type1_precision, 200, 50))),
    type2_500 = function() paper_path(cov(model_data(type2_precision, 500, 200))),
    stock = function() geometric_path(cor(diff(log(package_data("stockdata", "huge")$data))), 0.02, 20),
    colon = function() geometric_path(colon_correlations(folder), 0.05, 15),
    er692 = function() list(S = optional_data(folder, "er692"), lambda = 0.5),
    sparse_3000 = function() list(S = cor(model_data(type2_precision, 3000, 500)), lambda = 0.2)
  )
}
