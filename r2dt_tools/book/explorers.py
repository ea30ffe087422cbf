"""Interactive figures that need no kernel and no network: native controls and SVG."""

import json
import uuid
from dataclasses import asdict
from typing import Any

from IPython.display import HTML
from matplotlib.colors import to_hex

from r2dt.designs.safety_warnings import NEAR_CUTOFF, NEAR_TIE
from r2dt.elicitation import diagnostics
from r2dt.elicitation.interview import Interview
from r2dt.files.study_file import load_study
from r2dt.models.logistic import centred_log_doses
from r2dt.plots.style import dose_colours, scenario_title, text_colour
from r2dt.scenario import Scenario
from r2dt.simulation.results import Results
from r2dt.trial import Trial
from r2dt.utility import Attitude, R2DTUtility
from r2dt_tools.book import static_text
from r2dt_tools.book.paper_results import plain_names


def utility_explorer(utility: R2DTUtility, trial: Trial, scenarios: dict[str, Scenario]) -> HTML:
    """Sliders for the ten parameters, and the best dose in a scenario under them."""
    truths = [{"name": scenario_title(name), **asdict(each)} for name, each in scenarios.items()]
    return _explorer("utility", utility=asdict(utility), scenarios=truths, **_doses(trial))


def lottery_explorer(utility: R2DTUtility) -> HTML:
    """The reader answers four lotteries about either outcome, and sees their own curve."""
    points = {"efficacy": utility.efficacy.reference, "toxicity": utility.toxicity.reference}
    lotteries = {outcome: Interview(*points.values()).lotteries(outcome) for outcome in points}
    return _explorer("lottery", references=points, lotteries=lotteries, limits=diagnostics.LIMITS)


def results_explorer(results: Results) -> HTML:
    """Two designs' operating characteristics side by side, by scenario and sample size."""
    table, sizes = results.selection(by_sample_size=True), results.trial.sample_sizes
    shape = len(results.designs), len(results.scenarios), len(sizes), -1
    numbers = table[["selected_pct", "mean_patients", "correct"]].fillna(0).astype(float).round(3)
    selected, patients, correct = (numbers[name].to_numpy().reshape(shape) for name in numbers)
    return _explorer(
        "results",
        designs=list(plain_names(results.designs).values()),
        scenarios=list(map(scenario_title, results.scenarios)),
        sizes=sizes,
        trials=results.trials,
        selected=selected.tolist(),
        patients=patients.tolist(),
        correct=correct[:, :, -1].tolist(),
        **_doses(results.trial),
    )


def trial_designs() -> dict[str, Any]:
    """The two designs that advise in :func:`trial_explorer`."""
    return load_study("classroom").designs


def trial_explorer(seed: int) -> HTML:
    """A trial for the reader to run, under one of the paper's scenarios, which the seed picks.

    Its scripts repeat only what :func:`trial_designs` needs, so it takes no other design.
    """
    designs = trial_designs()
    design, comparator = designs.values()
    trial, linear = design.trial, Attitude(0.5)
    straight = R2DTUtility(linear, linear, comparator.utility.both, comparator.utility.neither)
    utilities = zip(designs, (design.utility, straight), strict=True)
    explorer = _explorer(
        "trial",
        *("trial-beliefs.js", "trial-designs.js", "trial-patients.js", "trial-views.js"),
        seed=str(seed),
        study="classroom",
        sizes=trial.sample_sizes,
        x=centred_log_doses(trial.doses).tolist(),
        prior=asdict(design.prior),
        stopping=asdict(design.stopping),
        limit=design.escalation_limit,
        p_go=trial.p_go,
        near={"tie": NEAR_TIE, "cutoff": NEAR_CUTOFF},
        designs=[{"name": name, "utility": asdict(utility)} for name, utility in utilities],
        scenarios=[
            {"name": name, "correct": design.correct_results(each).tolist(), **asdict(each)}
            for name, each in load_study("recalibrated").scenarios.items()
        ],
        inks=list(map(text_colour, dose_colours(trial))),
        **_doses(trial),
    )
    return HTML(f"<style>{static_text('trial.css')}</style>{explorer.data}")


def _doses(trial: Trial) -> dict[str, list[str]]:
    colours = [to_hex(colour) for colour in dose_colours(trial)]
    return {"doses": list(map(trial.label, trial.doses)), "colours": colours}


def _explorer(name: str, *parts: str, **data: Any) -> HTML:
    """A notice, which the script replaces. Jupyter runs none in a notebook that is not trusted."""
    identity = f"explorer-{uuid.uuid4().hex}"
    files = "formulas.js", "widgets.js", *parts, f"{name}-explorer.js"
    scripts = "\n".join(map(static_text, files))
    safe_data = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    page = static_text("explorer.html").rstrip()
    return HTML(page.format(identity=identity, name=name, scripts=scripts, data=safe_data))
