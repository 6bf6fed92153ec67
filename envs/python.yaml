# For `--sdm conda`: every rule but those that call R.
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.12
  - cf_xarray>=0.10
  - cftime>=1.6
  - charset-normalizer>=3.3
  - dask-core>=2025.1
  - geopandas>=1.0
  - jinja2>=3.1
  - jsonschema>=4.20
  - lmoments3>=1.0.8
  - matplotlib-base>=3.9
  - netcdf4>=1.7
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - pint>=0.24
  - pooch>=1.8
  - pyyaml>=6
  - scipy>=1.15
  - statsmodels>=0.14
  - threadpoolctl>=3.5
  - xarray>=2025.1
  - zarr>=3.0
