# Lints all the R code, and fails on any finding.

# lintr looks names up from the installed package outwards, so it is shown those that scripts and tests share.
library(testthat)
library(glassox)
shared_definitions <- c(
  setdiff(Sys.glob("bench/*.R"), c("bench/run.R", "bench/child.R")),
  Sys.glob(c("vignettes/results/*.R", "tests/testthat/helper*.R", "tools/tests/helper*.R")),
  setdiff(Sys.glob("tools/soak/*.R"), file.path("tools/soak", c("run.R", "torture.R", "rounding.R")))
)
for (file in shared_definitions) source(file, chdir = TRUE)

files <- list.files(c("R", "tests", "bench", "tools", "vignettes"), "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
findings <- unlist(lapply(files, lintr::lint), recursive = FALSE)

# lintr takes a name for a method's only if the generic is in the same file.
methods <- getNamespaceInfo("glassox", "S3methods")
methods <- paste(methods[, 1], methods[, 2], sep = ".")
is_about_method_name <- function(finding) {
  finding$linter %in% c("object_name_linter", "object_length_linter") && sub(" <- .*", "", finding$line) %in% methods
}
findings <- Filter(Negate(is_about_method_name), findings)
for (finding in findings) print(finding)

# Files that are read into one environment replace each other's definitions in silence.
names_defined_twice <- function(files) {
  defined <- unlist(lapply(files, function(file) {
    assignments <- Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)) && is.name(e[[2]]), parse(file))
    stats::setNames(vapply(assignments, function(e) as.character(e[[2]]), ""), rep(file, length(assignments)))
  }))
  vapply(unique(defined[duplicated(defined)]), function(name) {
    paste0("`", name, "` is defined more than once: ", toString(names(defined)[defined == name]))
  }, "")
}
read_together <- c(
  list(Sys.glob("R/*.R")),
  lapply(c("^(bench|vignettes)/", "^tests/", "^tools/soak/"), grep, shared_definitions, value = TRUE)
)
clashes <- unlist(lapply(read_together, names_defined_twice))
writeLines(clashes)

count <- length(findings) + length(clashes)
cat(count, "lints in", length(files), "files\n")
quit(status = as.integer(count > 0))
