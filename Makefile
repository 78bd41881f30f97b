PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# Modules are compiled when first used, and only once.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest test-all test-spark35 test-lowest lint setup benchmark clean

demo: setup  ## from two documents to a memory, a glossary and the review pages
	$(BIN)/python examples/demo.py

test: lint pytest  ## the checks and tests, Spark included; with -j2 side by side

pytest: setup
	$(BIN)/$(PYTEST) -m 'not thorough'

test-all: lint  ## and the long ones, such as a cluster that loses an executor and its driver
	$(BIN)/$(PYTEST)

test-spark35:  ## the tests on Spark 3.5, in an environment of its own; needs Java 17
	$(MAKE) setup VENV=.venv-spark35 ALSO='pyspark==3.5.*'
	.venv-spark35/bin/$(PYTEST)

test-lowest: .venv-lowest/installed  ## the tests with each dependency at its lower bound
	.venv-lowest/bin/$(PYTEST) -m 'not thorough'

.venv-lowest/installed: pyproject.toml tests/lowest.py
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python tests/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --no-compile --editable '.[test]' --constraint .venv-lowest/constraints.txt
	touch $@

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]' $(if $(ALSO),'$(ALSO)')
	touch $@

benchmark: setup  ## all of Hansards beside eflomal; about a quarter of an hour
	$(BIN)/pip install --quiet --editable '.[benchmarks]'
	$(BIN)/python -m benchmarks.speed

clean:
	rm -rf $(VENV) .venv-spark35 .venv-lowest dist .mypy_cache .pytest_cache .ruff_cache .import_linter_cache .hypothesis
