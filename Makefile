PYTHON ?= python3
PORT ?= 8000
PAPER ?= A4
BIN := .venv/bin
BUILD := $(BIN)/jupyter-book build . --warningiserror --keep-going
# Inside the environment, so that your own JupyterLab settings stay as they are.
LAB_SETTINGS := .venv/share/jupyter/lab/settings/overrides.json
# The workers fill the cores, so each has one BLAS thread.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile
# PYTHON is looked for outside .venv, which may hold the wrong one.
OUTER_PATH := $(PATH)
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book pdf test test-all slow quick lint serve lab clean

book: .venv/installed
	$(BUILD)

# The second build finds the PDF in the site, and links to it.
pdf: book .venv/installed-pdf
	$(BIN)/python -m tools.pdf --paper $(PAPER)
	$(BUILD)

# The chapters, the library, and one pass over the built book.
test: book
	$(PYTEST) --skip-slow

test-all: test slow

# What `test` leaves out. The run under a second kernel also sweeps every slider.
slow: book .venv/installed-pdf
	$(PYTEST) -m slow
	$(BIN)/python -m tools.kernels

# The library alone: no chapter, no build and no browser.
quick: .venv/installed
	$(PYTEST) -q --skip-slow optlib tests --ignore tests/site --ignore tests/book

lint: .venv/installed-pdf
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m tools.lint
	$(BIN)/mypy

serve: book
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

lab: .venv/installed
	$(BIN)/jupytext-config --settings-file $(LAB_SETTINGS) set-default-viewer markdown myst
	$(BIN)/jupyter lab --ServerApp.root_dir=. book/index.md

clean:
	rm -rf _build

.venv/installed: requirements.txt pyproject.toml
	@PATH="$(OUTER_PATH)" $(PYTHON) tools/environment.py
	@touch $@

.venv/installed-pdf: .venv/installed tools/pdf/requirements.txt
	@$(BIN)/python -m pip install -q -r tools/pdf/requirements.txt
	@touch $@
