# Each target makes its own virtual environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
FEEDS ?= sample_feeds

.PHONY: demo test lint bench clean

demo: .venv/has-ttcompress
	$(BIN)/ttcompress run sample_feeds/eastbrook.zip -o build/eastbrook.min.zip --report build/eastbrook.html --force

test: .venv/has-test .venv/has-planners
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

# Some planners have wheels for few platforms. The tests that need a missing one skip.
.venv/has-planners: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --only-binary cafein,pynigiri --editable ".[planners]" \
		|| echo "The trip planners cannot be installed here, so their tests will skip."
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
