# The conda counterpart of `pip install -e ".[workflow]"`. A test keeps it in step with pyproject.toml.
name: hetofdm
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - h5py>=3.12.1
  - highspy>=1.11
  - jinja2>=3.1
  - joblib>=1.4
  - matplotlib>=3.9
  - netcdf4>=1.7.2
  - numpy>=2.0.2
  - pandas>=2.2.3
  - pydantic>=2.11
  - python-calamine>=0.4
  - pyyaml>=6.0
  - rich>=13.7
  - scipy>=1.14
  - snakemake>=9.22
  - snakemake-executor-plugin-slurm>=2.6.1
  - threadpoolctl>=3.5
  - typer>=0.16
  - xarray>=2024.10
  - pip
  - pip:
      - --editable .
