PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

export PATH := $(CURDIR)/$(BIN):$(PATH)

NOTEBOOKS ?= notebooks/*.ipynb book/*.ipynb

.PHONY: book test lint notebooks lab pins

book: $(READY)
	$(BIN)/fvslib book --out _build/html $(BOOK_OPTIONS)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadscope

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: $(READY)
	$(BIN)/jupyter nbconvert --execute --inplace \
		--ExecutePreprocessor.record_timing=False $(NOTEBOOKS)
	$(BIN)/jupyter nbconvert --inplace --coalesce-streams $(NOTEBOOKS)
	$(BIN)/python -m fvslib.notebook.phase_diagram
	$(BIN)/python -m fvslib._book.cover

lab: $(READY)
	$(BIN)/jupyter lab notebooks

pins: $(READY)
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--extra dask --group dev pyproject.toml -o requirements.txt

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
