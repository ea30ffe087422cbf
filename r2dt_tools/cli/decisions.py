"""The commands for a trial in progress."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace

import pandas as pd

import r2dt
from r2dt.designs.decision import Decision, prior_warnings
from r2dt.trial import Counts, Trial
from r2dt_tools.cli import output
from r2dt_tools.patients.patient_file import read_patients


def run_next(flags: Namespace) -> None:
    output.check(flags, flags.study, flags.patients)
    # Doubts about the input join the decision's own warnings, where a script will look for them.
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        design = r2dt.load_study(flags.study).design(flags.design)
        so_far, opening = _so_far(flags, design.trial)
    decision = design.decide(so_far)
    noted = dict.fromkeys(str(doubt.message) for doubt in doubts)
    decision = replace(decision, warnings=(*noted, *decision.warnings))
    output.draw(flags, "beliefs", design, so_far)
    text = output.as_json(decision.to_dict()) if flags.form == "json" else decision_text(decision)
    output.emit(opening + text, flags.out, decision.warnings)


def run_paths(flags: Namespace) -> None:
    output.check(flags, flags.study, flags.patients)
    study = r2dt.load_study(flags.study)
    design, trial, form = study.design(flags.design), study.trial, flags.form
    truth = None if flags.scenario is None else study.scenario(flags.scenario)
    so_far, opening = _so_far(flags, trial)
    paths = r2dt.pathways(design, so_far, flags.cohorts, truth)
    output.draw(flags, "pathway_grid", paths, trial)
    text = opening + paths_text(paths, trial) if form == "table" else output.in_pieces(paths, form)
    output.emit(text, flags.out, prior_warnings(trial, design.prior))


def _so_far(flags: Namespace, trial: Trial) -> tuple[str | Counts, str]:
    """The outcomes, and the words on what was read with which a table opens."""
    if not flags.patients:
        return flags.outcomes or "", ""
    record = read_patients(flags.patients, trial)
    if flags.form == "table":
        return record.counts, f"{record}\n\n"
    print(record, file=sys.stderr)  # JSON and CSV have no place for it
    return record.counts, ""


def decision_text(decision: Decision) -> str:
    table = pd.DataFrame(decision.doses).dropna(axis="columns", how="all")
    for name in "efficacy", "toxicity":
        intervals = table.pop(f"{name}_interval")
        table[f"{name}_(90%_interval)"] = [f"{low:.3f} to {high:.3f}" for low, high in intervals]
    if "optimistic_utility" in table:
        optimistic = table.pop("optimistic_utility")
        table.insert(list(table).index("utility") + 1, "optimistic", optimistic)
    table["dose"] = table["dose"].map("{:.10g}".format)
    table["admissible"] = table["admissible"].map({True: "yes", False: "no"})
    if decision.pending:
        for events, name in ("responses", "efficacy"), ("toxicities", "toxicity"):
            awaited = getattr(decision.pending, name)
            table[events] = [
                f"{seen} ({waiting} pending)" if waiting else str(seen)
                for seen, waiting in zip(table[events], awaited, strict=True)
            ]
    table.columns = [name.replace("prob_", "Pr ").replace("_", " ") for name in table]
    parts = table.iloc[:, :-3], table.iloc[:, [0, -2, -1, -3]]
    tables = (part.to_string(index=False, float_format="{:.3f}".format) for part in parts)
    opening = decision.reason if decision.go is None else decision.reason.replace(". ", ".\n")
    return "\n\n".join([opening, *tables]) + "\n"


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
