# Lints all the R code, and fails on any finding.

# lintr looks names up from the installed package outwards, so it is shown those that scripts and tests share.
library(testthat)
library(glassox)
shared_definitions <- c(
  setdiff(Sys.glob("bench/*.R"), c("bench/run.R", "bench/child.R")),
  Sys.glob(c("vignettes/results/*.R", "tests/testthat/helper*.R", "tools/tests/helper*.R")),
  file.path("tools/soak", c("draw.R", "judge.R", "problems.R"))
)
for (file in shared_definitions) source(file)

files <- list.files(c("R", "tests", "bench", "tools", "vignettes"), "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
findings <- unlist(lapply(files, lintr::lint), recursive = FALSE)
for (finding in findings) print(finding)
cat(length(findings), "lints in", length(files), "files\n")
quit(status = as.integer(length(findings) > 0))
