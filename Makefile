PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# The commits whose API must keep working.
RELEASES := daa1c90 22c7bf1

.PHONY: demo test test-quick lint docs stubs bench

demo: $(VENV)/.base
	@mkdir -p build
	$(BIN)/flexbay solve examples/existing-plant.json --time-limit 5 --output build/plan.svg

test: $(VENV)/.test
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-quick: $(VENV)/.test
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m 'not slow'

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/buf lint
	for release in $(RELEASES); do \
	  git archive $$release buf.yaml proto | $(BIN)/buf breaking --against -#format=tar || exit 1; \
	done
	$(BIN)/buf format --diff --exit-code
	$(BIN)/python scripts/stubs.py --check
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

docs: $(VENV)/.dev
	$(BIN)/mkdocs build

bench: $(VENV)/.bench $(VENV)/.cp-sat
	$(BIN)/python -m benchmarks $(ARGS)

stubs: $(VENV)/.dev
	$(BIN)/python scripts/stubs.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "flexbay needs Python 3.11 or newer: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

# OR-Tools needs an older protobuf than the constraints allow.
$(VENV)/.cp-sat: Makefile | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/cp-sat
	$(VENV)/cp-sat/bin/python -m pip install --quiet --disable-pip-version-check ortools==9.15.6755
	@touch $@

$(VENV)/.test $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
