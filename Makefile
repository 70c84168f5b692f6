PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/.core
READY := .venv/.installed
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
OLDEST := .venv/oldest
UV_INSTALL := $(BIN)/uv pip install --quiet --python $(OLDEST)
EXTRAS := ais,camera,env,export,gis,live,ros,shoreline,sweep
OLDEST_TESTS := tests/cli/test_usage.py tests/formats tests/mission/test_loading.py \
  tests/cli/test_commands.py::test_run_is_exported_judged_and_compared \
  tests/results/test_export.py tests/results/test_logs.py::test_bag_of_poses_is_judged \
  tests/studio/test_folder.py tests/sim/test_environment.py \
  $(addprefix tests/world/test_,currents.py depths.py land.py openstreetmap.py shipping.py) \
  tests/campaign/test_assess.py::test_a_cluster_gives_the_same_files

.PHONY: bench demo test test-full test-install test-oldest lint docs picture

demo: $(CORE)
	$(BIN)/shoal demo

test: $(READY)
	$(BIN)/pytest -n 2 -m "not full"

test-full: $(READY)
	$(BIN)/pytest -n 2

# `make demo` in a fresh clone; then the tutorial from that, from a wheel and from a Git URL.
test-install: $(READY)
	$(BIN)/pytest tests/manual/test_install.py

# With the oldest release of each library that pyproject.toml allows. Those need Python 3.11.
test-oldest: | $(BIN)/python
	$(INSTALL) uv
	$(BIN)/uv venv --quiet --clear --python 3.11 $(OLDEST)
	$(UV_INSTALL) --resolution lowest-direct -e ".[$(EXTRAS)]"
	$(BIN)/uv pip freeze --quiet --python $(OLDEST) --exclude-editable > $(OLDEST)/pins.txt
	$(UV_INSTALL) -c $(OLDEST)/pins.txt -e ".[dev]"
	$(OLDEST)/bin/pytest -m "not full" $(OLDEST_TESTS)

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
