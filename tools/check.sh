#!/bin/sh
# Runs R CMD check --as-cran on a tarball, with any further options, and judges its log.
set -e
work="$(pwd)/.build/check"
mkdir -p "$work/repository/src/contrib" "$work/repository/web/packages"

# The result must not depend on the network, so the checks that ask CRAN are off or are shown an empty repository.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export R_CRAN_WEB="file://$work/repository" R_PROFILE_USER="$work/profile.R"
: > "$work/repository/src/contrib/PACKAGES"
echo 'options(repos = sapply(c("CRAN", "BioCsoft", "BioCann", "BioCexp"), function(name) Sys.getenv("R_CRAN_WEB")))' \
  > "$R_PROFILE_USER"

# tools/setup.sh has named any suggested package that cannot be had.
export _R_CHECK_FORCE_SUGGESTS_=false

# R's default font for the manual is missing from a basic LaTeX.
export R_RD4PDF=times,hyper
command -v pdflatex >/dev/null || set -- --no-manual "$@"
R CMD check --as-cran --output="$work" "$@"
Rscript tools/judge-check.R "$work/glassox.Rcheck/00check.log"
