#!/bin/sh
# Prints the cargo option that leaves our AVX-512 kernels out, if rustc is older than 1.89 and so cannot compile them.
PATH="$PATH:$HOME/.cargo/bin"
rustc --version 2>/dev/null | awk '{ split($2, have, "."); if (have[1] == 1 && have[2] < 89) print "--no-default-features" }'
