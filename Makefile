PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: figures test

figures: .venv/workflow.stamp  ## every figure and table, and the report
	$(BIN)/snakemake --cores $(CORES) --rerun-incomplete

test: .venv/workflow.stamp .venv/test.stamp  ## all tests, the smoke grid included
	$(BIN)/pytest -n 2 --dist loadgroup

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra of pyproject.toml, installed at the pinned versions.
.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@
