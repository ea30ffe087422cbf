"""The commands that judge a design by simulation."""

from pathlib import Path

import r2dt
from r2dt.cli import output
from r2dt.simulation.results import Results

SIMULATE_COLUMNS = [
    *("design", "scenario", "sample_size", "dose", "true_efficacy", "true_toxicity"),
    *("utility", "selected_pct", "selected_se", "mean_patients"),
]


def run_simulate(
    study: str,
    trials: int,
    seed: int,
    workers: int,
    design: list[str] | None,
    scenario: list[str] | None,
    by_sample_size: bool,
    form: str,
    out: Path | None,
) -> None:
    output.check_out(out, study)
    loaded = r2dt.load_study(study)
    designs, scenarios = loaded.pick_designs(design), loaded.pick_scenarios(scenario)
    results = r2dt.simulate(
        designs, scenarios, trials, seed, workers=workers, by_sample_size=by_sample_size
    )
    if form == "table":
        output.emit(results_text(results, by_sample_size), out)
    else:
        output.emit(output.records(results.selection(by_sample_size)[SIMULATE_COLUMNS], form), out)


def results_text(results: Results, by_sample_size: bool) -> str:
    keys = ["scenario", "design", "sample_size"]
    selection, summary = results.selection(by_sample_size), results.summary(by_sample_size)
    cells = [
        f"{'*' * row.correct}{row.selected_pct:.1f}"
        + ("" if row.dose == "none" else f" ({row.mean_patients:4.1f})")
        for row in selection.itertuples()
    ]
    doses = [*map(results.trial.label, results.trial.doses), "none"]
    table = summary[keys].rename(columns={"sample_size": "size"})
    for index, dose in enumerate(doses):
        table[dose] = cells[index :: len(doses)]
    table["stopped early"] = summary["stopped_early"]
    table[["responses", "toxicities"]] = summary[["responses", "toxicities"]]
    order = {name: place for place, name in enumerate(results.scenarios)}
    table = table.sort_values("scenario", key=lambda names: names.map(order), kind="stable")
    return (
        f"{table.to_string(index=False, float_format='{:.1f}'.format)}\n\n"
        "Cells: % of trials that select the dose (mean patients); * is the correct result.\n"
        f"{results.trials:,} trials, seed {results.seed}. Standard errors of selection are at most "
        f"{selection['selected_se'].max():.1f} points.\n"
    )
