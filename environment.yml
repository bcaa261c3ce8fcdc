# For conda users, in a checkout: conda env create --file environment.yml
# The versions come from the lock, so that this is the environment that `make` creates.
name: aotlib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[dev]
