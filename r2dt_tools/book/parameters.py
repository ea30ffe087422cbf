"""Read a notebook's parameters as a study file would be read, and refuse a bad one by name."""

from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import yaml
from pydantic import Field, TypeAdapter, ValidationError

from r2dt import values
from r2dt.designs.dose_finder import DoseFinder
from r2dt.errors import InputError
from r2dt.files.document import describe
from r2dt.files.study_file import Study, load_study
from r2dt.limits import MAX_TRIALS
from r2dt.utility import Power, R2DTUtility

Contour = tuple[values.Probability, values.InnerProbability]
KINDS: dict[str, Any] = {
    "probability": values.Probability,
    "inner probability": values.InnerProbability,
    "positive": values.Positive,
    "non-negative": values.NonNegative,
    "power": Power,
    "count": values.Count,
    "trials": Annotated[values.Count, Field(le=MAX_TRIALS)],
    "whole": Annotated[int, Field(ge=0)],
    "probabilities": list[values.Probability],
    "points": list[values.Point],
    "contours": Annotated[list[Contour], Field(min_length=1, max_length=3)],
}


def parameter(name: str, value: Any, kind: str) -> Any:
    """A value of one of the ``KINDS``, from forms such as ``40%``, ``1e-2`` and ``"100"``."""
    if isinstance(value, str) and value.startswith("["):  # papermill's -p passes a list as text
        with suppress(yaml.YAMLError):
            value = yaml.load(value, yaml.BaseLoader)
    try:
        return TypeAdapter(KINDS[kind]).validate_python(value)
    except ValidationError as error:
        first = error.errors()[0]
        first["loc"] = (name, *first["loc"])
        is_shape = kind == "contours" and first["type"].startswith(("list", "tuple", "too_"))
        points = "give one to three [efficacy, toxicity] points, as in [[0.5, 0.35], [0.7, 0.4]]"
        fix = points if is_shape else describe(first)
        raise InputError(f"the parameter {name}: {fix}") from None


class Opened(NamedTuple):
    """A study, as the chapters analyse it."""

    study: Study
    name: str  # of the R2DT design on which they build
    labelled: dict[str, DoseFinder]  # its own designs that stand in for the paper's variations
    is_paper: bool  # the paper's study, with nothing changed


def open_study(study_name: Any, design: Any = None, contours: Any = None) -> Opened:
    """Refuse a study that cannot be analysed. The ``design`` is by default its first R2DT."""
    study, paper = load_study(str(study_name)), load_study("paper")
    names = [name for name, each in study.designs.items() if isinstance(each.utility, R2DTUtility)]
    if not names:
        fix = "add one whose utility is of the kind r2dt or elicited, as in recommended-study.yml"
        raise InputError(f"{study.source} has no R2DT design; {fix}")
    if (name := names[0] if design is None else str(design)) not in names:
        fix = values.suggest(name, names)
        raise InputError(f"the parameter design: {study.source} has no R2DT design {name!r}; {fix}")
    labelled = {label: each for label, each in study.designs.items() if label in paper.designs}
    for label, ours in labelled.items():
        parts = ["utility"] if label == "R2DT (1)" else ["utility", "stopping"]
        if any(getattr(ours, p).kind != getattr(paper.designs[label], p).kind for p in parts):
            fix = "the paper has that label for another kind of design; rename it"
            raise InputError(f"{study.source} has a design {label!r}, but {fix}")
    if name != names[0] or contours is not None:
        labelled = {}
    has_its_scenarios = list(study.pick_scenarios().items()) == list(paper.scenarios.items())
    is_paper = has_its_scenarios and labelled == study.designs == paper.designs
    return Opened(study, name, labelled, is_paper and name == "R2DT (1)")
