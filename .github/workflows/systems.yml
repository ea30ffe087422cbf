# Runs the README's own commands on Windows and macOS. This workflow has not yet been run.
name: Windows and macOS

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: systems-${{ github.ref }}
  cancel-in-progress: true

# Each command has a step of its own, because PowerShell reports only the last one's failure.
jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip

      - if: runner.os == 'macOS'
        run: make book
      - if: runner.os == 'macOS'
        name: Activate the environment
        run: echo "$PWD/.venv/bin" >> "$GITHUB_PATH"

      - if: runner.os == 'Windows'
        run: python -m venv .venv
      - if: runner.os == 'Windows'
        run: .venv\Scripts\python -m pip install -r requirements.txt
      - if: runner.os == 'Windows'
        run: .venv\Scripts\python -m pip install --no-deps -e .
      - if: runner.os == 'Windows'
        run: .venv\Scripts\r2dt book
      - if: runner.os == 'Windows'
        name: Activate the environment
        shell: pwsh
        run: Add-Content $env:GITHUB_PATH "$PWD\.venv\Scripts"

      - run: r2dt next recommended --outcomes "1NNE 2EEB"
      - run: r2dt simulate paper --design "R2DT (1)" --scenario 3
      - run: r2dt figure figure-3 --style slides
      - run: r2dt notebooks my-trial

      # With CI set, a test fails for want of a tool, such as LaTeX, that a reader need not have.
      - if: runner.os == 'macOS'
        run: make test
        env: {CI: ""}
      - if: runner.os == 'Windows'
        run: .venv\Scripts\pytest -m "not full"
        env: {CI: ""}
