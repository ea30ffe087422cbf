"""Interactive figures that need no kernel and no network: native controls and SVG."""

import json
import uuid
from dataclasses import asdict
from typing import Any

from IPython.display import HTML
from matplotlib.colors import to_hex

from r2dt.elicitation import doubts
from r2dt.elicitation.interview import Interview
from r2dt.plots.style import dose_colours, scenario_title
from r2dt.publishing.page import static_text
from r2dt.scenario import Scenario
from r2dt.simulation.results import Results
from r2dt.trial import Trial
from r2dt.utility import R2DTUtility


def utility_explorer(utility: R2DTUtility, trial: Trial, scenarios: dict[str, Scenario]) -> HTML:
    """Sliders for the ten parameters, and the best dose in a scenario under them."""
    truths = [{"name": scenario_title(name), **asdict(each)} for name, each in scenarios.items()]
    return _explorer("utility", utility=asdict(utility), scenarios=truths, **_doses(trial))


def lottery_explorer(utility: R2DTUtility) -> HTML:
    """The reader answers four lotteries about either outcome, and sees their own curve."""
    references = {"efficacy": utility.efficacy.reference, "toxicity": utility.toxicity.reference}
    interview = Interview(utility.efficacy.reference, utility.toxicity.reference)
    lotteries = {outcome: interview.lotteries(outcome) for outcome in references}
    return _explorer("lottery", references=references, lotteries=lotteries, limits=doubts.LIMITS)


def results_explorer(results: Results) -> HTML:
    """Operating characteristics by scenario, design and sample size."""
    table, sizes = results.selection(by_sample_size=True), results.trial.sample_sizes
    shape = len(results.designs), len(results.scenarios), len(sizes), -1
    columns = {
        name: table[name].fillna(0).astype(float).round(3).to_numpy().reshape(shape)
        for name in ("selected_pct", "mean_patients", "correct")
    }
    return _explorer(
        "results",
        designs=list(results.designs),
        scenarios=list(map(scenario_title, results.scenarios)),
        sizes=sizes,
        trials=results.trials,
        selected=columns["selected_pct"].tolist(),
        patients=columns["mean_patients"].tolist(),
        correct=columns["correct"][:, :, -1].tolist(),
        **_doses(results.trial),
    )


def _doses(trial: Trial) -> dict[str, list[str]]:
    colours = [to_hex(colour) for colour in dose_colours(trial)]
    return {"doses": list(map(trial.label, trial.doses)), "colours": colours}


def _explorer(name: str, **data: Any) -> HTML:
    identity = f"explorer-{uuid.uuid4().hex}"
    scripts = "\n".join(map(static_text, ["formulas.js", "widgets.js", f"{name}-explorer.js"]))
    safe_data = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    return HTML(
        f'<div id="{identity}" class="r2dt-explorer tex2jax_ignore mathjax_ignore" '
        f'data-explorer="{name}"><noscript>This explorer needs JavaScript.</noscript></div>\n'
        f"<script>(() => {{\n{scripts}\n"
        f'explore(document.getElementById("{identity}"), {safe_data});\n}})();</script>'
    )
