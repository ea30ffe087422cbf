from dataclasses import replace

import pytest

import r2dt
from r2dt_tools.book import paper_results as published


def reproduces(cells):
    worst = cells.filter(like="_difference").abs().max()
    return (
        published.rms(cells["selected_pct_difference"]) <= 1.8
        and worst["selected_pct_difference"] <= 7.5
        and worst["mean_patients_difference"] <= 3.2
        and worst["utility_difference"] <= 0.006
    )


class SkipsDoses(r2dt.Design):
    def choose(self, counts, posterior):
        choices = super().choose(counts, posterior)
        return replace(choices, dose=choices.best)


ALTERATIONS = {
    "skipping": lambda design: SkipsDoses(**vars(design)),
    "threshold": lambda design: replace(design, stopping=replace(design.stopping, p_toxicity=0.12)),
    "rule": lambda design: replace(design, stopping=r2dt.UtilityStop(0.5, 0.35, 0.1)),
}


@pytest.fixture(scope="module")
def results(paper):
    """The paper's designs and the altered ones, in one run so that they share their posteriors."""
    altered = {name: alter(paper.design("R2DT (1)")) for name, alter in ALTERATIONS.items()}
    designs = paper.designs | altered
    # At 2,000 trials the altered threshold slips through the comparison.
    return r2dt.simulate(designs, paper.scenarios, 4000, by_sample_size=False, progress=False)


@pytest.mark.slow
def test_all_700_published_cells(results):
    cells = published.compare(results)
    assert len(cells) == 700
    assert reproduces(cells)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALTERATIONS)
def test_the_comparison_fails_when_one_designs_rule_is_altered(results, name):
    others = results.selection().query("design != 'R2DT (1)'")
    cells = published.compare_selection(
        others.replace({"design": {name: "R2DT (1)"}}), results.trials
    )
    assert len(cells) == 700
    assert not reproduces(cells)


def test_staying_at_the_near_tie_changes_that_decision_alone(paper):
    exact = paper.design("R2DT (1)")
    stays = published.StaysAtTheNearTie(**vars(exact))
    assert (exact.decide("1EEN").next_dose, stays.decide("1EEN").next_dose) == (30, 20)
    for outcomes in "1NNN", "1EEB", "1ENN", "1ENN 2ENN":
        assert stays.decide(outcomes).next_dose == exact.decide(outcomes).next_dose


def test_only_the_papers_settings_are_compared(paper):
    def is_the_papers(designs, scenarios):
        return published.is_the_papers(r2dt.simulate(designs, scenarios, 1))

    one, first = paper.pick_designs(["R2DT (1)"]), paper.pick_scenarios([1])
    assert is_the_papers(one, first)
    assert not is_the_papers(r2dt.load_study("recalibrated").pick_designs(one), first)
    assert not is_the_papers(one, {"1": paper.scenario(2)})


def test_the_recalibrated_study_differs_only_in_its_prior(paper):
    other = r2dt.load_study("recalibrated")
    assert other.scenarios == paper.scenarios
    assert {n: replace(d, prior=paper.prior) for n, d in other.designs.items()} == paper.designs
    for outcome, meaning in published.STATED_PRIOR.items():
        means = getattr(other.prior, outcome).means(paper.trial.doses)
        assert means == pytest.approx(meaning.means, abs=0.01)
