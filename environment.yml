# What the jobs need: `snakemake --sdm conda` builds it, and so does `conda env create`.
# aotlib is not among it, because the jobs take the one that Snakemake uses. `make lock` writes the
# versions, which are those of requirements.lock.
name: aotlib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - arch==9.0.0
      - charset-normalizer==3.5.3
      - curl-cffi==0.17.1
      - edfio==0.4.18
      - exchange-calendars==4.13.4
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - hmmlearn==0.3.3
      - jinja2==3.1.6
      - jsonschema==4.26.0
      - lazy-loader==0.6
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - networkx==3.6.1 ; python_full_version < '3.12'
      - networkx==3.7 ; python_full_version >= '3.12'
      - numpy==2.4.6 ; python_full_version < '3.12'
      - numpy==2.5.5 ; python_full_version >= '3.12'
      - odfpy==1.4.1
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyarrow==26.0.1
      - pymatreader==1.3.2
      - pywavelets==1.9.0 ; python_full_version < '3.12'
      - pywavelets==1.10.0 ; python_full_version >= '3.12'
      - pyyaml==6.0.5
      - requests==2.34.2
      - rich==15.0.0
      - scipy==1.17.1 ; python_full_version < '3.12'
      - scipy==1.18.1 ; python_full_version >= '3.12'
      - snakemake==9.27.2
      - statsmodels==0.15.0
      - tenacity==9.2.1
      - threadpoolctl==3.8.0
      - typer==0.29.5
      - xarray==2026.9.0 ; python_full_version < '3.12'
      - xarray==2026.12.0 ; python_full_version >= '3.12'
      - xlrd==2.0.2
      - yfinance==1.9.0
