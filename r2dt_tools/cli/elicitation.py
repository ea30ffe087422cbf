"""The commands for an interview with a clinician."""

import math
import shlex
import sys
import warnings
from argparse import Namespace
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from r2dt.elicitation.answers import percent
from r2dt.elicitation.diagnostics import figure_of
from r2dt.elicitation.feedback import reversed_interaction
from r2dt.elicitation.fit import Elicited
from r2dt.elicitation.interview import Interview
from r2dt.errors import FitWarning, InputError
from r2dt.files.answers_file import elicit_file
from r2dt.files.document import describe
from r2dt.values import InnerProbability
from r2dt_tools.cli import output
from r2dt_tools.interview.interview_file import write_interview


def run_interview(flags: Namespace) -> None:
    efficacy = _reference("--efficacy-reference", flags.efficacy_reference)
    toxicity = _reference("--toxicity-reference", flags.toxicity_reference)
    questions, answers = write_interview(Interview(efficacy, toxicity), flags.out)
    print(f"Print {questions} for the clinician, and write the answers into {answers}.")
    print(f"Then run: r2dt elicit {shlex.quote(str(answers))}")


def _reference(flag: str, text: str) -> float:
    try:
        return TypeAdapter(InnerProbability).validate_python(text)
    except ValidationError as error:
        raise InputError(f"{flag}: {describe(error.errors()[0])}") from None


def run_elicit(flags: Namespace) -> None:
    output.check(flags, flags.answers)
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # the report gives them
        fit = elicit_file(flags.answers)
    output.draw(flags, "elicited_fit", fit)
    print(fit_text(fit), end="\n\n", file=sys.stderr, flush=True)
    entry = fit.to_dict()
    in_yaml = yaml.safe_dump(_for_people(entry), sort_keys=False, default_flow_style=None, width=99)
    output.emit(output.as_json(entry) if flags.form == "json" else in_yaml, flags.out)
    named = {"utility": {"kind": "elicited", "answers": flags.answers.as_posix()}}
    line = yaml.safe_dump(
        named, sort_keys=False, default_flow_style=None, width=math.inf, allow_unicode=True
    )
    advice = "To use these answers in a study file in this folder, give a design this utility:"
    print(f"\n{advice}\n{line}", end="", file=sys.stderr)


def _for_people(entry: Any) -> Any:
    """An entry to four significant figures, without its empty keys."""
    if isinstance(entry, dict):
        return {key: _for_people(value) for key, value in entry.items() if value is not None}
    return float(f"{entry:.4g}") if isinstance(entry, float) else entry


def fit_text(fit: Elicited) -> str:
    """The sentences to read back, then the warnings, then what the statistician needs."""
    lines = ["Read this back to the clinician:", *(f"- {each}" for each in fit.summary())]
    if doubts := fit.doubts():
        lines += ["", *(f"warning: {each}" for each in doubts)]
    elif not reversed_interaction(fit.utility):  # for which the summary may send them back
        lines += ["", "Nothing to ask again."]
    met = fit.residuals().set_index("number")[["given", "fitted"]].map("{:.0%}".format)
    lines += ["", "Each answer beside the fit's:"]
    lines += [f"question {n:<2} {given:>5} {fitted:>5}" for n, given, fitted in met.itertuples()]
    lines += [
        "",
        f"Each parameter's range, given the answers' scatter and rounding to {percent(fit.step)}:",
        fit.ranges().to_string(float_format=figure_of),
        "A loss ratio weighs a loss of 10 points against a gain of 10.",
    ]
    if fit.threshold is not None:
        lines += ["", f"The stopping contour has utility {fit.threshold:.2f}."]
    lines += ["", "Questions to check the fit, with the answers that it predicts:"]
    lines += [f"- {words} {answer:.0%}" for words, answer in fit.checks().to_numpy()]
    return "\n".join(lines)
