package <- local_toy_package(vendored = FALSE, env = teardown_env())
no_rust <- path_without(c("cargo", "rustc", "rustup"), env = teardown_env())

# Runs a `script` of the package on a machine whose only Rust is in the `folders` or in the homes among the `...`.
on_machine <- function(folders, ..., script = "./configure") {
  homes <- modifyList(list(HOME = withr::local_tempdir(), CARGO_HOME = NA, USERPROFILE = NA, RUSTC = NA), list(...))
  run_in(package, script, PATH = paste(c(folders, no_rust), collapse = ":"), unlist(homes))
}

local_rust <- function(..., env = parent.frame()) rust_in(withr::local_tempdir(.local_envir = env), ...)

# A home folder in which rustup has installed this version.
local_rustup_home <- function(version, env = parent.frame()) {
  home <- withr::local_tempdir("a user", .local_envir = env)
  commands_in(rust_in(file.path(home, ".cargo/bin"), version), rustup = "exit 1")
  home
}

expect_uses <- function(ended, version) {
  expect_identical(ended, list(status = 0L, output = sprintf("using cargo %s\nusing rustc %s", version, version)))
}

expect_refusal <- function(ended, ...) {
  expect_identical(ended$status, 1L)
  for (text in c(...)) expect_match(ended$output, text, fixed = TRUE)
}

test_that("the Rust on the PATH is used if it is new enough", {
  oldest <- paste0(stated_rust, ".0")
  expect_uses(on_machine(local_rust(oldest), HOME = local_rustup_home("1.99.0")), oldest)
  expect_uses(on_machine(local_rust("1.100.0-nightly")), "1.100.0-nightly")
})

test_that("an old Rust does not hide a new one", {
  old <- local_rust("1.63.0")
  home <- local_rustup_home("1.99.0")
  expect_uses(on_machine(old, HOME = home), "1.99.0")
  expect_uses(on_machine(old, CARGO_HOME = file.path(home, ".cargo")), "1.99.0")
  expect_uses(on_machine(c(old, local_rust("1.98.0"))), "1.98.0")
  expect_identical(on_machine(old, HOME = home, script = "sh tools/rust-features.sh")$output, "")
  features <- on_machine(old, HOME = local_rustup_home("1.88.0"), script = "sh tools/rust-features.sh")
  expect_identical(features$output, "--no-default-features")
})

test_that("cargo and rustc must both be new enough, and the refusal names the one that is not", {
  expect_refusal(on_machine(local_rust("1.63.0", "1.99.0")), "found cargo 1.63.0", stated_rust)
  expect_refusal(on_machine(local_rust("1.99.0", "1.63.0")), "found rustc 1.63.0")
  expect_refusal(on_machine(local_rust("1.99.0"), RUSTC = file.path(local_rust("1.70.0"), "rustc")), "rustc 1.70.0")
})

test_that("only somebody who lacks rustup is told to install it", {
  expect_refusal(on_machine(NULL), "no working", "https://rustup.rs")
  ended <- on_machine(local_rust("1.63.0"), HOME = local_rustup_home("1.70.0"))
  expect_refusal(ended, "rustup update")
  expect_false(grepl("rustup.rs", ended$output, fixed = TRUE))
})

test_that("on Windows, rustup is found under USERPROFILE, and must have the target that links with R", {
  r_home <- withr::local_tempdir()
  commands_in(file.path(r_home, "bin"), Rscript = "printf x86_64-w64-mingw32")
  home <- local_rustup_home("1.99.0")
  cygpath <- sprintf(r"(printf '%%s\n' "$2" | sed 's|^C:\\Users\\me|%s|')", home)
  rtools <- commands_in(withr::local_tempdir(), cygpath = cygpath)
  configure <- function(...) {
    on_machine(c(rtools, ...), USERPROFILE = r"(C:\Users\me)", R_HOME = r_home, script = "sh configure.win")
  }
  expect_uses(configure(), "1.99.0")
  expect_match(readLines(file.path(package, "src/Makevars.win")), "build-rust.sh x86_64-pc-windows-gnu", all = FALSE)
  expect_uses(configure(local_rust("1.98.0", targets = "absent")), "1.99.0")
  rust_in(file.path(home, ".cargo/bin"), "1.99.0", targets = "absent")
  expect_refusal(configure(), "rustup target add x86_64-pc-windows-gnu")
})
