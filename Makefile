ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
STUDY ?= examples/hammerhead_gillnet
OUTPUT ?= results
MARKS ?= not slow
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# pip compiles an installed package, but not an editable one.
COMPILE := $(BIN)/python -m compileall -q python/bycatch

# Read from the environment, so that a folder's name needs no quoting.
build docs: export BYCATCH_STUDY := $(STUDY)
build docs: export BYCATCH_OUTPUT := $(OUTPUT)

.PHONY: build test lint docs benchmark clean

build: .venv/installed
	$(BIN)/dbt build

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "$(MARKS)"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/sqlfluff lint models tests --processes 2

docs: build
	$(BIN)/dbt docs generate
	$(BIN)/dbt docs serve

benchmark: .venv/installed-dev
	@status=0; for name in warehouse clusters indices bayesian recommended models space totals false_alarms documents calibration constants; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || status=1; \
	done; exit $$status

clean:
	rm -rf .venv target logs

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14) and "bycatch needs Python 3.11, 3.12 or 3.13, since dbt does not start on 3.14: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	$(COMPILE)
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) '.[dev]'
	$(COMPILE)
	@touch $@ .venv/installed
