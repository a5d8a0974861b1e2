#!/bin/sh
# Builds src/libglassox.a, always optimised. Run from src, with a Rust target as the argument to cross-compile.
set -e
triple=$1
PATH=$(sh ../tools/find-rust.sh "$triple")
scratch="$(pwd)/rust-build"
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"

# macOS has no xz command, and its tar needs none. GNU tar does, and where it is missing R unpacks the crates.
unpack_crates() {
  tar -xf rust/vendor.tar.xz -C rust-build 2>/dev/null ||
    "${R_HOME:+$R_HOME/bin/}Rscript" --vanilla \
      -e "quit(status = utils::untar('rust/vendor.tar.xz', exdir = 'rust-build', tar = 'internal'))"
}

set -- --release --locked --manifest-path rust/Cargo.toml --package glassox $(sh ../tools/rust-features.sh)
[ -z "$triple" ] || set -- "$@" --target "$triple"

if [ -f rust/vendor.tar.xz ]; then
  # A release tarball: no network, two jobs, and nothing written outside the scratch folder. The crates are named on
  # the command line, since that alone outranks a mirror in the .cargo/config.toml of a folder above this one.
  unpack_crates
  export CARGO_HOME="$scratch/cargo"
  set -- "$@" --offline -j 2 --target-dir "$scratch/target" \
    --config "source.crates-io.replace-with='glassox-vendored'" \
    --config "source.glassox-vendored.directory='rust-build/vendor'"
else
  # A checkout: cargo fetches by the lock file, and the target folder stays for the next build.
  set -- "$@" --target-dir "${CARGO_TARGET_DIR:-rust/target}"
fi

# Cargo says where the library is, as CARGO_BUILD_TARGET or a configuration file can move it. JSON doubles a backslash.
cargo build "$@" --message-format=json-render-diagnostics > "$scratch/messages"
cp "$(sed -n 's|\\\\|/|g; s|.*"\([^"]*/libglassox\.a\)".*|\1|p' "$scratch/messages")" libglassox.a
