"""Simulating in other processes, in surroundings that have broken it."""

import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT, run

DASK = """
import distributed, joblib, r2dt
study = r2dt.load_study("example")
task = study.design(), study.scenarios, 8
with distributed.Client(processes=False, threads_per_worker=2, dashboard_address=None):
    with joblib.parallel_config(backend="dask"):
        spread = r2dt.simulate(*task).summary()
print(spread.equals(r2dt.simulate(*task).summary()))
"""


@pytest.mark.slow
def test_the_dask_backend_with_the_default_workers():
    assert run([sys.executable, "-c", DASK], ROOT, timeout=300) == "True\n"


@pytest.mark.slow
def test_workers_import_nothing_from_the_working_folder(tmp_path):
    (tmp_path / "random.py").write_bytes(b"raise SystemExit('the working folder was imported')")
    command = [Path(sys.executable).with_name("r2dt"), "simulate", "example", "--trials", "4"]
    printed = run([*command, "--workers", "2", "--format", "csv"], tmp_path)
    assert printed.startswith("design,scenario")
