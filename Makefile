# Each target makes its own virtual environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
FEEDS ?= sample_feeds

.PHONY: demo test lint bench clean

demo: .venv/has-ttcompress
	$(BIN)/ttcompress run sample_feeds/eastbrook.zip -o build/eastbrook.min.zip --report build/eastbrook.html --force

test: .venv/has-test
	$(BIN)/python -m pytest -q

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.feeds $(FEEDS)

clean:
	rm -rf .venv build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-ttcompress: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
