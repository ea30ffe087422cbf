"""Outcomes that are still awaited."""

from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r2dt
from r2dt.designs import pending

PLAIN = r2dt.load_study("recalibrated").design()
GUARDED = replace(PLAIN, escalation_limit=0.4)
TRIAL = PLAIN.trial
DESIGNS = GUARDED, r2dt.BOIN12(TRIAL, 0.25, 0.15, 0.3, 0.4), r2dt.UBOIN(TRIAL, 0.6, 0.4, 0.3, 0.4)
known, perhaps = st.integers(0, 1), st.sampled_from([0, 1, None])


@settings(max_examples=25)
@given(
    st.sampled_from(DESIGNS),
    st.lists(st.tuples(st.integers(0, 2), known, known), min_size=2, max_size=8),
    st.lists(st.tuples(st.integers(0, 2), perhaps, perhaps), min_size=1, max_size=2),
)
def test_the_possible_doses_are_those_of_every_completed_record(design, done, recent):
    options = [
        [(dose, *pair) for pair in product(*([0, 1] if o is None else [o] for o in outcomes))]
        for dose, *outcomes in recent
    ]
    expected = {design.decide(TRIAL.tally([*done, *rest])).next_dose for rest in product(*options)}
    decision = design.decide(TRIAL.tally(done + recent))
    assert set(decision.pending.possible_doses if decision.pending else [decision.next_dose]) == (
        expected
    )
    warned = any("could change the decision" in text for text in decision.warnings)
    assert warned == (expected != {decision.next_dose})


def test_a_known_toxicity_counts_while_efficacy_is_awaited():
    counts = TRIAL.tally([(0, 0, 0), (0, 1, 0), (0, 0, 0), (1, 1, 0), (1, None, 1), (1, None, 1)])
    decision = GUARDED.decide(counts)
    toxicity, efficacy = GUARDED.decide("1NEN 2ETT").doses, GUARDED.decide("1NEN 2E").doses
    for ours, with_toxicities, without in zip(decision.doses, toxicity, efficacy, strict=True):
        assert ours.mean_toxicity == pytest.approx(with_toxicities.mean_toxicity)
        assert ours.mean_efficacy == pytest.approx(without.mean_efficacy)
    assert decision.next_dose <= 30 < GUARDED.decide("1NEN 2E").next_dose
    assert decision.to_dict()["pending"]["efficacy"] == [0, 2, 0, 0]
    assert "2 outcomes are pending" in decision.reason


@pytest.mark.parametrize("design", [PLAIN, *DESIGNS])
def test_no_design_climbs_past_a_dose_whose_toxicity_is_unknown(design):
    assert design.decide(TRIAL.tally([(0, None, None)] * 3)).next_dose == 20
    assert design.decide(TRIAL.tally([(0, 0, 0)] * 3 + [(1, 0, None)] * 3)).next_dose <= 30


def test_too_many_endings_are_said_to_be_untried(monkeypatch):
    monkeypatch.setattr(pending, "MAX_ENDINGS", 3)
    decision = GUARDED.decide(TRIAL.tally([(0, None, 0)] * 3))
    assert decision.pending.possible_doses == () and "too many" in decision.warnings[0]
