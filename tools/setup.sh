#!/bin/sh
# Installs what a task needs and is missing, on Debian and its relatives; elsewhere it says what to install.
# Usage: tools/setup.sh build|test|lint|dist|bench
set -e

# The packages that DESCRIPTION suggests, less R's own.
suggested=$(sed -n '/^Suggests:/,/^[A-Z]/s/^ *\([A-Za-z0-9.]*\)\( (.*)\)\{0,1\},\{0,1\}$/\1/p' DESCRIPTION |
  grep -vx -e parallel -e methods -e tools)

commands="Rscript cc"
packages="Matrix"
case "$1" in
  build) ;;
  test) packages="$packages $suggested" ;;
  lint) packages="$packages $suggested lintr roxygen2" ;;
  dist) packages="$packages $suggested jsonlite" commands="$commands checkbashisms git pandoc qpdf xz" ;;
  bench) packages="$packages glasso huge igraph processx psych ALL" ;;
  *) echo "usage: $0 build|test|lint|dist|bench" >&2; exit 2 ;;
esac

find_missing() {
  for command in $commands; do command -v "$command" >/dev/null || echo "$command"; done
  if command -v Rscript >/dev/null; then
    Rscript -e 'for (name in commandArgs(TRUE)) if (system.file(package = name) == "") writeLines(name)' $packages
  else
    echo "$packages"
  fi
}

debian_name() {
  case "$1" in
    Rscript | cc) echo r-base-dev ;;
    xz) echo xz-utils ;;
    checkbashisms) echo devscripts ;;
    git | pandoc | qpdf) echo "$1" ;;
    ALL | Biobase | SummarizedExperiment) echo "r-bioc-$1" | tr '[:upper:]' '[:lower:]' ;;
    *) echo "r-cran-$1" | tr '[:upper:]' '[:lower:]' ;;
  esac
}

sh tools/check-rust.sh >/dev/null

missing=$(find_missing)
if [ -n "$missing" ]; then
  if ! command -v apt-get >/dev/null; then
    echo "Please install these, then try again:" $missing >&2
    echo "Rscript is R 4.2 or later and cc a C compiler; R packages come from CRAN, and ALL from Bioconductor." >&2
    exit 1
  fi
  wanted=$(for name in $missing; do debian_name "$name"; done | sort -u)
  echo "Installing" $wanted
  [ "$(id -u)" = 0 ] && as_root= || as_root=sudo
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $wanted
fi

if [ "$1" = lint ] && ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
  rustup component add clippy rustfmt || { echo "Please install clippy and rustfmt for your Rust." >&2; exit 1; }
fi
