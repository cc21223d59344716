PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# What pip copies or compiles into the package; Python sources are used where they are.
BUILT := pyproject.toml CMakeLists.txt firmware_bridge/CMakeLists.txt \
	$(shell find firmware_bridge/include firmware_bridge/src models/released -type f)

.PHONY: demo test lint bench

demo: $(VENV)/base
	$(BIN)/abr-edge demo

test: $(VENV)/dev
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/dev
	$(BIN)/pytest benchmarks $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/base: $(BUILT) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/dev: $(BUILT) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/base
