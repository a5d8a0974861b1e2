#!/bin/sh
# Type-checks all the Rust code, tests included, with the oldest compiler that we state. Debian 13 has that one.
set -e
sh tools/setup.sh build
stated=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)
grep -qF "rustc (>= $stated)" DESCRIPTION || { echo "DESCRIPTION must state rustc (>= $stated)." >&2; exit 1; }
rustc --version | grep -F "rustc $stated." || { echo "This check needs rustc $stated itself." >&2; exit 1; }
cargo check --locked --workspace --all-targets --manifest-path src/rust/Cargo.toml $(sh tools/rust-features.sh)
