PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/.core
READY := .venv/.installed
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: bench demo test test-full test-install lint docs picture

demo: $(CORE)
	$(BIN)/shoal demo

test: $(READY)
	$(BIN)/pytest -n 2 -m "not full"

test-full: $(READY)
	$(BIN)/pytest -n 2

# `make demo` in a fresh clone; then the tutorial from that, from a wheel and from a Git URL.
test-install: $(READY)
	$(BIN)/pytest tests/manual/test_install.py

# It needs idle cores, and the real inputs beside the clone.
bench: $(READY)
	$(INSTALL) -r benchmarks/peers.txt
	for name in steps release planners commands odds scaling sweep; do \
	  $(BIN)/python benchmarks/$$name.py || exit; \
	done
	test -d .venv/vmas || $(PYTHON) -m venv .venv/vmas
	.venv/vmas/bin/pip install --quiet -r benchmarks/batched.txt
	$(BIN)/python benchmarks/batched.py .venv/vmas/bin/python

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m shoal.mission.reference docs

# The README's picture: the demo's map, at half size.
picture: $(READY)
	$(BIN)/shoal demo --no-open --out runs/picture --overwrite
	$(BIN)/shoal export runs/picture --to png
	$(BIN)/python -c "from PIL import Image; Image.open('runs/picture/export/map.png').convert('RGB').reduce(2).quantize(method=1).save('docs/demo.png', optimize=True)"

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Shoal alone, with no extra and no tool.
$(CORE): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	$(BIN)/python -m compileall -q src
	touch $@

$(READY): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@ $(CORE)
