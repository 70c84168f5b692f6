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
	for name in steps release planners commands odds scaling sweep studio; do \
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

# The README's picture: the demo, in the studio. It needs Chromium.
picture: $(READY)
	$(BIN)/python docs/picture.py docs/studio.png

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
