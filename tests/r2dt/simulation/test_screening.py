"""The quick pass of a simulation must change no decision."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import accuracy, sections
from r2dt import Admissibility, Counts, Design, EffToxU, LogisticPrior, Normal, Prior, load_study
from r2dt.models.posterior import Posterior
from r2dt.numerics import sketch
from r2dt.simulation import screening
from r2dt.simulation.cohorts import decide_all

PAPER = load_study("paper")
DESIGN = PAPER.design()
MARGINS = [screening.EXPECTATION_ERROR, screening.CHANCE_ERROR]


@pytest.fixture(autouse=True)
def screen_however_few(monkeypatch):
    monkeypatch.setattr(screening, "FEWEST_DATA_SETS", 0)


def stacked(*outcomes):
    return Counts(*np.stack([DESIGN.trial.counts(each).arrays for each in outcomes], 1))


def simulated(design, counts):
    return decide_all([design], counts, np.zeros(len(counts.patients), dtype=int))[0].tolist()


def accurate(design, counts):
    return design.choose(counts, Posterior.fit(design.prior, design.trial, counts)).dose.tolist()


def sketched(design, counts):
    return design.choose(counts, screening.sketch(design, counts)).dose.tolist()


@pytest.fixture(scope="module")
def many():
    rng = np.random.default_rng(4)
    each = [accuracy.random_counts(rng, 4, int(rng.integers(1, 46))).arrays for _ in range(150)]
    return Counts(*np.stack(each, 1))


@pytest.fixture
def handed_over(monkeypatch):
    """How many data sets each sketch passed to the lattice."""
    sizes, lattice = [], sketch.logit_masses

    def counted(model, grids, patients, events):
        sizes.append(len(patients))
        return lattice(model, grids, patients, events)

    monkeypatch.setattr(sketch, "logit_masses", counted)
    return sizes


def test_a_sketch_of_the_papers_model_is_within_its_margins(many, handed_over):
    assert np.all(accuracy.sketch_errors(DESIGN, many) < MARGINS)
    assert sum(handed_over) < 30


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(n, marks=pytest.mark.full) for n in (2, 3))])
def test_sketches_of_random_trials_are_within_their_margins(seed):
    for case in accuracy.small_trials(DESIGN, 2 if seed < 2 else 10, seed):
        assert np.all(accuracy.sketch_errors(*case) < MARGINS)


@pytest.mark.parametrize(
    ("model", "patients"),
    [
        pytest.param(LogisticPrior(Normal(-4, 0.3), Normal(0, 0.3)), 10, id="in conflict"),
        pytest.param(LogisticPrior(Normal(0, 2), Normal(0, 2)), 100, id="would overflow"),
        pytest.param(LogisticPrior(Normal(0, 2), Normal(0, 2), Normal(0, 5)), 10, id="curved"),
    ],
)
def test_a_sketch_hands_over_what_it_cannot_vouch_for(model, patients, handed_over):
    trial = replace(DESIGN.trial, max_patients=4 * patients)
    design = replace(DESIGN, trial=trial, prior=Prior(model, model))
    treated = np.full((1, 4), patients)
    counts = Counts(treated, treated * [1, 0, 1, 1], treated)
    assert np.all(accuracy.sketch_errors(design, counts) < 1e-6)
    assert handed_over == [1, 1]


def test_a_chance_on_its_cutoff_is_decided_accurately():
    counts = stacked("1NNN 2NNN 3NNN 4NNN")
    chances = [
        fit.efficacy.below(0.5).min()
        for fit in (screening.sketch(DESIGN, counts), DESIGN.posterior(counts[0]))
    ]
    design = replace(DESIGN, stopping=Admissibility(0.5, 1, 1 - np.mean(chances), 0))
    assert simulated(design, counts) == accurate(design, counts) != sketched(design, counts)


def test_a_tie_is_decided_accurately():
    counts = stacked("1NNE 2EEB 3EBB 4EBB")
    fits = screening.sketch(DESIGN, counts), DESIGN.posterior(counts[0])
    # With weights that sum to 1, the best dose changes where the two outcomes' gains balance.
    gains = [[np.diff(side.mean()[0])[0] for side in (f.efficacy, f.toxicity)] for f in fits]
    weight = np.mean([toxicity / (efficacy + toxicity) for efficacy, toxicity in gains])
    design = replace(DESIGN, utility=EffToxU(weight, 1 - weight))
    assert simulated(design, counts) == accurate(design, counts) != sketched(design, counts)


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        *((name, {}) for name in ("R2DT (1)", "R2DT (3ii)", "R2DT (4iii)", "EffTox (6)")),
        ("R2DT (1)", {"select_tried": True, "try_next_dose": True, "p_elimination": 0.05}),
        ("R2DT (1)", {"optimism": 1.5}),
    ],
)
def test_no_error_within_the_margins_changes_a_decision(name, rules, many, monkeypatch):
    """Blur the sketch until it often misleads, and widen the margins to match."""
    blur, true_sketch = 0.02, LogisticPrior.sketch

    def blurred(*arguments):
        fit, rng = true_sketch(*arguments), np.random.default_rng(0)
        for masses in fit.masses:
            masses *= 1 - blur / 2
            masses[np.arange(len(masses)), rng.choice([0, -1], len(masses))] += blur / 2
        return fit

    monkeypatch.setattr(LogisticPrior, "sketch", blurred)
    monkeypatch.setattr(screening, "EXPECTATION_ERROR", blur)
    monkeypatch.setattr(screening, "CHANCE_ERROR", blur)
    design = replace(PAPER.design(name), escalation_limit=0.4, no_skip_down=True, **rules)
    assert simulated(design, many) == accurate(design, many) != sketched(design, many)
    selected = decide_all([design], many, np.zeros(len(many.patients), dtype=int))[1]
    assert selected.tolist() == design.fit_and_choose(many).selection().tolist()


def test_a_small_job_is_not_sketched(many, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(LogisticPrior, "sketch", lambda *_: pytest.fail("it was sketched"))
    assert simulated(DESIGN, many) == accurate(DESIGN, many)


@pytest.mark.parametrize("part", ["design", "utility", "stopping", "model"])
def test_a_subclass_never_meets_a_sketch(part, monkeypatch):
    def own(value):
        return type("Own", (type(value),), {})(**vars(value))

    prior = DESIGN.prior
    design = {
        "design": lambda: own(DESIGN),
        "utility": lambda: replace(DESIGN, utility=own(DESIGN.utility)),
        "stopping": lambda: replace(DESIGN, stopping=own(DESIGN.stopping)),
        "model": lambda: replace(DESIGN, prior=Prior(own(prior.efficacy), own(prior.toxicity))),
    }[part]()
    assert isinstance(design, Design)
    monkeypatch.setattr(LogisticPrior, "sketch", lambda *_: pytest.fail("it was sketched"))
    assert simulated(design, stacked("1EEN", "1NNE 2EEB")) == [1, 2]


def test_a_part_of_the_benchmark_rewrites_its_own_section(tmp_path, monkeypatch):
    path = tmp_path / "figures.md"
    for part, text in [("study", "Stale."), ("stan", "Kept."), ("study", "Fresh.")]:
        sections.rewrite(part, [text], path)
    text = path.read_text(encoding="utf-8")
    assert text.index("Fresh.") < text.index("ARGS=book") < text.index("Kept.")
    assert "Stale." not in text
    monkeypatch.setattr(sections, "machine", lambda: "Another machine.")
    sections.rewrite("study", ["Fresh."], path)
    assert "Kept." not in path.read_text(encoding="utf-8")
