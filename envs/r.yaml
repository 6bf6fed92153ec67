# For `--sdm conda`: the rules that compile and sample the hazard model.
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.12
  - cftime>=1.6
  - netcdf4>=1.7
  - numpy>=2.0
  - scipy>=1.15
  - threadpoolctl>=3.5
  - rpy2>=3.5.17
  - r-base>=4.2
  - r-brms=2.23
  - r-rstan
  - r-loo
  - r-posterior
  - r-bh
  - r-rcppeigen
  - cxx-compiler
  - make
