# Writes the table that vignette("reliability") shows.
record_counts <- function(name, counts) {
  counts <- data.frame(counts, version = format(utils::packageVersion("glassox")), date = format(Sys.Date()))
  utils::write.csv(counts, file.path("vignettes/results", paste0(name, ".csv")), row.names = FALSE)
}
