#!/bin/sh
# Builds src/libglassox.a, always optimised. Run from src, with a Rust target as the argument to cross-compile.
set -e
PATH="$PATH:$HOME/.cargo/bin"
triple=$1
scratch="$(pwd)/rust-build"
trap 'rm -rf "$scratch"' EXIT

set -- --release --locked --manifest-path rust/Cargo.toml --package glassox $(sh ../tools/rust-features.sh)
[ -z "$triple" ] || set -- "$@" --target "$triple"

if [ -f rust/vendor.tar.xz ]; then
  # A release tarball: no network, two jobs, and nothing written outside the scratch folder.
  mkdir -p "$scratch/cargo"
  xz -dc rust/vendor.tar.xz | (cd "$scratch" && tar -xf -)
  printf '[source.crates-io]\nreplace-with = "vendored"\n[source.vendored]\ndirectory = "vendor"\n' \
    > "$scratch/cargo/config.toml"
  export CARGO_HOME="$scratch/cargo"
  target_dir="$scratch/target"
  set -- "$@" --offline -j 2
else
  # A checkout: cargo fetches by the lock file, and the target folder stays for the next build.
  target_dir=${CARGO_TARGET_DIR:-rust/target}
fi

cargo build "$@" --target-dir "$target_dir"
cp "$target_dir/$triple/release/libglassox.a" .
