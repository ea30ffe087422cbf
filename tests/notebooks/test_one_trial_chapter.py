"""Chapter 3's NumPy gives the package's numbers, and its claim to do so can fail."""

import numpy as np
import pytest

import r2dt
from r2dt_tools import page
from r2dt_tools.book import chapters
from tests.conftest import ROOT
from tests.r2dt_tools.book.test_handouts import from_scratch


def test_the_from_scratch_numbers_are_the_packages():
    ours, design = from_scratch("one-trial"), r2dt.load_study("recalibrated").design()
    w_e, w_t = ours["w_e"], ours["w_t"]
    before, after = design.decide("").doses, design.decide(ours["outcomes"]).doses
    for values, evidence, name, tolerance in (
        (ours["p_e"].mean(axis=0), before, "mean_efficacy", 0.01),
        (ours["p_t"].mean(axis=0), before, "mean_toxicity", 0.01),
        (w_e @ ours["p_e"], after, "mean_efficacy", 0.02),
        (w_t @ ours["p_t"], after, "mean_toxicity", 0.02),
        (ours["expected_utility"](w_e, w_t), after, "utility", 0.01),
        (w_e @ ours["is_weak"], after, "prob_low_efficacy", 0.02),
        (w_t @ ours["is_toxic"], after, "prob_high_toxicity", 0.02),
    ):
        assert values == pytest.approx([getattr(dose, name) for dose in evidence], abs=tolerance)


@pytest.mark.parametrize(
    ("seed", "scenario", "mistake", "verdict"),
    [
        (2025, 3, ("", ""), True),
        (1, 9, ("", ""), None),  # the draws tip a close call
        (2025, 3, ("max() + 1", "max() + 2"), False),  # our loop skips a dose
    ],
)
def test_a_close_call_is_told_from_a_mistake(monkeypatch, seed, scenario, mistake, verdict):
    verdicts, names = [], {"np": np, "seed": seed, "scenario": scenario}
    monkeypatch.setattr(page, "conclude", lambda claim, holds, evidence: verdicts.append(holds))
    monkeypatch.setattr(page, "begin", lambda: None)
    for cell in chapters.read(ROOT / "notebooks" / "one-trial.ipynb").cells:
        is_skipped = chapters.has_tag(cell, "parameters") or "page.figure(" in cell.source
        if cell.cell_type == "code" and not is_skipped and not verdicts:
            exec(cell.source.replace(*mistake), names)
    assert verdicts == [verdict]
