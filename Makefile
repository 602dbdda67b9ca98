# Each target sets up what it needs in .venv. They need only Python 3.11 or later.
PYTHON ?= python3
KICAD_PYTHON ?= /usr/bin/python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint bench emulate pcb

demo: .venv/installed
	@$(BIN)/chargerhil demo

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal --timeout 300 -q

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Runs every benchmark, and fails at the end if any missed its target.
bench: .venv/installed-bench
	@status=0; for file in tests/benchmarks/bench_*.py; do \
		$(BIN)/python -m tests.benchmarks.$$(basename $$file .py) || status=1; \
	done; exit $$status

# The firmware on an emulated Pico (docs/timing.md). It also needs Node.js, npm and mtools.
emulate: .venv/installed-emulator
	@test -f "$(UF2)" || { echo "usage: make emulate UF2=FILE, a CircuitPython UF2 for the Raspberry Pi Pico"; exit 2; }
	CI=true CHARGERHIL_UF2="$(UF2)" $(BIN)/python -m pytest -n auto --timeout 900 -q tests/emulator

# The carrier board's files for an assembly house (docs/tasks/build-a-bench.md). It needs KiCad's own Python.
pcb:
	$(KICAD_PYTHON) -m device.circuit.pcb build/pcb

# Only the boot ROM is taken from rp2040py.
.venv/installed-emulator: .venv/installed-dev tests/emulator/package.json
	$(PIP) --no-deps rp2040py
	cd tests/emulator && npm install --silent
	@touch $@

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	@$(BIN)/python -m compileall -q orchestrator device/chargerhil_device
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(PIP) --requirement requirements-dev.txt
	@touch $@

# PyBaMM is only the yardstick of one benchmark, so it is kept apart from our dependencies.
.venv/installed-bench: .venv/installed-dev
	$(PIP) --editable '.[avr,labgrid]'
	$(PYTHON) -m venv .venv-pybamm
	.venv-pybamm/bin/python -m pip install --quiet --disable-pip-version-check pybamm
	@touch $@
