PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: bench demo test test-full test-install lint docs picture

demo: $(READY)
	$(BIN)/shoal demo

test: $(READY)
	$(BIN)/pytest -n 2 -m "not full"

test-full: $(READY)
	$(BIN)/pytest -n 2

# A wheel, and `pip install git+file://`, each run the demo outside the checkout.
test-install: $(READY)
	$(BIN)/pytest tests/test_install.py

# It needs idle cores, and the real inputs beside the clone.
bench: $(READY)
	$(BIN)/python -m pip install --quiet -c constraints.txt -r benchmarks/peers.txt
	for name in steps release planners commands scaling sweep; do \
	  $(BIN)/python benchmarks/$$name.py || exit; \
	done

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

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@
