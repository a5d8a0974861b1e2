# The time of the standard report beside the packages that make it today.

# bootnet and NetworkComparisonTest estimate by qgraph's EBICglasso(): 100 penalties, none of them on the diagonal.
resampling_tasks <- function() {
  list(
    stability = list(
      glassox = function(input) {
        glassox::node_stability(input$x, resamples = 1000, penalize_diagonal = FALSE, nlambda = 100)
      },
      bootnet = function(input) {
        net <- bootnet::estimateNetwork(input$x, default = "EBICglasso", corMethod = "cor", verbose = FALSE)
        measures <- c("strength", "expectedInfluence", "edge")
        drawn <- bootnet::bootnet(net, nBoots = 1000, type = "case", statistics = measures, verbose = FALSE)
        bootnet::corStability(drawn, verbose = FALSE)
      }
    ),
    comparison = list(
      glassox = function(input) {
        glassox::compare_networks(input$x, input$gender, permutations = 1000, penalize_diagonal = FALSE, nlambda = 100)
      },
      NetworkComparisonTest = function(input) {
        groups <- split(input$x, input$gender)
        NetworkComparisonTest::NCT(
          groups[[1]], groups[[2]], it = 1000, test.edges = TRUE, progressbar = FALSE, verbose = FALSE
        )
      }
    )
  )
}

# What shows that two packages did the same job: the CS of strength, or the largest difference of an edge.
resampling_answers <- list(
  stability = function(answer) (if (is.list(answer)) answer$cs else answer)[["strength"]],
  comparison = function(answer) c(answer[["tests"]]$statistic, answer[["nwinv.real"]])[1]
)

bench_resampling <- function(settings) {
  .libPaths(c(.libPaths(), settings$peers))
  x <- questionnaire()
  input <- list(x = x, gender = package_data("bfi", "psych")[rownames(x), "gender"])
  prepare <- function(input) {
    # Both peers warn of a dense network in every resample.
    options(warn = -1)
    set.seed(1)
    input
  }
  libraries <- c(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  tasks <- resampling_tasks()
  for (job in choose_from(names(tasks), settings$workloads)) {
    for (package in choose_from(names(tasks[[job]]), settings$solvers)) {
      if (!nzchar(system.file(package = package))) {
        message("Skipping ", package, ", which is not installed. Give its library as peers=.")
        next
      }
      record(settings, "resampling", list(job = job, package = package), {
        timed <- task(tasks[[job]][[package]], resampling_answers[[job]], package, prepare, libraries)
        result <- measure(timed, input, 5 * settings$cap)
        data.frame(version = format(packageVersion(package)), timing(result), answer = c(result$kept, NA)[1])
      })
    }
  }
  show_recorded(settings, "resampling", resampling_table)
}
