# Fails if the given R CMD check log has an error, a warning, or a note with no heading in cran-comments.md.

log <- commandArgs(trailingOnly = TRUE)
if (!any(startsWith(readLines(log), "Status:"))) stop("the check did not finish")

checks <- tools::check_packages_in_dir_details(logs = log)
explained <- sub("^### ", "", grep("^### ", readLines("cran-comments.md"), value = TRUE))
harmless <- checks$Status %in% c("OK", "INFO", "Note_to_CRAN_maintainers")
faults <- checks[!harmless & !(checks$Status == "NOTE" & checks$Check %in% explained), ]

if (nrow(faults) > 0) {
  print(faults)
  quit(status = 1)
}
cat("No error, no warning and no unexplained note\n")
