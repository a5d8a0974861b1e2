# Prints inst/COPYRIGHTS: the authors and licence of every crate in Cargo.lock.

credit <- function(crate) {
  authors <- sub(" *<.*", "", unlist(crate$authors))
  if (length(authors) == 0) authors <- paste("the", crate$name, "authors")
  notices <- list.files(dirname(crate$manifest_path), "^(licen[cs]e|copying|copyright|notice)", ignore.case = TRUE)
  c(
    "",
    paste(crate$name, crate$version),
    paste("  Authors:", toString(authors)),
    paste("  Licence:", crate$license),
    if (length(notices) > 0) paste("  Notices:", toString(sort(notices, method = "radix"))),
    if (!is.null(crate$repository)) paste("  Source: ", crate$repository)
  )
}

metadata <- system2(
  "cargo", c("metadata", "--locked", "--format-version=1", "--manifest-path=src/rust/Cargo.toml"),
  stdout = TRUE
)
Encoding(metadata) <- "UTF-8"
crates <- Filter(function(crate) !is.null(crate$source), jsonlite::parse_json(metadata)$packages)

writeLines(useBytes = TRUE, c(
  "glassox is under the MIT licence. It is built with the Rust crates below, which belong to their authors.",
  "The release tarball holds their sources, with the notices named here, in src/rust/vendor.tar.xz.",
  "faer includes code derived from other projects under the MPL-2.0 and BSD licences: see its COPYING files.",
  unlist(lapply(crates, credit))
))
