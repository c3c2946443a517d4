PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo quick test lint docs benchmarks results

demo: .venv/.base
	$(BIN)/referee compare -k 4 --pages 5 --exact --seed 0 --plot demo.png

quick: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: .venv/.docs
	rm -rf build/docs
	$(BIN)/sphinx-build -q --fail-on-warning -d build/docs/.doctrees docs build/docs
	@echo Open build/docs/index.html

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks

results: .venv/.benchmarks
	$(BIN)/python -m results $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	touch $@ .venv/.base
