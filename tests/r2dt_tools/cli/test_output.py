"""Long results are written in pieces, and read as if they had been written whole."""

import json
import sys

import pytest

import r2dt
from r2dt_tools.cli import output
from r2dt_tools.output import to_csv
from tests.conftest import ROOT, run


@pytest.mark.parametrize("rows", [1, 7, 50, 1000])
def test_pieces_join_into_the_whole(monkeypatch, paper, rows):
    monkeypatch.setattr(output, "ROWS_AT_ONCE", rows)
    table = r2dt.simulate({"=a\nb": paper.design()}, paper.scenarios, 2).selection()
    whole = table.to_json(orient="records", indent=2, double_precision=10)
    assert "".join(output.in_pieces(table, "json")) == f"{whole}\n"
    assert "".join(output.in_pieces(table, "csv")) == to_csv(table)


@pytest.mark.full
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak in Linux's units")
def test_a_large_sweep_is_written_within_2_gb(tmp_path):
    """Twelve designs in 1,900 scenarios, by sample size, make 1.7 million rows: about the most."""
    truth = "{efficacy: [0.3, 0.5, 0.6, 0.7], toxicity: [0.1, 0.2, 0.3, 0.4]}"
    text = (ROOT / "data" / "paper-study.yml").read_text(encoding="utf-8").split("\nscenarios:")[0]
    scenarios = "".join(f"  s{number}: {truth}\n" for number in range(1900))
    (tmp_path / "sweep.yml").write_text(f"{text}\nscenarios:\n{scenarios}", encoding="utf-8")
    words = "simulate sweep.yml --trials 1 --by-sample-size --format json --out out.json"
    program = (
        f"from r2dt_tools.cli import main; assert main({words.split()}) == 0;"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    assert int(run([sys.executable, "-c", program], tmp_path)) < 2_000_000
    with (tmp_path / "out.json").open("rb") as written:
        written.seek(-1000, 2)
        last = json.loads(b"{" + written.read().rsplit(b"{")[-1].rstrip(b"]\n"))
    (tmp_path / "out.json").unlink()
    assert (last["scenario"], last["sample_size"], last["dose"]) == ("s1899", 45, "none")
