"""The commands that judge a design by simulation."""

from argparse import Namespace
from textwrap import fill

import r2dt
from r2dt.designs.decision import WHY_IT_STOPS
from r2dt.simulation.results import Results
from r2dt.simulation.tuning import Tuning
from r2dt_tools.cli import output

SIMULATE_COLUMNS = [
    *("design", "scenario", "sample_size", "dose", "true_efficacy", "true_toxicity"),
    *("utility", "selected_pct", "selected_se", "mean_patients"),
]
SHORT_REASONS = {"high_toxicity": "toxic", "low_efficacy": "futile", "low_utility": "poor"}


def run_simulate(flags: Namespace) -> None:
    output.check(flags, flags.study)
    study, by_size = r2dt.load_study(flags.study), flags.by_sample_size
    designs, scenarios = study.pick_designs(flags.design), study.pick_scenarios(flags.scenario)
    results = r2dt.simulate(
        designs, scenarios, flags.trials, flags.seed, workers=flags.workers, by_sample_size=by_size
    )
    if flags.form == "table":
        output.emit(results_text(results, by_size), flags.out)
    else:
        table = results.selection(by_size)[SIMULATE_COLUMNS]
        output.emit(output.in_pieces(table, flags.form), flags.out)


def run_tune(flags: Namespace) -> None:
    output.check(flags, flags.study)
    study = r2dt.load_study(flags.study)
    design, scenarios = study.design(flags.design), study.pick_scenarios()
    tuning = r2dt.tune(design, scenarios, flags.wrong_stops, flags.trials, flags.seed, flags.keep)
    text = output.as_json(tuning.to_dict()) if flags.form == "json" else tuning_text(tuning)
    output.emit(text, flags.out, tuning.warnings)
    output.draw(flags, "stopping_trade", tuning)


def tuning_text(tuning: Tuning) -> str:
    tried = tuning.candidates.sort_values(["wrong_stops", "right_stops"])
    table = tried[tried["right_stops"] > tried["right_stops"].cummax().shift(fill_value=-1)]
    table = table[[*tuning.thresholds, "wrong_stops", "right_stops", "correct_dose"]]
    shown = table.to_string(
        index=False,
        header=[name if name in tuning.thresholds else name.replace("_", " ") for name in table],
        formatters=dict.fromkeys(tuning.thresholds, "{:g}".format),
        float_format="{:.1f}".format,
    )
    return f"{fill(str(tuning), 88)}\n\nThe best trades in the search (% of trials):\n{shown}\n"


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
    stops = results.stop_reasons(by_sample_size).groupby("reason")["pct"]
    key = ""
    for reason, why in WHY_IT_STOPS.items():
        if (shares := stops.get_group(reason).to_numpy()).any():
            heading = SHORT_REASONS.get(reason, reason)
            table[heading] = shares
            key += f"{heading}: % with no dose because {why}.\n"
    order = {name: place for place, name in enumerate(results.scenarios)}
    table = table.sort_values("scenario", key=lambda names: names.map(order), kind="stable")
    return (
        f"{table.to_string(index=False, float_format='{:.1f}'.format)}\n\n"
        "Cells: % of trials that select the dose (mean patients); * is the correct result.\n"
        f"{key}"
        f"{results.trials:,} trials, seed {results.seed}. Standard errors of selection are at most "
        f"{selection['selected_se'].max():.1f} points.\n"
    )
