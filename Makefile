PYTHON ?= python3
BIN := .venv/bin

.PHONY: book quick test lint install catalogues reference lock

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

# The newest versions that pyproject.toml allows, for every system and Python. It needs uv.
lock:
	uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command 'make lock' pyproject.toml --output-file constraints.txt

# An isolated build would take the newest hatchling, whatever the lock says.
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt --no-build-isolation

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Stockbook needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) hatchling editables
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) hatchling editables
	$(INSTALL) --editable '.[test]'
	@touch $@ .venv/.installed
