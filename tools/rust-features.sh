#!/bin/sh
# Prints the cargo option that leaves our AVX-512 kernels out, if rustc is older than 1.89 and so cannot compile them.
PATH=$(sh "$(dirname "$0")/find-rust.sh" 2>/dev/null) || exit 0
"${RUSTC:-rustc}" --version | awk '{ split($2, have, "."); if (have[1] == 1 && have[2] < 89) print "--no-default-features" }'
