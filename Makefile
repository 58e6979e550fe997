PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test,lint

BIN := $(VENV)/bin
CREATE ?= $(PYTHON) -m venv
INSTALL ?= $(BIN)/python -m pip install

.PHONY: demo test lint setup

demo: setup
	rm -rf runs/demo
	$(BIN)/tailshare estimate examples/regional_bank.csv --seed 1 --compare -o runs/demo

# One thread per worker: the workers already fill the cores.
test: setup
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo --no-cache
	$(BIN)/mypy

setup: $(VENV)/installed-$(EXTRAS)

$(VENV)/installed-$(EXTRAS): pyproject.toml
	$(CREATE) $(VENV)
	$(INSTALL) --quiet --editable ".[$(EXTRAS)]"
	touch $@
