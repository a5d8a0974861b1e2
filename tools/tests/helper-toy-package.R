# The package's own build scripts around a toy crate, which compiles in a second, and stand-ins for other machines.

checkout <- normalizePath("../..")
stated_rust <- sub('.*"(.*)"', "\\1", grep("^rust-version", readLines("../../src/rust/Cargo.toml"), value = TRUE))

write_file <- function(path, ...) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeLines(c(...), path)
  invisible(path)
}

# The folder of a package laid out as a release is, with one vendored crate, or else as a checkout with no dependency.
# It stands alone in a temporary folder whose name has a space.
local_toy_package <- function(vendored = TRUE, env = parent.frame()) {
  package <- file.path(withr::local_tempdir("toy package", .local_envir = env), "glassox")
  dir.create(package)
  withr::local_dir(package)
  ignored <- paste(readLines(file.path(checkout, ".Rbuildignore")), collapse = "|")
  scripts <- withr::with_dir(checkout, Sys.glob(c("configure*", "cleanup*", "src/Makevars*.in", "tools/*.sh")))
  for (folder in c("src", "tools")) dir.create(folder)
  scripts <- grep(ignored, scripts, perl = TRUE, invert = TRUE, value = TRUE)
  file.copy(file.path(checkout, scripts), scripts)

  write_file("DESCRIPTION", "Package: glassox", "Version: 1.0")
  write_file("NAMESPACE", "useDynLib(glassox)")
  write_file("src/entrypoint.c", "int from_rust(void);", "void answer(int *result) { *result = from_rust(); }")
  write_file(
    "src/rust/Cargo.toml", "[package]", 'name = "glassox"', 'version = "1.0.0"', 'edition = "2021"',
    sprintf('rust-version = "%s"', stated_rust), "[lib]", 'crate-type = ["staticlib"]',
    if (vendored) c("[dependencies]", 'part = "1"')
  )
  write_file(
    "src/rust/src/lib.rs", if (vendored) "use part::TEXT;" else 'const TEXT: &str = "42";',
    '#[no_mangle] pub extern "C" fn from_rust() -> i32 { std::hint::black_box(TEXT).parse().unwrap() }'
  )
  write_file("src/rust/Cargo.lock", "version = 4", "[[package]]", 'name = "glassox"', 'version = "1.0.0"')
  if (vendored) vendor_toy_crate()
  package
}

vendor_toy_crate <- function() {
  checksum <- strrep("0", 64)
  write_file(
    "src/rust/Cargo.lock", readLines("src/rust/Cargo.lock"), 'dependencies = ["part"]',
    "[[package]]", 'name = "part"', 'version = "1.0.0"',
    'source = "registry+https://github.com/rust-lang/crates.io-index"', sprintf('checksum = "%s"', checksum)
  )
  write_file("vendor/part/Cargo.toml", "[package]", 'name = "part"', 'version = "1.0.0"', 'edition = "2021"')
  write_file("vendor/part/src/lib.rs", 'pub const TEXT: &str = "42";')
  write_file("vendor/part/.cargo-checksum.json", sprintf('{"files":{},"package":"%s"}', checksum))
  stopifnot(system("tar -cf - vendor | xz > src/rust/vendor.tar.xz") == 0)
  unlink("vendor", recursive = TRUE)
}

# The `status` and `output` of a command in `folder`. The `...` are environment variables, where NA unsets one.
run_in <- function(folder, command, ...) {
  withr::local_dir(folder)
  withr::local_envvar(c(CARGO_TARGET_DIR = NA, CARGO_NET_OFFLINE = "true", MAKEFLAGS = NA, ...))
  output <- suppressWarnings(system(paste(command, "2>&1"), intern = TRUE))
  list(status = c(attr(output, "status"), 0L)[1], output = paste(output, collapse = "\n"))
}

# Installs the package, and calls its Rust. Gives the path of its shared library.
expect_installs <- function(package, ...) {
  library <- file.path(dirname(package), "library")
  dir.create(library)
  ended <- run_in(package, paste(shQuote(R.home("bin/R")), "CMD INSTALL --no-test-load -l", shQuote(library), "."), ...)
  if (ended$status != 0) stop("The installation failed:\n", ended$output)
  shared <- file.path(library, "glassox", "libs", paste0("glassox", .Platform$dynlib.ext))
  loaded <- dyn.load(shared)
  on.exit(dyn.unload(shared))
  expect_identical(.C(getNativeSymbolInfo("answer", loaded), 0L)[[1]], 42L)
  invisible(shared)
}

# Writes each of the named `...` into `folder` as a shell script, and gives the folder.
commands_in <- function(folder, ...) {
  scripts <- list(...)
  for (name in names(scripts)) {
    unlink(file.path(folder, name))
    Sys.chmod(write_file(file.path(folder, name), "#!/bin/sh", scripts[[name]]), "755")
  }
  folder
}

# A cargo and a rustc that only state their versions, and that the standard library of any target is in `targets`.
rust_in <- function(folder, cargo, rustc = cargo, targets = folder) {
  commands_in(
    folder,
    cargo = sprintf("echo 'cargo %s'", cargo),
    rustc = sprintf("if [ $1 = --version ]; then echo 'rustc %s'; else echo %s; fi", rustc, shQuote(targets))
  )
}

# A folder with links to the commands on the PATH, other than those in `absent`.
path_without <- function(absent, env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  commands <- unlist(lapply(strsplit(Sys.getenv("PATH"), ":")[[1]], list.files, full.names = TRUE))
  commands <- commands[file.exists(commands)]
  file.symlink(commands[!duplicated(basename(commands)) & !basename(commands) %in% absent], folder)
  folder
}

search_path <- function(...) paste(..., sep = ":")

host_target <- function() sub("host: ", "", grep("^host: ", system2("rustc", "-vV", stdout = TRUE), value = TRUE))
