"""The designs that a study file can name."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag
from pydantic.dataclasses import dataclass

from r2dt.designs.boin12 import BOIN12, WhenStuck
from r2dt.designs.dose_finder import DoseFinder
from r2dt.designs.intervals import IntervalSettings
from r2dt.designs.model_based import Design
from r2dt.designs.uboin import UBOIN
from r2dt.elicitation.fit import Elicited
from r2dt.errors import InputError
from r2dt.files.answers_file import elicit_file
from r2dt.files.document import Document
from r2dt.models.posterior import Prior
from r2dt.stopping import StoppingKind
from r2dt.trial import Trial
from r2dt.utility import UtilityKind
from r2dt.values import NonNegative, Probability, Value, tag


@dataclass(frozen=True)
class _ElicitedEntry(Value):
    answers: Annotated[str, Field(min_length=1)]
    kind: Literal["elicited"] = tag("elicited")


@dataclass(frozen=True)
class _ModelBasedEntry(Value):
    utility: Annotated[UtilityKind | _ElicitedEntry, Field(discriminator="kind")]
    stopping: StoppingKind
    no_skip_down: bool = False
    never_above_toxic: bool = False
    escalation_limit: Probability | None = None
    optimism: NonNegative = 0
    p_elimination: Probability | None = None
    try_next_dose: bool = False
    select_tried: bool = False


@dataclass(frozen=True)
class _BOIN12Entry(IntervalSettings):
    when_stuck: WhenStuck = "stop"
    kind: Literal["boin12"] = tag("boin12")


@dataclass(frozen=True)
class _UBOINEntry(IntervalSettings):
    kind: Literal["uboin"] = tag("uboin")


def _form_of_design(given: Any) -> str:
    is_named = isinstance(given, dict) and {"kind", "both", "neither"} & set(given)
    return "named" if is_named and "utility" not in given else "model-based"


DesignEntry = Annotated[
    Annotated[_ModelBasedEntry, Tag("model-based")]
    | Annotated[_BOIN12Entry | _UBOINEntry, Field(discriminator="kind"), Tag("named")],
    Discriminator(_form_of_design),
]


def build_design(entry: DesignEntry, trial: Trial, prior: Prior | None) -> DoseFinder:
    if not isinstance(entry, _ModelBasedEntry):
        return {"boin12": BOIN12, "uboin": UBOIN}[entry.kind](trial, **vars(entry))
    if prior is None:
        raise InputError("this design needs a prior, and the file's 'prior' is missing; add it")
    return Design(trial, prior, **vars(entry))


def fit_named_answers(entry: DesignEntry, study: Document, name: str) -> Elicited | None:
    """The fit of the answers file that a design names as its utility, if it names one."""
    if not isinstance(utility := getattr(entry, "utility", None), _ElicitedEntry):
        return None
    with study.at("designs", name, "utility", "answers"):
        return elicit_file(Path(study.path).parent / utility.answers)
