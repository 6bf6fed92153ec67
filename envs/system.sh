#!/usr/bin/env bash
# Make sure of the system packages for one purpose: python, r, test or slurm.
# Installs them with apt where it may; otherwise prints what to install, and fails.
set -euo pipefail

has() { for program in "$@"; do command -v "$program" >/dev/null || return 1; done; }

case "${1:-}" in
python)
  what="Python 3.11 or later with venv"
  packages="python3 python3-venv python3-dev"
  present() { "${PYTHON:-python3}" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }
  ;;
r)
  what="R with brms, rstan, loo and posterior, and a C++ compiler"
  packages="r-base-dev r-cran-brms r-cran-rstan r-cran-loo r-cran-posterior r-cran-bh r-cran-rcppeigen libtirpc-dev python3-dev"
  otherwise="Until then, put 'persistence: {engine: laplace}' in your settings; it needs no R."
  present() {
    has Rscript make && Rscript -e 'needed <- c("brms", "rstan", "loo", "posterior", "BH", "RcppEigen")' \
      -e 'quit(status = length(find.package(needed, quiet = TRUE)) < length(needed))'
  }
  ;;
test)
  what="CDO, Chromium, Graphviz and git"
  packages="cdo chromium graphviz git libudunits2-0"
  present() { has cdo chromium dot git; }
  ;;
slurm)
  what="Slurm and MUNGE"
  packages="slurm-wlm munge"
  present() { PATH="$PATH:/usr/sbin" has slurmctld slurmd sbatch munged; }
  ;;
*)
  echo "Usage: $0 python|r|test|slurm" >&2
  exit 2
  ;;
esac

present && exit 0

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo --non-interactive)
if has apt-get && "${as_root[@]}" true 2>/dev/null; then
  echo "Installing $what with apt."
  # shellcheck disable=SC2086
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >/dev/null &&
    present && exit 0
fi

cat >&2 <<MESSAGE
Missing: $what. On Debian or Ubuntu, run:
  sudo apt-get install --no-install-recommends $packages
Then run make again. docs/install.md covers other systems. ${otherwise:-}
MESSAGE
exit 1
