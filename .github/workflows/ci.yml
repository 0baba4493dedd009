name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Each stage of .ci/run is a job of its own, so that none keeps another from running.
  stage:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Lint, stage: lint }
          - { name: Manual, stage: docs }
          - { name: Packaging, stage: packaging }
          - { name: Slurm, stage: slurm }
          - { name: Tests and figure regressions, stage: tests }
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: bash .ci/run ${{ matrix.stage }}
      - name: Keep the pictures that differ
        if: failure() && matrix.stage == 'tests'
        uses: actions/upload-artifact@v6
        with:
          name: picture-differences
          path: results/picture-differences
          if-no-files-found: ignore

  library:
    name: Library on ${{ matrix.os }}, Python ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        python: ["3.11", "3.13"]
        include:
          - { os: ubuntu-24.04, python: "3.12" }
          - { os: ubuntu-24.04, python: "3.14" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install --constraint constraints.txt --editable ".[workflow,test]"
      - name: The tests of `make quick`, since Windows has no make
        run: >-
          python -m pytest -n 2 -m "not slow" --ignore tests/workflow --ignore tests/study --ignore tests/test_docs.py
          --ignore tests/compatibility/test_config.py
