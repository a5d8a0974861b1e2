# StARS with the same data, grid and number of subsamples. Both times include the path on all the rows.

stars_tasks <- function() {
  list(
    glassox = task(
      run = function(input) glassox::select_stars(input$x, lambda = input$lambda, subsamples = 20),
      keep = function(net) net$lambda
    ),
    huge = task(
      run = function(input) {
        path <- huge::huge(input$x, lambda = input$lambda, method = "glasso", verbose = FALSE)
        huge::huge.select(path, criterion = "stars", rep.num = 20, verbose = FALSE)
      },
      keep = function(net) net$opt.lambda,
      package = "huge"
    )
  )
}

seeded <- function(input) {
  set.seed(1)
  input
}

bench_stars <- function(settings) {
  tasks <- lapply(stars_tasks(), modifyList, list(prepare = seeded))
  for (p in sizes(settings[["p"]], 200)) {
    x <- model_data(type2_precision, p, 2 * p)
    input <- list(x = x, lambda = geometric_path(cor(x), 0.1, 10)$lambda)
    for (package in names(tasks)) {
      record(settings, "stars", list(p = p, package = package), {
        result <- measure(tasks[[package]], input, settings$cap)
        data.frame(n = nrow(x), timing(result), lambda = c(result$kept, NA)[1])
      })
    }
  }
  show_recorded(settings, "stars", stars_table)
}
