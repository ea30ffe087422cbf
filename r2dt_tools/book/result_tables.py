"""Simulation results and decisions, typeset."""

from collections.abc import Mapping, Sequence

import pandas as pd

from r2dt.designs.decision import Decision
from r2dt.designs.dose_finder import DoseFinder
from r2dt.plots.style import scenario_title
from r2dt.simulation.results import Results
from r2dt.trial import Trial
from r2dt_tools.book import paper_results
from r2dt_tools.book.table import Cell, Heading, Row, Table, minus

SELECTION_KEY = (
    "Each cell gives [true utility], the percentage of trials that select the dose, and (mean "
    "patients treated). Bold marks the correct result. Headings give the true (efficacy, toxicity)."
)
DECISION_KEY = (
    "Each row counts a dose's patients (n), responses (Resp.) and toxicities (Tox.), and gives the "
    "posterior means of its efficacy and toxicity. A column headed Pr is the posterior chance that "
    "the dose is too weak, too toxic, or poor in utility. The dose to give is in bold."
)
OPTIMISM_KEY = (
    "Optimistic is the utility with optimism about efficacy. It ranks the doses for the next "
    "cohort, and plain utility ranks them for the final selection."
)
# Short, so that the last column, which decides, stays on the page.
DECISION_HEADINGS = {
    "patients": "n",
    "responses": "Resp.",
    "toxicities": "Tox.",
    "mean_efficacy": "Mean eff.",
    "mean_toxicity": "Mean tox.",
    "optimistic_utility": "Optimistic",
    "prob_low_efficacy": "Pr weak",
    "prob_high_toxicity": "Pr toxic",
    "prob_low_utility": "Pr poor",
}


def design_table(designs: Mapping[str, DoseFinder]) -> Table:
    """Each design's utility and stopping rule, in words."""
    rows = [(name, str(each.utility), "; ".join(each.rules())) for name, each in designs.items()]
    data = pd.DataFrame(rows, columns=["Design", "Utility", "Stopping rule"])
    return Table.of(data, group="Utility")


def selection_table(
    results: Results,
    designs: Sequence[str] = (),
    scenarios: Sequence[str] = (),
    paper_tables: Sequence[str] = (),
) -> Table:
    """A table in the paper's layout.

    The published values of ``paper_tables`` are noted, if the study is the paper's.
    """
    designs, scenarios = designs or list(results.designs), scenarios or list(results.scenarios)
    data = results.selection()
    data = data[data["design"].isin(designs) & data["scenario"].isin(scenarios)]
    keys = ["design", "scenario", "dose"]
    if paper_tables and paper_results.is_the_papers(results):
        theirs = paper_results.published_results()
        theirs = theirs[theirs["table"].isin(paper_tables)].drop(columns="table")
        data = data.merge(theirs, on=keys, how="left", suffixes=("", "_published"))

    rows: list[Row | Heading] = []
    cells = data.groupby(keys[:2])
    for name in scenarios:
        truth = results.scenarios[name]
        pairs = [f"({e:.3g}, {t:.3g})" for e, t in zip(truth.efficacy, truth.toxicity, strict=True)]
        rows.append(Heading([scenario_title(name), *pairs, ""]))
        for design in designs:
            line = [_cell(row) for row in cells.get_group((design, name)).to_dict("records")]
            rows.append([Cell(design, note="published" if line[0].note else ""), *line])
    header = ["Design", *map(results.trial.label, results.trial.doses), "None"]
    return Table(header, rows, "l" + "r" * (len(header) - 1), data)


def _cell(row: dict) -> Cell:
    def text(suffix: str) -> str:
        share = f"{row['selected_pct' + suffix]:.1f}"
        if row["dose"] == "none":
            return share
        utility = minus(f"{row['utility' + suffix]:.2f}")
        return f"[{utility}] {share} ({row['mean_patients' + suffix]:.1f})"

    has_published = pd.notna(row.get("selected_pct_published"))
    return Cell(text(""), row["correct"], text("_published") if has_published else "")


def summary_table(results: Results) -> Table:
    """The main measures with their standard errors, grouped by scenario."""
    measures = {"correct": "Correct (%)", "stopped_early": "Stopped early (%)"}
    measures |= {name: name.title() for name in ("patients", "responses", "toxicities")}
    summary = results.summary()
    rows: list[Row | Heading] = []
    for name, part in summary.groupby("scenario", sort=False):
        rows.append(Heading([scenario_title(name)]))
        for row in part.to_dict("records"):
            cells = [f"{row[measure]:.1f} ({row[measure + '_se']:.2f})" for measure in measures]
            rows.append([row["design"], *cells])
    return Table(["Design", *measures.values()], rows, "l" + "r" * len(measures), summary)


def decision_key(decision: Decision) -> str:
    """The words that explain :func:`decision_table`, for its caption."""
    has_optimism = decision.doses[0].optimistic_utility is not None
    return f"{DECISION_KEY} {OPTIMISM_KEY}" if has_optimism else DECISION_KEY


def decision_table(decision: Decision, trial: Trial) -> Table:
    """The evidence at each dose, with the chosen dose in bold."""
    data = pd.DataFrame(decision.doses).loc[:, :"optimistic_utility"]
    optimistic = data.pop("optimistic_utility")
    data.insert(list(data).index("utility") + 1, "optimistic_utility", optimistic)
    data = data.dropna(axis="columns", how="all")
    answers = data["admissible"].map({True: "yes", False: "no"})
    shown = data.assign(dose=data["dose"].map(trial.label), admissible=answers)
    plain = Table.of(shown, ".3f")
    header = [DECISION_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in shown]
    rows = [
        [Cell(str(text), strong=dose == decision.next_dose) for text in row]
        for dose, row in zip(trial.doses, plain.rows, strict=True)
        if not isinstance(row, Heading)
    ]
    return Table(header, rows, plain.align, data)
