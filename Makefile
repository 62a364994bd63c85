PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -q -n 2 --dist loadfile

.PHONY: demo test test-all kafka test-bounds lint wheel-check compiled

demo: .venv/installed
	$(BIN)/wardflow demo --out out/demo

test: compiled
	$(PYTEST) -m "not system"

# Also the tests that need Apache Kafka, npm, Prometheus and Chromium.
test-all: kafka test
	$(PYTEST) -m system

# The pinned Apache Kafka, from Maven into the user's cache. It says what to install if Java or Maven is missing.
kafka: .venv/installed-dev
	$(BIN)/python -m tests.support.apache_kafka install

# The kernel checks no index, so one pass runs it with Numba's checks on. That build has its own cache.
test-bounds: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q tests/planner/fast

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: .venv/installed
	PYTHON=$(BIN)/python .ci/check-install

compiled: .venv/installed-dev
	$(BIN)/python -c "from wardflow_planner.fast.warm_up import compile_kernel; compile_kernel()"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[dev]"
	touch $@ .venv/installed
