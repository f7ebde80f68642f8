# Each target sets up .venv from the pins first, so Python 3.11 or later and make are enough.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

ifneq ($(wildcard ../shared/data),)
export RISKPRICE_DATA ?= ../shared/data
endif

.PHONY: reproduce expected test lint benchmark band-coverage test-slurm test-windows

# `make reproduce VERBOSE=1` shows Snakemake's full log.
reproduce: .venv/ready
	$(BIN)/snakemake --cores all verify $(if $(VERBOSE),,--logger riskprice)

# Renews results/expected/, after a change that is meant to alter the results.
expected: .venv/ready
	$(BIN)/python scripts/renew_expected.py

# Three processes keep two cores busy, since some tests wait for Snakemake.
test: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadgroup

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	RISKPRICE_OFFLINE=1 $(BIN)/snakemake --lint

benchmark: .venv/ready
	$(BIN)/python benchmarks/speed.py

band-coverage: .venv/ready
	$(BIN)/python benchmarks/true_coverage.py
	$(BIN)/python benchmarks/band_coverage.py

test-slurm: .venv/ready
	$(BIN)/python -m pip install --quiet snakemake-executor-plugin-slurm==2.8.0
	sh tests/slurm.sh

test-windows: .venv/ready
	$(BIN)/python -m pip install --quiet uv==0.13.15
	bash tests/windows.sh

.venv/ready: pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt --editable .
	touch $@
