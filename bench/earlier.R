# This checkout beside an earlier commit, which shows a slowdown that the ratios to other packages would hide.

# The R library that holds glassox as it was at `commit`. It is built once, and kept under .build.
earlier_library <- function(commit) {
  git <- function(...) trimws(processx::run("git", c(...))$stdout)
  hash <- git("rev-parse", "--short", "--verify", paste0(commit, "^{commit}"))
  home <- file.path(normalizePath("."), ".build", "commits", hash)
  installed <- file.path(home, "library")
  if (!dir.exists(file.path(installed, "glassox"))) {
    message("Building ", hash, ", which takes a few minutes.")
    dir.create(installed, showWarnings = FALSE, recursive = TRUE)
    archive <- file.path(home, "source.tar")
    git("archive", "--prefix=source/", "--output", archive, hash)
    untar(archive, exdir = home)
    # In the checkout's target folder, cargo would take the old files for unchanged and link today's library.
    processx::run(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", "-l", installed, file.path(home, "source")),
                  env = c("current", CARGO_TARGET_DIR = file.path(home, "target")))
    unlink(file.path(home, c("source.tar", "source", "target")), recursive = TRUE)
  }
  structure(installed, commit = hash)
}

bench_earlier <- function(settings) {
  if (is.null(settings$against)) return(message("Skipping: name the earlier commit, as in against=HEAD~3"))
  installed <- earlier_library(settings$against)
  timed <- function(env) {
    task(function(problem) do.call(glassox::glassox, problem), function(fit) sum(fit$sweeps), env = env)
  }
  tasks <- list(now = timed(character()), then = timed(c(R_LIBS = paste(c(installed, .libPaths()), collapse = ":"))))
  shown <- NULL
  for_each_workload(settings, NULL, function(name, problem) {
    shown <<- rbind(shown, record(settings, "earlier", list(workload = name), {
      # In this order, a drift in the machine's speed falls on both alike. Noise only adds time, so the best run counts.
      runs <- lapply(tasks[rep(c("now", "then", "then", "now"), 3)], measure, problem)
      seconds <- tapply(vapply(runs, `[[`, 0, "seconds"), names(runs), min)
      data.frame(seconds = seconds[["now"]], sweeps = runs$now$kept, commit = attr(installed, "commit"),
                 its_seconds = seconds[["then"]], its_sweeps = runs$then$kept)
    }))
  })
  if (!is.null(shown)) show_table(earlier_table(shown))
}
