# The sections that start from a covariance matrix.

measure_path <- function(task, problem, cap = Inf) {
  result <- measure(task, problem, cap)
  data.frame(timing(result), gap = worst_gap(problem, result$kept))
}

# Only the fastest of the other packages decides a ratio, so the rest are ended once they have lost.
baseline_cap <- function(settings, rows) {
  finished <- rows$seconds[rows$solver %in% baseline_solvers & rows$capped %in% FALSE]
  min(settings$cap, pmax(finished, 3), na.rm = TRUE)
}

bench_speed <- function(settings) {
  groups <- list(ours = our_solvers(), peers = peer_solvers(settings$peers))
  solvers <- c(groups$ours, groups$peers)
  asked <- unlist(lapply(settings$solvers, function(name) if (name %in% names(groups)) names(groups[[name]]) else name))
  chosen <- choose_from(names(solvers), asked, if (settings$quick) "auto")
  recorded <- read_results("speed", settings$out)
  # A quick run borrows the recorded times of the other packages for its ratios.
  shown <- if (settings$quick) recorded[recorded$solver %in% setdiff(baseline_solvers, chosen), ]

  for_each_workload(settings, NULL, function(name, problem) {
    rows <- if (settings$resume) recorded[recorded$workload == name, ]
    for (solver in chosen) {
      cap <- if (solver %in% baseline_solvers) baseline_cap(settings, rows) else Inf
      row <- record(
        settings, "speed", list(workload = name, solver = solver),
        data.frame(p = nrow(problem$S), penalties = length(problem$lambda),
                   measure_path(solvers[[solver]], problem, cap),
                   version = c(solvers[[solver]]$version, "")[1])
      )
      rows <- rbind(rows, row)
    }
    if (settings$quick) shown <<- rbind(shown[names(rows)], rows)
  })

  if (!settings$quick) shown <- read_results("speed", settings$out)
  if (NROW(shown) == 0) return()
  show_table(speed_table(shown))
  show_table(headline_table(shown))
}

# The smallest penalty alone, where there is no second penalty to give the second thread.
bench_threads <- function(settings) {
  for_each_workload(settings, c("type2_500", "colon"), function(name, problem) {
    problem$lambda <- min(problem$lambda)
    seconds <- function(threads) measure(glassox_task(threads = threads, certified = FALSE), problem)$seconds
    record(settings, "threads", list(workload = name),
           data.frame(lambda = problem$lambda, one = seconds(1), two = seconds(2)))
  })
  show_recorded(settings, "threads", threads_table)
}

bench_small <- function(settings) {
  calls <- 1000
  tasks <- c(list(glassox = one_by_one_task("glassox", "glasso")), peer_solvers(settings$peers))
  for (p in c(10, 25)) {
    problem <- list(S = cor(questionnaire()[seq_len(p)]), lambda = rep(0.2, calls))
    for (name in intersect(c("glassox", "glasso", "glassoFast"), names(tasks))) {
      record(settings, "small", list(p = p, package = name),
             data.frame(version = c(tasks[[name]]$version, "")[1],
                        microseconds = 1e6 * measure(tasks[[name]], problem)$seconds / calls))
    }
  }
}

bench_accuracy <- function(settings) {
  # Each solver's own tolerance is 10^-digits; huge has none to set.
  all_digits <- list(auto = c(3, 5, 7, 9, 11), dpglasso = c(3, 6, 9), glasso = 2:5, huge = 0)
  make_task <- function(solver, tol) {
    switch(solver,
      glasso = one_by_one_task("glasso", "glasso", "wi", thr = tol),
      huge = peer_solvers()$huge,
      glassox_task(method = solver, tol = tol)
    )
  }
  for_each_workload(settings, "type1_200", function(name, problem) {
    for (solver in names(all_digits)) {
      for (digits in all_digits[[solver]]) {
        record(settings, "accuracy", list(workload = name, solver = solver, digits = digits),
               measure_path(make_task(solver, 10^-digits), problem, settings$cap))
      }
    }
  })
}
