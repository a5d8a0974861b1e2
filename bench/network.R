# The time of select_network(), of a refit, and of each penalty beside the lasso.

network_jobs <- function() {
  select <- task(run = function(x) glassox::select_network(x))
  probes <- function(p) function() most_variable(leukaemia_data(), p)
  chain <- function() {
    fit <- glassox::glassox(S = toeplitz(0.99^(0:599)), lambda = 0.985)
    stopifnot(fit$edges == 599)
    fit
  }
  list(
    "select_network(), bfi" = list(task = select, input = questionnaire),
    "select_network(), 500 ALL probes" = list(task = select, input = probes(500)),
    "select_network(), 2,000 ALL probes" = list(task = select, input = probes(2000)),
    "refit(), chain of 600 at 0.99" = list(task = task(run = function(fit) glassox::refit(fit)), input = chain)
  )
}

# Each is fitted on the default path.
penalty_data <- function() {
  list(
    bfi = questionnaire,
    type2_200 = function() model_data(type2_precision, 200, 400),
    stock = function() diff(log(package_data("stockdata", "huge")$data)),
    ALL_100 = function() most_variable(leukaemia_data(), 100),
    ALL_500 = function() most_variable(leukaemia_data(), 500)
  )
}

bench_network <- function(settings) {
  time_job <- function(job, penalty, task, input) {
    record(settings, "network", list(job = job, penalty = penalty), timing(measure(task, input, settings$cap)))
  }
  jobs <- network_jobs()
  for (name in names(jobs)) time_job(name, "none", jobs[[name]]$task, jobs[[name]]$input())
  path <- task(run = function(input) glassox::glassox(input$x, penalty = input$penalty))
  for (name in names(penalty_data())) {
    x <- penalty_data()[[name]]()
    for (penalty in c("lasso", "adaptive", "scad", "mcp")) time_job(name, penalty, path, list(x = x, penalty = penalty))
  }
  show_recorded(settings, "network", network_table)
  show_recorded(settings, "network", penalty_table)
}
