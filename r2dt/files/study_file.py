"""Study files."""

import dataclasses
from pathlib import Path
from typing import Annotated

from pydantic import Field
from pydantic.dataclasses import dataclass

from r2dt.errors import InputError
from r2dt.files.bundled import DATA, STUDIES
from r2dt.files.design_entries import DesignEntry
from r2dt.files.document import Document
from r2dt.files.prior_entries import PriorEntry
from r2dt.files.study import Study
from r2dt.scenario import Scenario
from r2dt.trial import Trial
from r2dt.values import suggest


@dataclass(frozen=True, kw_only=True)
class _StudyFile(Trial):
    prior: PriorEntry | None = None
    designs: Annotated[dict[str, DesignEntry], Field(min_length=1)]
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
    prior = entries.prior.build(trial, document) if entries.prior else None
    designs = {}
    for name, entry in entries.designs.items():
        with document.at("designs", name):
            designs[name] = entry.build(trial, prior)
    scenarios = entries.scenarios or {}
    for name, scenario in scenarios.items():
        with document.at("scenarios", name):
            scenario.check_fits(trial)
    return Study(trial, prior or next(iter(designs.values())).prior, designs, scenarios, str(study))
