"""The commands for an interview with a clinician."""

import sys
from pathlib import Path

import yaml

from r2dt.cli import output
from r2dt.elicitation.fit import Elicited


def run_elicit(answers: Path, form: str, out: Path | None) -> None:
    from r2dt.files.answers_file import elicit_file

    output.check_out(out, answers)
    fit = elicit_file(answers)
    entry = fit.to_dict()
    output.emit(
        output.as_json(entry) if form == "json" else yaml.safe_dump(entry, sort_keys=False), out
    )
    print(fit_text(fit), file=sys.stderr)


def fit_text(fit: Elicited) -> str:
    residuals = fit.residuals().drop(columns="question").set_index("answer").round(4) + 0.0
    lines = ["How well each answer is met:", residuals.to_string(index_names=False)]
    shift = fit.sensitivity(0.01).filter(like="k_").max().max()
    lines += ["", f"Moving one answer by 0.01 can move a weight by {shift:.2f}."]
    if fit.threshold is not None:
        lines += ["", f"The stopping contour has utility {fit.threshold:.4f}."]
    lines += ["", "Questions to check the fit, with the answers that it predicts:"]
    lines += [f"- {row.question} {row.predicted:.1%}" for row in fit.checks().itertuples()]
    return "\n".join(lines)
