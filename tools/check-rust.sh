#!/bin/sh
# Prints the versions of cargo and rustc, or says what to install. Run from the top of the package,
# with a Rust target as the argument if the build will name one.
PATH="$PATH:$HOME/.cargo/bin"
needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)

refuse() {
  echo "glassox needs cargo and rustc $needed or later, but $1." >&2
  echo "Install Rust from https://rustup.rs or your system's packages, or run 'rustup update'." >&2
  echo "Debian 13 has it as cargo and rustc, and Debian 12 as cargo-web and rustc-web." >&2
  exit 1
}

for tool in cargo rustc; do
  version=$($tool --version 2>/dev/null) || refuse "no working $tool is on the PATH or in ~/.cargo/bin"
  echo "using $version"
done

echo "$version" | awk -v needed="$needed" '{
  split($2, have, "."); split(needed, need, ".")
  exit (have[1] * 1000 + have[2] < need[1] * 1000 + need[2])
}' || refuse "found $version"

if [ -n "$1" ] && [ ! -d "$(rustc --print target-libdir --target "$1")" ]; then
  echo "glassox needs Rust's standard library for $1. Run 'rustup target add $1'." >&2
  exit 1
fi
