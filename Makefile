PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
REQUIREMENTS := $(BIN)/python scripts/requirements.py
NATIVE := CMakeLists.txt $(shell find native -type f)

# Arguments for pytest in `test` and `lowest`, such as TESTS=tests/cli. By default all tests run.
TESTS ?=
# The interpreters that `packages` makes wheels for, oldest first. Missing ones are skipped.
PYTHONS ?= python3.11 python3.12 python3.13 python3.14

# Packages are compiled on first import instead of at install, so the result must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint sanitize lowest packages reference tools clean

demo: $(VENV)/.installed $(VENV)/.libraries
	$(BIN)/leftover demo

# The workers fill the cores, so BLAS's own threads would only spin.
test: tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(TESTS)

lint: tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

sanitize: tools
	MAKEFLAGS= PATH="$(abspath $(BIN)):$$PATH" bash scripts/sanitize.sh

# Older releases of pip hold a build to the first variable, and newer ones to the second.
lowest: | $(BIN)/python
	rm -rf build/lowest && mkdir -p build
	$(REQUIREMENTS) --lowest build run extras > build/lowest.txt
	PIP_CONSTRAINT=build/lowest.txt PIP_BUILD_CONSTRAINT=build/lowest.txt \
	  $(MAKE) -j2 VENV=build/lowest test

packages: | $(BIN)/python
	PYTHON="$(abspath $(BIN))/python" bash scripts/check_packages.sh $(PYTHONS)

reference: $(VENV)/.installed $(VENV)/.libraries
	$(BIN)/python -m scripts.reference

tools: $(VENV)/.installed $(VENV)/.test-tools

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "leftover needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# Apart from its libraries, so that `make -j2` compiles while they are installed.
$(VENV)/.installed: pyproject.toml $(NATIVE) | $(BIN)/python
	MAKEFLAGS= $(PIP) --no-deps --editable .
	@touch $@

$(VENV)/.libraries: pyproject.toml | $(BIN)/python
	$(REQUIREMENTS) run > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@

$(VENV)/.test-tools: $(VENV)/.libraries
	$(REQUIREMENTS) run extras > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@
