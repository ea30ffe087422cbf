PYTHON ?= python3
BIN = .venv/bin
# Each test process keeps to one thread, so that they do not fight over the cores.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest
SPREAD = --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: book lab quick test check lint benchmark

book: .venv/ready
	$(BIN)/r2dt book $(ARGS)

# Files already in my-notebooks are left as they are.
lab: .venv/lab-ready
	$(BIN)/r2dt notebooks my-notebooks --no-solutions
	$(BIN)/python -m r2dt_tools.book.lab my-notebooks $(ARGS)

quick: .venv/ready
	$(PYTEST) $(SPREAD) -m "not slow and not full" $(ARGS)

test: .venv/ready
	$(PYTEST) $(SPREAD) -m "not full" $(ARGS)

check: .venv/ready
	$(PYTEST) $(SPREAD) -m full $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/ready
	$(BIN)/python -m benchmarks $(ARGS)

# A student's install leaves out the tools that only the tests need.
.venv/lab-ready: requirements-lab.txt
.venv/ready: requirements.txt
.venv/ready .venv/lab-ready: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'r2dt needs Python 3.11 or later: try make PYTHON=python3.11')"
	@echo "Installing into .venv. This takes a few minutes, the first time only."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --requirement $(filter %.txt,$^)
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
