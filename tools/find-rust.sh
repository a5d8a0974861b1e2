#!/bin/sh
# Prints a PATH on which cargo and rustc are both new enough, or says what to install.
# The argument, if there is one, is a Rust target whose standard library is needed too.
target=$1
needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "$0")/../src/rust/Cargo.toml")
too_old="" lacks_target="" has_rustup=""

is_new_enough() {
  version=$("$1" --version 2>/dev/null) || return 1
  echo "$version" | awk -v needed="$needed" '{
    split($2, have, "."); split(needed, need, ".")
    exit (have[1] * 1000 + have[2] < need[1] * 1000 + need[2])
  }' && return
  too_old=${too_old:-"$version, at $(command -v "$1")"}
  return 1
}

# Ends the script if the toolchain on this PATH will do. Cargo compiles with RUSTC where that is set.
try_path() {
  PATH=$1
  if command -v rustup >/dev/null; then has_rustup=yes; fi
  is_new_enough cargo && is_new_enough "${RUSTC:-rustc}" || return
  if [ -n "$target" ] && [ ! -d "$("${RUSTC:-rustc}" --print target-libdir --target "$target")" ]; then
    lacks_target=yes
    return
  fi
  printf '%s\n' "$PATH"
  exit 0
}

given=$PATH
try_path "$given"

# An old Rust may hide a newer one, so each folder that has a cargo is tried in front. On Windows, R's HOME is the
# Documents folder while rustup installs under USERPROFILE, and the colon of a drive would split the PATH.
for home in "$CARGO_HOME" "${USERPROFILE:+$USERPROFILE/.cargo}" "$HOME/.cargo"; do
  [ -n "$home" ] || continue
  if command -v cygpath >/dev/null; then home=$(cygpath -u "$home"); fi
  if [ -d "$home/bin" ]; then try_path "$home/bin:$given"; fi
done
set -f
IFS=:
for folder in $given; do
  if [ -x "$folder/cargo" ]; then try_path "$folder:$given"; fi
done

exec >&2
if [ -n "$lacks_target" ]; then
  echo "glassox needs Rust's standard library for $target. Run 'rustup target add $target'."
  exit 1
fi
printf '%s\n' "glassox needs cargo and rustc $needed or later, but found ${too_old:-no working pair on the PATH or in ~/.cargo/bin}."
if [ -n "$has_rustup" ]; then
  echo "Run 'rustup update stable' and 'rustup default stable'."
else
  echo "Install Rust from https://rustup.rs or your system's packages."
  echo "Debian 13 has it as cargo and rustc, and Debian 12 as cargo-web and rustc-web."
fi
exit 1
