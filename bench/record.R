# Each section keeps one CSV file. A measurement replaces the rows with its key, so sections can be run in pieces.

hardware <- function() {
  processor <- Sys.info()[["machine"]]
  if (file.exists("/proc/cpuinfo")) {
    info <- readLines("/proc/cpuinfo")
    field <- function(name) head(sub(".*: ", "", grep(paste0("^", name), info, value = TRUE)), 1)
    # A virtual machine gives one model name to several generations, which the family tells apart.
    family <- sprintf("family %s", field("cpu family"))
    vectors <- c("AVX-512", "AVX2")[c(any(grepl("avx512f", info)), any(grepl("avx2", info)))]
    processor <- paste(c(field("model name"), family, processor, head(vectors, 1)), collapse = " ")
  }
  sprintf("%s, %d cores, %s, R %s", processor, parallel::detectCores(), Sys.info()[["sysname"]], getRversion())
}

has_key <- function(rows, key) {
  if (is.null(rows)) return(logical())
  Reduce(`&`, Map(function(name, value) rows[[name]] == value, names(key), key))
}

# Evaluates `measurement`, a data frame, unless the run resumes and has it already; then prints and stores it.
record <- function(settings, section, key, measurement) {
  if (settings$resume && any(has_key(read_results(section, settings$out), key))) return(invisible())
  rows <- data.frame(key, measurement)
  rows[] <- lapply(rows, function(column) if (is.double(column)) signif(column, 4) else column)
  cat(paste0("  ", do.call(paste, Map(paste0, names(rows), "=", rows)), "\n"), sep = "")
  if (!settings$quick) {
    kept <- read_results(section, settings$out)
    rows$hardware <- hardware()
    rows$date <- format(Sys.Date())
    dir.create(settings$out, showWarnings = FALSE, recursive = TRUE)
    all_rows <- rbind(kept[!has_key(kept, key), ], rows)
    write.csv(all_rows, file.path(settings$out, paste0(section, ".csv")), row.names = FALSE)
  }
  invisible(rows)
}

show_table <- function(table) {
  cat("\n")
  if (NROW(table) > 0) print(table, row.names = FALSE)
}

show_recorded <- function(settings, section, make_table) {
  rows <- read_results(section, settings$out)
  if (!is.null(rows)) show_table(make_table(rows))
}
