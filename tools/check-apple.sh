#!/bin/sh
# Type-checks all the Rust code, tests included, for both of Apple's processors. Nothing is linked or run.
# A Rust that has both targets is used as it is. Otherwise conda-forge's is installed in GLASSOX_APPLE, and kept.
set -e
targets="aarch64-apple-darwin x86_64-apple-darwin"
home=${GLASSOX_APPLE:-${XDG_CACHE_HOME:-$HOME/.cache}/glassox/apple}

has_targets() {
  for target in $targets; do [ -d "$("$1" --print target-libdir --target "$target" 2>/dev/null)" ] || return 1; done
}

if ! has_targets rustc; then
  if ! has_targets "$home/rust/bin/rustc"; then
    command -v micromamba >/dev/null || { echo "Run 'rustup target add $targets', or install micromamba." >&2; exit 1; }
    micromamba create --yes --quiet --prefix "$home/rust" --override-channels --channel conda-forge \
      rust $(printf 'rust-std-%s ' $targets)
  fi
  PATH="$home/rust/bin:$PATH"
fi

rustc --version
cargo check --locked --workspace --all-targets --manifest-path src/rust/Cargo.toml --target-dir "$home/target" \
  $(sh tools/rust-features.sh) $(printf -- '--target=%s ' $targets)
