PYTHON ?= python3
BIN = .venv/bin

.PHONY: book test quick lint benchmark

book: .venv/ready
	$(BIN)/r2dt book $(ARGS)

test: .venv/ready
	$(BIN)/pytest $(ARGS)

quick: .venv/ready
	$(BIN)/pytest -m "not slow" $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/ready
	$(BIN)/python -m benchmarks $(ARGS)

.venv/ready: requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'r2dt needs Python 3.11 or later: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
