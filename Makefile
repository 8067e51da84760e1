PYTHON ?= python3
BIN := .venv/bin
FOLDERS := scenarios optimize sim reports study
PYTEST := $(BIN)/pytest -q --dist worksteal

.PHONY: demo test test-slow test-long docs wheel laws slips lowest lint types bench

demo: .venv/ready
	$(BIN)/restarea run tokyo --out results/tokyo

test: .venv/dev
	$(PYTEST) -n 2 -m "not slow"

# These often wait for a browser or another process, so two cores take three at a time.
test-slow: .venv/dev
	$(PYTEST) -n 3 -m "slow and not long"

test-long: .venv/dev
	$(PYTEST) -n 2 -m long

docs: .venv/dev
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

# As a user would install it, away from the checkout.
wheel: .venv/dev
	rm -rf build/lib dist && $(BIN)/python -m build --wheel
	folder=$$(mktemp -d) && $(PYTHON) -m venv $$folder && cd $$folder && \
		bin/python -m pip install --quiet $(CURDIR)/dist/*.whl && du -sh . && \
		bin/restarea run tokyo && rm -rf $$folder

laws: .venv/dev
	$(BIN)/python tests/support/laws.py 0 10000

slips: .venv/dev
	$(BIN)/python tests/support/slips.py

# The oldest version of each library that pyproject.toml allows.
lowest: .venv/dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[gis,omx,parquet]"
	$(BIN)/uv pip install --quiet --python build/lowest highsbox hypothesis psutil pytest pytest-xdist
	build/lowest/bin/restarea run --help
	build/lowest/bin/restarea run small --out build/lowest/results
	build/lowest/bin/pytest -q -n 2 tests/scenarios tests/sim tests/study/test_cli.py tests/test_released.py

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the folders under their import name, so it looks at them through a link.
types: .venv/dev
	mkdir -p .mypy-root && ln -sfn .. .mypy-root/restarea
	cd .mypy-root && ../$(BIN)/mypy --config-file ../pyproject.toml $(FOLDERS:%=-p restarea.%)

bench: .venv/dev
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	for name in validation solver hardness feedback replay ablation scale counts state_counts drawing calibration deliveries forecasts full_size seeds; do $(BIN)/python benchmarks/$$name.py || exit; done

# What a user needs, and then the tools for development.
.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch .venv/ready $@
