"""The paper's published results, set beside ours. They are never used to compute anything."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from r2dt.designs.choices import Choices
from r2dt.designs.dose_finder import DoseFinder
from r2dt.designs.model_based import Design
from r2dt.files.bundled import DATA
from r2dt.files.study_file import load_study
from r2dt.models.calibration import PriorMeaning
from r2dt.models.posterior import Posterior
from r2dt.simulation.results import Results
from r2dt.trial import Counts

PUBLISHED_TRIALS = 2000
# What the paper's Table A1 says that its prior means.
STATED_PRIOR = {
    "efficacy": PriorMeaning((0.42, 0.57, 0.67, 0.72), ess=1),
    "toxicity": PriorMeaning((0.14, 0.2, 0.26, 0.33), ess=1),
}
VALUES = ["utility", "selected_pct", "mean_patients"]
# What each design is, with the paper's label after it.
PLAIN_NAMES = {
    "R2DT (1)": "R2DT with limits (1)",
    "R2DT (1) at p = 0.05": "R2DT with limits (1), at p = 0.05",
    "EffToxU (2)": "EffToxU with limits (2)",
    "R2DT (3i)": "R2DT, lenient contour excludes doses (3i)",
    "R2DT (3ii)": "R2DT, middle contour excludes doses (3ii)",
    "R2DT (3iii)": "R2DT, strict contour excludes doses (3iii)",
    "R2DT (4i)": "R2DT, lenient contour only stops (4i)",
    "R2DT (4ii)": "R2DT, middle contour only stops (4ii)",
    "R2DT (4iii)": "R2DT, strict contour only stops (4iii)",
    "EffToxU (5)": "EffToxU with a stopping contour (5)",
    "EffTox (6)": "EffTox with a matching contour (6)",
    "EffToxU (7)": "EffToxU with doubled weights (7)",
}


def plain_names(designs: Mapping[str, DoseFinder]) -> dict[str, str]:
    """Each label in words. A design without the paper's utility and stopping rule keeps its own."""
    names = {label: label for label in designs}
    for label, theirs in load_study("paper").designs.items():
        ours = designs.get(label)
        if ours and (ours.utility, ours.stopping) == (theirs.utility, theirs.stopping):
            names[label] = PLAIN_NAMES[label]
    return names


def published_results() -> pd.DataFrame:
    """All 700 cells of Tables 3, 4, 5, A2 and A3, with designs named as in the study file."""
    table = pd.read_csv(DATA / "published-results.csv", dtype={"table": str, "scenario": str})
    table["dose"] = [dose if dose == "none" else int(dose) for dose in table["dose"]]
    # These rows carry Table 3's label, but are reproduced by another threshold.
    relabelled = table["table"].isin(["4", "5"]) & (table["design"] == "R2DT (1)")
    table.loc[relabelled, "design"] = "R2DT (1) at p = 0.05"
    return table


def is_the_papers(results: Results) -> bool:
    """Whether every design and scenario is the paper's own of the same name."""
    paper = load_study("paper")
    pairs = (results.designs, paper.designs), (results.scenarios, paper.scenarios)
    return all(theirs.get(name) == ours[name] for ours, theirs in pairs for name in ours)


def compare(results: Results) -> pd.DataFrame:
    """Each published cell that the results name, with ours and the difference (ours less theirs).

    ``z`` is the difference in selection over its standard error, which counts both simulations.
    """
    return compare_selection(results.selection(), results.trials)


def compare_selection(selection: pd.DataFrame, trials: int) -> pd.DataFrame:
    """As :func:`compare`, for a table like :meth:`r2dt.Results.selection` from ``trials``."""
    keys = ["design", "scenario", "dose"]
    cells = published_results().merge(selection, on=keys, suffixes=("_published", ""))
    for name in VALUES:
        cells[f"{name}_difference"] = cells[name] - cells[f"{name}_published"]
    ours, theirs = cells["selected_pct"], cells["selected_pct_published"]
    events = (ours * trials + theirs * PUBLISHED_TRIALS) / 100
    pooled = (events + 0.5) / (trials + PUBLISHED_TRIALS + 1)
    cells["se"] = 100 * np.sqrt(pooled * (1 - pooled) * (1 / trials + 1 / PUBLISHED_TRIALS))
    cells["z"] = cells["selected_pct_difference"] / cells["se"]
    return cells


def rms(values: pd.Series) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(values))))


@dataclass(frozen=True)
class StaysAtTheNearTie(Design):
    """An experiment: stay put after a first cohort with two responses and no toxicity."""

    def choose(self, counts: Counts, posterior: Posterior) -> Choices:
        choices = super().choose(counts, posterior)
        patients, responses, toxicities = (array.sum(axis=1) for array in counts.arrays)
        choices.dose[(patients == 3) & (responses == 2) & (toxicities == 0)] = 0
        return choices
