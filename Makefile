PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test,lint

RUN := $(VENV)/bin/python
BOOK := examples/regional_bank.csv

.PHONY: demo test lint setup

demo: setup
	$(RUN) -m compiler build $(BOOK)
	mkdir -p runs
	$(RUN) -m compiler reference $(BOOK) --json > runs/demo-reference.json
	rm -rf runs/demo
	$(RUN) -m runtime run out/regional_bank --seed 1 -o runs/demo --reference runs/demo-reference.json
	$(RUN) -m runtime report runs/demo --reference runs/demo-reference.json -o runs/demo/report.html

# One thread per worker: the workers already fill the cores.
test: setup
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(RUN) -m pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: setup
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

setup: $(VENV)/installed-$(EXTRAS)

$(VENV)/installed-$(EXTRAS): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(RUN) -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@
