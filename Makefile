PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
NATIVE := CMakeLists.txt $(shell find native -type f)

# Packages are compiled on first import instead of at install, so the result must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint sanitize packages clean

demo: $(VENV)/.installed
	$(BIN)/leftover demo

test: $(VENV)/.test-tools
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.test-tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

sanitize: $(VENV)/.test-tools
	PATH="$(abspath $(BIN)):$$PATH" bash scripts/sanitize.sh

packages: $(VENV)/.test-tools
	PATH="$(abspath $(BIN)):$$PATH" bash scripts/check_packages.sh

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "leftover needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml $(NATIVE) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable .
	@touch $@

$(VENV)/.test-tools: $(VENV)/.installed
	$(BIN)/python -c 'import tomllib; extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]; print(*extras["sdp"], *extras["serve"], *extras["test"], sep="\n")' > $@.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --requirement $@.txt
	@touch $@
