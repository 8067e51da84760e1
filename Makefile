PYTHON ?= python3
BIN := .venv/bin
FOLDERS := scenarios optimize sim reports study

.PHONY: demo test laws slips lowest lint types bench

demo: .venv/ready
	$(BIN)/restarea run tokyo --out results/tokyo

test: .venv/ready
	$(BIN)/pytest -q -n 2 --dist worksteal

laws: .venv/ready
	$(BIN)/python tests/support/laws.py 0 10000

slips: .venv/ready
	$(BIN)/python tests/support/slips.py

# The oldest version of each library that pyproject.toml allows.
lowest: .venv/ready
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[gis]"
	$(BIN)/uv pip install --quiet --python build/lowest highsbox hypothesis pytest pytest-xdist
	build/lowest/bin/restarea run --help
	build/lowest/bin/restarea run small --out build/lowest/results
	build/lowest/bin/pytest -q -n 2 tests/scenarios tests/sim tests/study/test_cli.py tests/test_released.py

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the folders under their import name, so it looks at them through a link.
types: .venv/ready
	mkdir -p .mypy-root && ln -sfn .. .mypy-root/restarea
	cd .mypy-root && ../$(BIN)/mypy --config-file ../pyproject.toml $(FOLDERS:%=-p restarea.%)

bench: .venv/ready
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	for name in solver hardness feedback replay waiting scale counts calibration iowa_programme forecasts full_size; do $(BIN)/python benchmarks/$$name.py || exit; done

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
