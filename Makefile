# Each target sets up the environment that it needs, inside the checkout.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal -q
BENCHMARKS := routes gates gradients constraints guided scale emulator promptness minimum windows training noise t_gates estimates

# pip leaves the development tools uncompiled; Python then compiles, once, only what is imported.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-tutorials test-first-tutorials test-thorough check-circuits lint site test-catalyst test-torch bench docs

demo: .venv/.installed
	$(BIN)/pl-listcolor solve --example talks --device lightning.qubit --seed 1

test: .venv/.installed-dev
	$(PYTEST) -m "not tutorial"

test-tutorials: .venv/.installed-dev
	$(PYTEST) -m tutorial tests/test_manual.py

# All ten would take `.ci/run` past ten minutes, so it runs those that show the templates.
test-first-tutorials: .venv/.installed-dev
	$(PYTEST) -m tutorial -k "first_coloring or gradients_and" tests/test_manual.py

# `make test` leaves out the slow tests, and takes a share of each large sweep. This runs them all.
test-thorough: .venv/.installed-dev
	$(PYTEST) -m "sweep or slow" --thorough

# Every form of the circuit against its definition, on many more problems than `make test` takes.
check-circuits: .venv/.installed-dev
	$(BIN)/python -m tests.every_form 0 3000

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

site: .venv/.installed-dev
	$(BIN)/sphinx-build -q -W --keep-going -E -c docs -d build/doctrees . build/site

test-catalyst: .venv-catalyst/.installed
	.venv-catalyst/bin/pytest -q tests/templates/test_catalyst.py

test-torch: .venv-torch/.installed
	.venv-torch/bin/pytest -q tests/templates/test_torch.py

bench: .venv/.installed-bench
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

# Rewrites the manual's pictures and the tutorials' stored outputs.
docs: .venv/.installed-dev
	$(BIN)/python docs/generate.py

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/.installed-%: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --no-compile -e '.[$*]'
	touch $@ .venv/.installed

.venv-%/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install -q -e '.[$*]'
	touch $@
