#!/bin/sh
# Packs the crates of Cargo.lock as vendor.tar.xz in the given folder, and writes their credits to inst/COPYRIGHTS.
set -e
cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml "$1/vendor" >/dev/null
Rscript tools/credits.R > "$1/COPYRIGHTS"
cp "$1/COPYRIGHTS" inst/

cd "$1"
for crate in vendor/*; do
  rm -rf "$crate/tests" "$crate/examples" "$crate/testdata" "$crate/test_data" "$crate/.github" "$crate/Cargo.lock"
  # The list of files is no longer true. The crate's own checksum stays, for cargo to compare with the lock file.
  checksum=$(grep -o '"package":"[0-9a-f]*"' "$crate/.cargo-checksum.json")
  echo "{\"files\":{},$checksum}" > "$crate/.cargo-checksum.json"
done
tar -cf - vendor | xz -9 > vendor.tar.xz
