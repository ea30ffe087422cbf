"""The escalation limit, and the studies that are meant to be safe."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import r2dt
from r2dt.models.posterior import Posterior

RECALIBRATED = r2dt.load_study("recalibrated")
SAFE = {
    f"{study}: {name}": design
    for study in ("safeguarded", "example")
    for name, design in r2dt.load_study(study).designs.items()
}
cohorts = st.builds("{}{}".format, st.integers(1, 4), st.text("NETB", min_size=1, max_size=3))
histories = st.lists(cohorts, min_size=1, max_size=8).map(" ".join)


@pytest.mark.parametrize("name", SAFE)
def test_no_outcome_of_three_cohorts_leads_anywhere_unsafe(name):
    """Walks the tree itself, and so does not rest on the pathways' own idea of unsafe."""
    design = SAFE[name]
    trial, words = design.trial, [*map("".join, combinations_with_replacement("NETB", 3))]
    frontier, decisions = [("", trial.start_index)], 0
    for _ in range(3):
        paths = [f"{past} {dose + 1}{word}" for past, dose in frontier for word in words]
        counts = r2dt.Counts(*np.stack([trial.counts(path).arrays for path in paths], axis=1))
        posterior = Posterior.fit(design.prior, trial, counts)
        doses = design.choose(counts, posterior).dose
        rule = design.stopping
        toxic = posterior.toxicity.below(rule.max_toxicity) < rule.p_toxicity
        over = counts.toxicities > design.escalation_limit * counts.patients + 1e-9
        for path, dose, is_toxic, is_over in zip(paths, doses, toxic, over, strict=True):
            assert dose < 0 or not is_over[:dose].any(), path
            assert dose < 0 or not is_toxic[: dose + 1].any(), path
        frontier = [(path, dose) for path, dose in zip(paths, doses, strict=True) if dose >= 0]
        decisions += len(paths)
    assert decisions > 3000 and len({dose for _, dose in frontier}) == 4
    assert design.decide("1BBB").next_dose is design.decide("1TTT").next_dose is None


def test_pathways_mark_what_is_unsafe():
    paths = r2dt.pathways(RECALIBRATED.design())
    escalates_after_two = (paths["action"] == "escalate") & (
        paths["outcomes"].str.count("[TB]") >= 2
    )
    assert paths["unsafe"].tolist() == escalates_after_two.tolist() and paths["unsafe"].any()
    assert not r2dt.pathways(SAFE["safeguarded: R2DT"], cohorts=2)["unsafe"].any()


@given(
    histories,
    st.sampled_from(["R2DT (1)", "R2DT (3ii)", "R2DT (4ii)", "EffTox (6)"]),
    st.sampled_from([0, 1 / 3, 0.4]),
    st.booleans(),
)
def test_the_limit_holds_under_every_rule(paper, outcomes, name, limit, no_skip_down):
    free = replace(paper.design(name), no_skip_down=no_skip_down)
    decision = replace(free, escalation_limit=limit).decide(outcomes)
    doses = decision.doses
    over = [dose.dose for dose in doses if dose.toxicities > limit * dose.patients + 1e-9]
    toxic = [dose.dose for dose in doses if (dose.prob_high_toxicity or 0) > 0.925]
    if decision.next_dose is not None:
        assert decision.next_dose <= min(over, default=50) and decision.next_dose not in toxic
        tried = [index for index, dose in enumerate(doses) if dose.patients]
        level = paper.trial.doses.index(decision.next_dose)
        assert (min(tried) - 1 if no_skip_down else 0) <= level <= max(tried) + 1
    if not over and not toxic:
        assert decision.next_dose == free.decide(outcomes).next_dose


@pytest.mark.parametrize("name", ["R2DT (1)", "R2DT (3i)", "R2DT (4i)"])
def test_the_limit_stays_goes_lower_or_stops(name):
    free = RECALIBRATED.design(name)
    design = replace(free, escalation_limit=0.4)
    assert "escalates past 20 mg/kg (2 of 3)" in " ".join(free.decide("1BBN").warnings)
    held = design.decide("1BBN")
    assert held.next_dose == 20 and "bars every dose above 20 mg/kg, where 2 of 3" in held.reason
    assert "2 of the 3 patients at 20 mg/kg" in " ".join(held.warnings)
    assert design.decide("1EEN 2BBB 2BBB").next_dose == 20
    assert design.decide("1BBB 1BBB").next_dose is None


def test_a_stopping_probability_near_its_cut_off_draws_a_warning(paper):
    near = paper.design("R2DT (3iii)").decide("1NNN 2NNN")
    assert 0.89 < near.doses[3].prob_low_utility < 0.9
    assert any("50 mg/kg is 0.896, within 0.01 of its cut-off of 0.9" in w for w in near.warnings)
    stopped = paper.design("R2DT (3iii)").with_thresholds(p=0.11).decide("1NNN 2NNN")
    assert stopped.next_dose is None and any("cut-off of 0.89" in w for w in stopped.warnings)
