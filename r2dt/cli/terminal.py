"""Results as plain text, for a terminal."""

from typing import TYPE_CHECKING

import pandas as pd

from r2dt.decision import Decision
from r2dt.trial import Trial

if TYPE_CHECKING:
    from r2dt.elicitation.fit import Elicited
    from r2dt.results import Results


def results_text(results: "Results", by_sample_size: bool) -> str:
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


def decision_text(decision: Decision) -> str:
    table = pd.DataFrame(decision.doses).dropna(axis="columns", how="all")
    table["dose"] = table["dose"].map("{:.10g}".format)
    table["admissible"] = table["admissible"].map({True: "yes", False: "no"})
    table.columns = [name.replace("prob_", "Pr ").replace("_", " ") for name in table]
    return f"{decision.reason}\n\n{table.to_string(index=False, float_format='{:.3f}'.format)}\n"


def paths_text(paths: pd.DataFrame, trial: Trial) -> str:
    table = paths[["outcomes", "action"]].copy()
    table["next dose"] = ["none" if d is None else trial.label(d) for d in paths["next_dose"]]
    if "probability" in paths:
        table["probability"] = paths["probability"].map("{:.6f}".format)
    notes = {text: n for n, text in enumerate(filter(None, paths["warning"].unique()), start=1)}
    if notes:
        table["note"] = [notes.get(text, "") for text in paths["warning"]]
    key = "Each cohort: dose level, then E efficacy only, T toxicity only, B both, N neither."
    lines = [table.to_string(index=False), "", key, *(f"{n}. {text}" for text, n in notes.items())]
    return "\n".join(lines) + "\n"


def fit_text(fit: "Elicited") -> str:
    residuals = fit.residuals().drop(columns="question").set_index("answer").round(4) + 0.0
    lines = ["How well each answer is met:", residuals.to_string(index_names=False)]
    shift = fit.sensitivity(0.01).filter(like="k_").max().max()
    lines += ["", f"Moving one answer by 0.01 can move a weight by {shift:.2f}."]
    if fit.threshold is not None:
        lines += ["", f"The stopping contour has utility {fit.threshold:.4f}."]
    lines += ["", "Questions to check the fit, with the answers that it predicts:"]
    lines += [f"- {row.question} {row.predicted:.1%}" for row in fit.checks().itertuples()]
    return "\n".join(lines)
