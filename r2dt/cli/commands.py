"""Each command, as a thin call into the package."""

import json
import sys
from pathlib import Path

import pandas as pd
import yaml

import r2dt
from r2dt.cli import terminal
from r2dt.decision import prior_warnings
from r2dt.files.output import check_writable, to_csv, write_whole
from r2dt.trial import Counts, Trial

SIMULATE_COLUMNS = [
    *("design", "scenario", "sample_size", "dose", "true_efficacy", "true_toxicity"),
    *("utility", "selected_pct", "selected_se", "mean_patients"),
]


def run_book(out: Path, trials: int, seed: int, only: list[str] | None) -> None:
    print(r2dt.build_book(out, trials, seed, only))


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
    _check_out(out, study)
    loaded = r2dt.load_study(study)
    designs, scenarios = loaded.pick_designs(design), loaded.pick_scenarios(scenario)
    results = r2dt.simulate(
        designs, scenarios, trials, seed, workers=workers, by_sample_size=by_sample_size
    )
    if form == "table":
        _emit(terminal.results_text(results, by_sample_size), out)
    else:
        _emit(_records(results.selection(by_sample_size)[SIMULATE_COLUMNS], form), out)


def run_next(
    study: str,
    design: str | None,
    outcomes: str | None,
    patients: Path | None,
    form: str,
    out: Path | None,
) -> None:
    _check_out(out, study, patients)
    chosen = r2dt.load_study(study).design(design)
    decision = chosen.decide(_so_far(outcomes, patients, chosen.trial))
    _emit(_json(decision.to_dict()) if form == "json" else terminal.decision_text(decision), out)
    for warning in decision.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def run_paths(
    study: str,
    design: str | None,
    outcomes: str | None,
    patients: Path | None,
    cohorts: int,
    scenario: str | None,
    figure: Path | None,
    form: str,
    out: Path | None,
) -> None:
    _check_out(out, study, patients)
    _check_out(figure, study, patients, out)
    loaded = r2dt.load_study(study)
    chosen, truth = loaded.design(design), None if scenario is None else loaded.scenario(scenario)
    paths = r2dt.pathways(chosen, _so_far(outcomes, patients, chosen.trial), cohorts, truth)
    if figure:
        from r2dt.plots import pathway_grid
        from r2dt.plots.style import save, use_style

        use_style()
        save(pathway_grid(paths, chosen.trial), figure)
    _emit(
        terminal.paths_text(paths, chosen.trial) if form == "table" else _records(paths, form), out
    )
    for warning in prior_warnings(chosen.trial, chosen.prior):
        print(f"warning: {warning}", file=sys.stderr)


def run_elicit(answers: Path, form: str, out: Path | None) -> None:
    from r2dt.files.answers_file import elicit_file

    _check_out(out, answers)
    fit = elicit_file(answers)
    entry = fit.to_dict()
    _emit(_json(entry) if form == "json" else yaml.safe_dump(entry, sort_keys=False), out)
    print(terminal.fit_text(fit), file=sys.stderr)


def run_report(study: str, out: Path, trials: int, seed: int) -> None:
    print(r2dt.write_report(study, out, trials, seed))


def run_notebooks(folder: Path, no_solutions: bool) -> None:
    written, kept = r2dt.hand_out(folder, solutions=not no_solutions)
    for path in kept:
        print(f"warning: {path} exists, and was left as it is", file=sys.stderr)
    print(f"Wrote {len(written)} files to {folder}")


def _so_far(outcomes: str | None, patients: Path | None, trial: Trial) -> str | Counts:
    return r2dt.load_patients(patients, trial) if patients else outcomes or ""


def _check_out(out: Path | None, *inputs: str | Path | None) -> None:
    if out:
        check_writable(out, *inputs)


def _json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _records(table: pd.DataFrame, form: str) -> str:
    if form == "csv":
        return to_csv(table)
    return f"{table.to_json(orient='records', indent=2, double_precision=10)}\n"


def _emit(text: str, out: Path | None) -> None:
    if out:
        write_whole(out, text)
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)
