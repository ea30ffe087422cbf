from dataclasses import replace

import pytest

import r2dt
from r2dt.publishing import paper_results as published


def reproduces(cells):
    worst = cells.filter(like="_difference").abs().max()
    return (
        published.rms(cells["selected_pct_difference"]) <= 1.8
        and worst["selected_pct_difference"] <= 7.5
        and worst["mean_patients_difference"] <= 3.2
        and worst["utility_difference"] <= 0.006
    )


def cells_of(designs, paper):
    return published.compare(r2dt.simulate(designs, paper.scenarios, 4000, progress=False))


@pytest.fixture(scope="module")
def cells(paper):
    return cells_of(paper.designs, paper)


@pytest.mark.slow
def test_all_700_published_cells(cells):
    assert len(cells) == 700
    assert reproduces(cells)


class SkipsDoses(r2dt.Design):
    def choose(self, counts, posterior):
        choices = super().choose(counts, posterior)
        return replace(choices, dose=choices.best)


ALTERATIONS = {
    "skipping": lambda design: SkipsDoses(**vars(design)),
    "threshold": lambda design: replace(design, stopping=replace(design.stopping, p_toxicity=0.12)),
    "rule": lambda design: replace(design, stopping=r2dt.UtilityStop(0.5, 0.35, 0.1)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ALTERATIONS)
def test_the_comparison_fails_when_one_designs_rule_is_altered(paper, cells, name):
    altered = cells_of({"R2DT (1)": ALTERATIONS[name](paper.design("R2DT (1)"))}, paper)
    everything = cells.copy()
    everything.loc[cells["design"] == "R2DT (1)", altered.columns] = altered.to_numpy()
    assert not reproduces(everything)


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
