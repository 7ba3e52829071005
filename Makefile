PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench proofs

run: .venv/run.stamp
	$(BIN)/ocp-verify verify --raw --certify

test: .venv/test.stamp
	$(BIN)/python -m compileall -q ocp_verify
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/lint.stamp .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/bench.stamp
	$(BIN)/python benchmarks/run.py $(ARGS)

proofs: .venv/test.stamp
	@command -v lake >/dev/null || { \
	    echo "make proofs needs Lean, and lake is not on the PATH. Install elan, which will"; \
	    echo "fetch the version in proofs/lean-toolchain, or see docs/proofs.md."; exit 1; } >&2
	cd proofs && lake build && lake env lean Ocp/Axioms.lean
	$(BIN)/pytest -q -n auto --dist worksteal -m proofs tests/proofs

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --disable-pip-version-check -e .
	@touch $@

.venv/%.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --disable-pip-version-check -e ".[$*]"
	@touch $@
