PYTHON ?= python3
STUDY ?= examples/hammerhead_gillnet
OUTPUT ?= results
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

# Read from the environment, so that a folder's name needs no quoting.
build docs: export BYCATCH_STUDY := $(STUDY)
build docs: export BYCATCH_OUTPUT := $(OUTPUT)

.PHONY: build test lint docs benchmark clean

build: .venv/installed
	$(BIN)/dbt build

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint models tests --processes 2

docs: build
	$(BIN)/dbt docs generate
	$(BIN)/dbt docs serve

benchmark: .venv/installed-dev
	@status=0; for name in warehouse indices bayesian recommended documents calibration; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || status=1; \
	done; exit $$status

clean:
	rm -rf .venv target logs

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bycatch needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
