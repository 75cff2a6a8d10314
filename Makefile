PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
LOWEST := .venv-lowest
SCRIPTS := tests/scripts

# uv compiles nothing, and the tests start many processes, so Python must cache what it compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test pytest lint bench load survey fuzz lowest spreadsheet docs programs

run: .venv/.product
	$(BIN)/retrolink serve $(ARGS)

# Each pair runs side by side, to keep both cores busy.
test:
	@$(MAKE) --no-print-directory --jobs 2 programs .venv/.tools
	@$(MAKE) --no-print-directory --jobs 2 --keep-going lint pytest

pytest: .venv/.tools
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

lint: .venv/.tools $(SCRIPTS)/node_modules/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	cd $(SCRIPTS) && npm run --silent lint

bench: .venv/.bench programs
	$(BIN)/python -m tests.benchmarks.engine_speed
	$(BIN)/python -m tests.benchmarks.study_speed
	$(BIN)/python -m tests.benchmarks.upload_cost
	$(BIN)/python -m tests.benchmarks.page_speed

load: .venv/.tools
	$(BIN)/python -m tests.benchmarks.load
	$(BIN)/python -m tests.benchmarks.burst_memory

survey: .venv/.tools
	$(BIN)/python -m tests.benchmarks.view_survey
	$(BIN)/python -m tests.benchmarks.survey

fuzz: .venv/.tools
	$(BIN)/pytest --numprocesses 2 --hypothesis-profile fuzz -k fuzzed tests/engine

lowest: $(LOWEST)/.product
	$(LOWEST)/bin/python -m tests.lowest.commands

spreadsheet: .venv/.tools
	@sh tests/install-programs.sh soffice
	$(BIN)/pytest tests/spreadsheet/recalculate.py

docs: .venv/.tools
	$(BIN)/python -m tests.support.reference_tables
	$(BIN)/python -m tests.support.message_types

programs: | $(BIN)/python
	@sh tests/install-programs.sh chromium redis-server nginx openssl node npm

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

# uv takes a tenth of pip's time, but does not read pip's settings, which a network may need.
.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable '.[dev]' \
		|| $(PIP) --editable '.[dev]'
	@touch $@ .venv/.product

$(SCRIPTS)/node_modules/.tools: $(SCRIPTS)/package.json $(SCRIPTS)/package-lock.json
	@sh tests/install-programs.sh node npm
	cd $(SCRIPTS) && npm ci --include=dev --loglevel=error
	@touch $@

.venv/.bench: .venv/.tools
	$(PIP) --editable '.[bench]'
	@touch $@

$(LOWEST)/.product: pyproject.toml tests/lowest/pins.py
	$(PYTHON) -m venv --clear $(LOWEST)
	@echo '*' > $(LOWEST)/.gitignore
	$(LOWEST)/bin/python -m tests.lowest.pins > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable '.[celery]'
	@touch $@
