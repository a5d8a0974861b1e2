#!/bin/sh
# Makes the release tarball named by the argument: R CMD build's, with the vendored crates added.
set -e
top=$(pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

sh tools/vendor.sh "$stage"

# R CMD build copies all it is given, so it gets no target folder. It installs the package for the vignettes;
# the crates go in afterwards, so that this uses the development build instead of compiling them again.
mkdir "$stage/source"
git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - |
  tar -xf - -C "$stage/source"
cd "$stage"
R CMD build source
tar -xzf "$1"
mv vendor.tar.xz glassox/src/rust/
tar -cf - glassox | gzip -9 > "$top/$1"

bytes=$(wc -c < "$top/$1")
echo "$1: $bytes bytes"
[ "$bytes" -lt 10000000 ] || { echo "That is over CRAN's limit of 10 MB." >&2; exit 1; }
