"""The commands for an interview with a clinician."""

import shlex
import sys
from pathlib import Path

import yaml
from pydantic import TypeAdapter, ValidationError

from r2dt.cli import output
from r2dt.elicitation.answers import percent
from r2dt.elicitation.fit import Elicited
from r2dt.elicitation.interview import Interview
from r2dt.errors import InputError
from r2dt.files.answers_file import elicit_file
from r2dt.files.document import describe
from r2dt.files.interview_file import write_interview
from r2dt.values import InnerProbability


def run_interview(efficacy_reference: str, toxicity_reference: str, out: Path) -> None:
    references = (
        _reference("--efficacy-reference", efficacy_reference),
        _reference("--toxicity-reference", toxicity_reference),
    )
    questions, answers = write_interview(Interview(*references), out)
    print(f"Print {questions} for the clinician, and write the answers into {answers}.")
    print(f"Then run: r2dt elicit {shlex.quote(str(answers))}")


def _reference(flag: str, text: str) -> float:
    try:
        return TypeAdapter(InnerProbability).validate_python(text)
    except ValidationError as error:
        raise InputError(f"{flag}: {describe(error.errors()[0])}") from None


def run_elicit(answers: Path, form: str, out: Path | None) -> None:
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
    lines += [
        "",
        f"Each parameter's range, given the answers' scatter and rounding to {percent(fit.step)}:",
        fit.ranges().to_string(float_format="{:.3g}".format),
        "A loss ratio weighs a loss of 10 points against a gain of 10.",
    ]
    if fit.threshold is not None:
        lines += ["", f"The stopping contour has utility {fit.threshold:.4f}."]
    lines += ["", "Questions to check the fit, with the answers that it predicts:"]
    lines += [f"- {row.question} {row.predicted:.1%}" for row in fit.checks().itertuples()]
    return "\n".join(lines)
