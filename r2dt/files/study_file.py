"""Study files."""

import dataclasses
import warnings
from pathlib import Path
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag
from pydantic.dataclasses import dataclass

from r2dt.calibration import PriorMeaning
from r2dt.design import Design
from r2dt.errors import FitWarning, InputError
from r2dt.files.bundled import DATA, STUDIES
from r2dt.files.document import Document
from r2dt.model import LogisticPrior, Prior
from r2dt.scenario import Scenario
from r2dt.stopping import StoppingKind
from r2dt.study import Study
from r2dt.trial import Trial
from r2dt.utility import UtilityKind
from r2dt.values import Value, suggest


def _form_of_prior(given: Any) -> str:
    return "meaning" if isinstance(given, dict) and {"means", "ess"} & set(given) else "direct"


_OutcomePrior = Annotated[
    Annotated[LogisticPrior, Tag("direct")] | Annotated[PriorMeaning, Tag("meaning")],
    Discriminator(_form_of_prior),
]


@dataclass(frozen=True)
class _PriorEntry(Value):
    efficacy: _OutcomePrior
    toxicity: _OutcomePrior


@dataclass(frozen=True)
class _DesignEntry(Value):
    utility: UtilityKind
    stopping: StoppingKind
    no_skip_down: bool = False
    never_above_toxic: bool = False


@dataclass(frozen=True, kw_only=True)
class _StudyFile(Trial):
    prior: _PriorEntry
    designs: Annotated[dict[str, _DesignEntry], Field(min_length=1)]
    scenarios: dict[str, Scenario] | None = None


def study_path(study: str | Path) -> Path:
    """The file of a bundled study's name, or else the path as given."""
    if isinstance(study, str) and study in STUDIES:
        return DATA / STUDIES[study]
    if not Path(study).exists():
        raise InputError(
            f"{study}: there is no such file or bundled study; check the path, or "
            + suggest(str(study), STUDIES)
        )
    return Path(study)


def load_study(study: str | Path = "paper") -> Study:
    """Read a study file, or a bundled study by name.

    The bundled studies are ``paper``, ``recalibrated``, ``example`` and ``matchpoint``.

    Examples
    --------
    >>> load_study("paper").trial.doses
    (20, 30, 40, 50)
    """
    document = Document(study_path(study))
    entries = document.read(_StudyFile)
    trial = Trial(*(getattr(entries, field.name) for field in dataclasses.fields(Trial)))
    prior = Prior(
        _outcome_prior(document, "efficacy", entries.prior.efficacy, trial),
        _outcome_prior(document, "toxicity", entries.prior.toxicity, trial),
    )
    designs = {}
    for name, entry in entries.designs.items():
        with document.at("designs", name):
            designs[name] = Design(trial, prior, **vars(entry))
    scenarios = entries.scenarios or {}
    for name, scenario in scenarios.items():
        with document.at("scenarios", name):
            scenario.check_fits(trial)
    return Study(trial, prior, designs, scenarios, str(study))


def _outcome_prior(
    document: Document, outcome: str, entry: LogisticPrior | PriorMeaning, trial: Trial
) -> LogisticPrior:
    if isinstance(entry, LogisticPrior):
        return entry
    with document.at("prior", outcome), warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # repeated below, with the place
        fit = entry.calibrate(trial.doses, quadratic=outcome == "efficacy")
    for miss in fit.misses:
        warnings.warn(str(document.error(("prior", outcome), miss)), FitWarning, stacklevel=3)
    return fit.prior
