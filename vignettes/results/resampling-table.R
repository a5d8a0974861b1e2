# The tables of the benchmarks' sections "resampling", "level" and "frequencies". They use the helpers in tables.R.

resampling_table <- function(rows) {
  rows <- rows[order(rows$job != "stability", rows$package != "glassox"), ]
  ours <- rows[rows$package == "glassox", ]
  jobs <- c(stability = "1,000 case-dropping subsamples", comparison = "1,000 permutations by gender")
  labelled(
    Job = jobs[rows$job], Package = paste(rows$package, rows$version), Seconds = figure(rows$seconds, 3, rows$capped),
    `Times ours` = figure(rows$seconds / ours$seconds[match(rows$job, ours$job)], 2, rows$capped),
    Answer = figure(rows$answer)
  )
}

level_table <- function(rows) {
  rows <- rows[order(startsWith(rows$case, "One edge differs")), ]
  labelled(
    Groups = rows$case, `Data sets` = figure(rows$draws, 4), Structure = percent(rows$structure, 1),
    Strength = percent(rows$strength, 1)
  )
}

frequencies_table <- function(rows) {
  bands <- c("0.2" = "0.2 to 0.5", "0.5" = "0.5 to 0.8", "0.8" = "0.8 or more")
  labelled(
    Population = ifelse(duplicated(rows$population), "", sprintf("%s, %d x %d", rows$population, rows$n, rows$p)),
    Frequency = bands[format(rows$from)], Pairs = figure(rows$pairs, 2), `Their mean` = percent(rows$frequency),
    `Found again` = percent(rows$again), False = percent(rows$false)
  )
}
