PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/ready

.PHONY: demo test lint notebooks

demo: $(READY)
	$(BIN)/python -m crewsched sample_gtfs --depot garage --rules us-union+good-practice --vehicles feed --set relief.max_unattended=10

test: $(READY)-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: $(READY)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Runs the notebooks, and saves them with their pictures.
notebooks: $(READY)-dev
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(READY)-dev: $(READY)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
