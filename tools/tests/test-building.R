test_that("a release builds where tar reads xz by itself and there is no xz command, as on macOS", {
  real <- stats::setNames(shQuote(Sys.which(c("tar", "xz"))), c("tar", "xz"))
  package <- local_toy_package()
  used <- file.path(dirname(package), "used")
  tar <- sprintf('touch %s; file=$2; shift 2; %s -dc "$file" | %s -xf - "$@"', shQuote(used), real["xz"], real["tar"])
  expect_installs(package, PATH = commands_in(path_without("xz"), tar = tar))
  expect_true(file.exists(used))
})

test_that("a release builds where neither tar nor any other command reads xz", {
  package <- local_toy_package()
  expect_installs(package, PATH = commands_in(path_without("xz"), tar = "exit 2"))
})

test_that("a release uses its own crates under a folder that names a mirror, and leaves nothing behind", {
  package <- local_toy_package()
  dir.create(file.path(dirname(package), "mirror"))
  write_file(
    file.path(dirname(package), ".cargo/config.toml"),
    "[source.crates-io]", 'replace-with = "vendored"', "[source.vendored]", 'directory = "mirror"'
  )
  cargo_home <- withr::local_tempdir()
  expect_installs(package, CARGO_HOME = cargo_home)
  expect_identical(list.files(cargo_home, all.files = TRUE, no.. = TRUE), character())
  expect_false(any(file.exists(file.path(package, "src", c("rust-build", "rust/target", "conftest.c")))))
})

test_that("the library is found when the environment or a configuration file names the target", {
  for (vendored in c(TRUE, FALSE)) expect_installs(local_toy_package(vendored), CARGO_BUILD_TARGET = host_target())
  package <- local_toy_package()
  write_file(file.path(dirname(package), ".cargo/config.toml"), "[build]", sprintf('target = "%s"', host_target()))
  expect_installs(package)
})

test_that("the library is found when cargo names it with backslashes, as on Windows", {
  package <- local_toy_package(vendored = FALSE)
  write_file(file.path(package, "src/out/release/libglassox.a"), "built")
  message <- r"({"reason":"compiler-artifact","filenames":["out\\release\\libglassox.a"],"fresh":false})"
  rust <- commands_in(
    rust_in(withr::local_tempdir(), "1.99.0"),
    cargo = sprintf("if [ $1 = --version ]; then echo 'cargo 1.99.0'; else printf '%%s\\n' '%s'; fi", message)
  )
  run_in(file.path(package, "src"), "sh ../tools/build-rust.sh", PATH = search_path(rust, Sys.getenv("PATH")))
  expect_identical(readLines(file.path(package, "src/libglassox.a")), "built")
})

test_that("the build passes over an old Rust at the front of the PATH", {
  old <- rust_in(withr::local_tempdir(), "1.63.0")
  expect_installs(local_toy_package(), PATH = search_path(old, Sys.getenv("PATH")))
})

test_that("the debug information of the Rust code is kept, and compressed", {
  skip_if_not(Sys.info()[["sysname"]] == "Linux" && nzchar(Sys.which("readelf")))
  shared <- shQuote(expect_installs(local_toy_package()))
  sections <- system2("readelf", c("--sections", "--wide", shared), stdout = TRUE)
  expect_match(grep(" .debug_info ", sections, value = TRUE, fixed = TRUE), " C ")
})

test_that("no system is given an option that removes symbols, or one that its linker lacks", {
  package <- local_toy_package()
  options_on <- function(system, ...) {
    commands <- commands_in(withr::local_tempdir(), uname = paste("echo", system), ...)
    ended <- run_in(package, "./configure", PATH = search_path(commands, Sys.getenv("PATH")), R_HOME = NA)
    expect_identical(ended$status, 0L)
    strsplit(readLines(file.path(package, "src/Makevars"), n = 1), "[ ,]")[[1]]
  }
  for (system in c("Linux", "Darwin", "FreeBSD")) {
    expect_identical(grep("^-[sSx]$|^--strip", options_on(system), value = TRUE), character())
  }
  plain <- options_on("Linux", R = "echo false")
  expect_true("--gc-sections" %in% plain)
  expect_false(any(grepl("compress", plain)))
})
