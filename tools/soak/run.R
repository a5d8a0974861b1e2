# The entry point of `make soak`. Run from the top of the checkout.

usage <- "make soak ARGS='...' takes these words:

  count=      the number of problems (default 100000)
  first=      the seed of the first; first=SEED count=1 repeats one problem
  processes=  how many run at a time (default 2)
  log=        a CSV file to write, with a row for each problem

A run of 10,000 problems or more from the first seed records its counts in vignettes/results/soak.csv.
"

library(glassox)
for (helper in c("oracles", "models")) source(paste0("tests/testthat/helper-", helper, ".R"))
for (part in c("draw", "judge", "models", "problems", "record")) source(paste0("tools/soak/", part, ".R"))

settings <- list(count = 1e5, first = 1, processes = 2, log = "")
for (word in commandArgs(trailingOnly = TRUE)) {
  name <- sub("=.*", "", word)
  if (!name %in% names(settings)) {
    cat(usage)
    quit(status = as.integer(word != "help"))
  }
  settings[[name]] <- utils::type.convert(sub("^[^=]*=", "", word), as.is = TRUE)
}

# Each batch has a process of its own. If that dies, the halves are run again until the seed at fault is found.
soak_batch <- function(seeds) {
  rows <- suppressWarnings(parallel::mccollect(parallel::mcparallel(lapply(seeds, soak_one))))[[1]]
  if (is.list(rows)) return(rows)
  if (length(seeds) == 1) {
    return(list(list(seed = seeds, kind = "unknown", p = NA, outcome = "FAULT: R died", seconds = NA, message = "")))
  }
  unlist(lapply(split(seeds, seq_along(seeds) > length(seeds) / 2), soak_batch), recursive = FALSE)
}

# Loading and compiling happen once here, and not again in each batch.
invisible(lapply(-(1:min(settings$count, 200)), soak_one))
seeds <- as.integer(settings$first + seq_len(settings$count) - 1)
batches <- split(seeds, (seeds - seeds[1]) %/% 1000)
rows <- unlist(parallel::mclapply(batches, soak_batch, mc.cores = settings$processes), recursive = FALSE)
results <- as.data.frame(sapply(names(rows[[1]]), function(name) unname(sapply(rows, `[[`, name)), simplify = FALSE))
stopifnot(nrow(results) == settings$count)
if (nzchar(settings$log)) utils::write.csv(results, settings$log, row.names = FALSE)

options(width = 160)
is_fault <- startsWith(results$outcome, "FAULT")
print(stats::addmargins(table(outcome = ifelse(is_fault, "FAULT", results$outcome), kind = results$kind)))
if (any(is_fault)) print(utils::head(results[is_fault, c("seed", "kind", "p", "outcome")], 40), row.names = FALSE)
if (settings$first == 1 && settings$count >= 1e4) {
  outcomes <- table(outcome = ifelse(is_fault, "FAULT", results$outcome))
  record_counts("soak", as.data.frame(outcomes, responseName = "problems"))
}
cat("\n", sum(!is_fault), " passed, ", sum(is_fault), " failed\n", sep = "")
quit(status = as.integer(any(is_fault)))
