#!/bin/sh
# Prints the versions of cargo and rustc that the build will use, as CRAN asks, or says what to install.
# The argument, if there is one, is the Rust target that the build will name.
set -e
PATH=$(sh "$(dirname "$0")/find-rust.sh" "$1")
echo "using $(cargo --version)"
echo "using $("${RUSTC:-rustc}" --version)"
