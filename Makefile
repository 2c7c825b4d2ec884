PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The arrays are small, so threads inside BLAS only get in each other's way.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test test-lowest lint validate tables notebooks lab reference bench

demo: $(VENV)/.core
	@$(BIN)/python examples/demo.py

test: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests, with every dependency at the lowest version that pyproject.toml allows. Old libraries use
# what their own, newer dependencies deprecate, so that alone is no error here.
test-lowest: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-lowest
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(VENV)-lowest --resolution lowest-direct --editable ".[dev]"
	$(VENV)-lowest/bin/pytest -q -n 2 --dist worksteal -W ignore::DeprecationWarning

validate: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal --full

tables: $(VENV)/.core
	$(BIN)/python -m tables

notebooks: $(VENV)/.notebooks
	$(BIN)/python notebooks/execute.py

lab: $(VENV)/.notebooks
	$(BIN)/jupyter lab notebooks

reference: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

# The peers hold pandas back, so they get an environment of their own.
bench:
	$(MAKE) VENV=$(VENV)-bench $(VENV)-bench/.bench
	$(VENV)-bench/bin/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Bytecode is compiled here, since without it importing PyMC takes 15 seconds.
$(VENV)/.core: pyproject.toml | $(BIN)/python
	@echo "Installing lifecast into $(VENV). This takes a few minutes, once."
	@$(BIN)/python -m pip install --quiet --compile --editable .
	@$(BIN)/python -m compileall -q lifecast
	@touch $@

$(VENV)/.dev $(VENV)/.notebooks $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: $(VENV)/.core
	$(BIN)/python -m pip install --quiet --compile --editable ".[$*]"
	@touch $@
