PYTHON ?= python3
BIN := .venv/bin

.PHONY: book quick test lint install catalogues reference

book: .venv/.installed
	@$(BIN)/stockbook build

PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

quick: .venv/.installed-test
	$(PYTEST) -m "not slow"

test: .venv/.installed-test
	$(PYTEST)

lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

catalogues: .venv/.installed
	$(BIN)/python -m stockbook.publish.catalogues

reference: .venv/.installed
	$(BIN)/python docs/make_reference.py

install: .venv/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Stockbook needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

.venv/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[test]'
	@touch $@ .venv/.installed
