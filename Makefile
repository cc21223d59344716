PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# What pip copies or compiles into the package; Python sources are used where they are.
BUILT := pyproject.toml CMakeLists.txt firmware_bridge/CMakeLists.txt \
	$(shell find firmware_bridge/include firmware_bridge/src models/released -type f)
BASE_TESTS := $(addprefix tests/runtime/,cli formats inference live output) \
	tests/runtime/review/test_report.py $(wildcard tests/runtime/test_*.py)

.PHONY: demo test test-base lint coverage bench evidence fuzz

demo: $(VENV)/base
	$(BIN)/abr-edge demo

test: $(VENV)/dev
	$(BIN)/pytest $(ARGS)

# On a plain install, for any Python: make test-base PYTHON=python3.10 VENV=.venv/3.10
test-base: | $(BIN)/pip
	$(BIN)/pip install --quiet ".[test]"
	$(BIN)/pytest $(BASE_TESTS) -m "not extras" $(ARGS)

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	find firmware_bridge -name '*.[ch]' -o -name '*.cpp' | xargs clang-format --dry-run --Werror

# Of the C library's branches. It fails under 97%.
coverage: $(VENV)/dev
	$(BIN)/python -m benchmarks.firmware.coverage

bench: $(VENV)/dev
	$(BIN)/pytest benchmarks $(ARGS)

# Renews what follows from the models and the C source: firmware_bridge/models/, the bill of
# materials, and the firmware and live figures. Needs ABR_EDGE_DATA and the ARM toolchains.
evidence: $(VENV)/dev
	$(BIN)/python -m benchmarks.evidence
	$(BIN)/python -m benchmarks.live

# Ten minutes for each fuzzer.
fuzz: $(VENV)/dev
	for name in $(basename $(notdir $(wildcard firmware_bridge/fuzz/*.c))); do \
		$(BIN)/python -m benchmarks.firmware.fuzz $$name || exit; done

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/base: $(BUILT) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/dev: $(BUILT) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/base
