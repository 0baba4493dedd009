PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
OLD_GLIBC := $(shell getconf GNU_LIBC_VERSION 2> /dev/null | grep -E ' 2\.(1[7-9]|2[0-7])$$')
PINS := $(if $(OLD_GLIBC),constraints-glibc2.17.txt,constraints.txt)
SNAKEMAKE := HETOFDM_BRIEF=1 $(BIN)/snakemake --cores $(CORES) --rerun-incomplete $(ARGS) --quiet host

# Users' output is buffered, and some faults show only then.
unexport PYTHONUNBUFFERED

.PHONY: figures quick test resume bench baselines reproduction gallery docs lint

# Every figure and table, and the report.
figures: .venv/workflow.stamp
	$(SNAKEMAKE)

# The library's tests, in a minute or two.
quick: .venv/workflow.stamp .venv/test.stamp
	$(BIN)/pytest -n 2 -m "not slow" --ignore tests/workflow --ignore tests/study --ignore tests/test_docs.py --ignore tests/compatibility/test_config.py

# All tests, with the real workflow on the smoke grid.
test: .venv/workflow.stamp .venv/test.stamp
	$(BIN)/pytest -n 2 --dist loadgroup

# Go on after a run was killed. Make sure that it is no longer running.
resume: .venv/workflow.stamp
	$(SNAKEMAKE) --unlock
	$(SNAKEMAKE)

# The tables of docs/benchmarks.md. ARGS may name sections, and the folder of the efficiency instances.
bench: .venv/workflow.stamp .venv/bench.stamp
	$(BIN)/python -m benchmarks $(ARGS)

# Accept the present numbers and pictures as the regression baselines.
baselines: .venv/workflow.stamp .venv/test.stamp
	$(BIN)/pytest tests/workflow/test_regression.py --renew-baselines

# Rewrite docs/reproduction.md, its pictures and the README's count of verdicts from a full run.
reproduction: .venv/workflow.stamp
	$(SNAKEMAKE) -- all sensitivity
	$(BIN)/python docs/update_reproduction.py

# Draw the pictures of docs/gallery.md anew.
gallery: .venv/workflow.stamp
	$(BIN)/python docs/update_gallery.py

# The manual as a site, in site/. Any warning, such as a dead link or a page that docs/index.md lacks, is an error.
docs: .venv/docs.stamp
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir site/.doctrees docs site
	rm -r site/.doctrees
	@echo "Open site/index.html."

lint: .venv/workflow.stamp .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hetofdm needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

# One stamp for each extra of pyproject.toml, installed at the pinned versions. version.py holds our own.
# pip compiles no editable package, and under PYTHONDONTWRITEBYTECODE each job would do so anew.
.NOTPARALLEL:
.venv/%.stamp: pyproject.toml $(PINS) src/hetofdm/model/version.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint $(PINS) --editable ".[$*]"
	$(BIN)/python -m compileall -q src
	touch $@
