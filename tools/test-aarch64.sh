#!/bin/sh
# Runs the cargo tests that need no R on 64-bit ARM under qemu. Run it through tools/debian13.sh.
set -e
sh tools/setup.sh build
if [ ! -d /usr/lib/rustlib/aarch64-unknown-linux-gnu ] || ! command -v qemu-aarch64 >/dev/null; then
  dpkg --add-architecture arm64
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    libstd-rust-dev:arm64 gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
fi

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
cargo test --release --locked --no-fail-fast --workspace --exclude glassox --no-default-features \
  --manifest-path src/rust/Cargo.toml --target aarch64-unknown-linux-gnu -- "$@"
