"""A study, which is one trial and prior with named designs and scenarios, and its file."""

import dataclasses
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field
from pydantic.dataclasses import dataclass

from r2dt.declaration import spelled
from r2dt.designs.dose_finder import DoseFinder
from r2dt.elicitation.fit import Elicited
from r2dt.errors import InputError
from r2dt.files.bundled import DATA, STUDIES
from r2dt.files.design_entries import DesignEntry, build_design, fit_named_answers
from r2dt.files.document import Document
from r2dt.files.prior_entries import PriorEntry
from r2dt.files.running_notebook import notebook_folder
from r2dt.models.posterior import Prior
from r2dt.scenario import Scenario
from r2dt.trial import Trial
from r2dt.values import suggest

T = TypeVar("T")
AMOUNT_AND_UNIT = re.compile(r"([\d.,]++(?:[eE][-+]?\d+)?+) *((?:[^\W\d_]|[×*·%]).*)")


@dataclasses.dataclass(frozen=True)
class Study:
    """What a study file holds: the ``trial``, ``prior``, ``designs`` and ``scenarios``.

    Its ``patient_file`` section and ``p_go`` are part of the ``trial``. ``interviews`` holds
    the fit for each design whose utility names an answers file.
    """

    trial: Trial
    prior: Prior
    designs: dict[str, DoseFinder]
    scenarios: dict[str, Scenario]
    source: str = "the study"
    interviews: dict[str, Elicited] = dataclasses.field(default_factory=dict)
    title: str = ""

    def design(self, name: str | None = None) -> DoseFinder:
        """A design by name; by default the first."""
        name = next(iter(self.designs)) if name is None else name
        return self._find("design", self.designs, name)

    def scenario(self, name: str | int) -> Scenario:
        """A scenario by name."""
        return self._find("scenario", self.scenarios, str(name))

    def pick_designs(self, names: Iterable[str] | None = None) -> dict[str, DoseFinder]:
        """The named designs; by default all."""
        return {name: self.design(name) for name in names or self.designs}

    def pick_scenarios(self, names: Iterable[str | int] | None = None) -> dict[str, Scenario]:
        """The named scenarios; by default all."""
        if not self.scenarios:
            raise InputError(f"{self.source} has no scenarios; add a 'scenarios' section")
        return {str(name): self.scenario(name) for name in names or self.scenarios}

    def _find(self, kind: str, named: Mapping[str, T], name: str) -> T:
        if name not in named:
            fix = suggest(name, named) if named else f"add a '{kind}s' section"
            raise InputError(f"{self.source} has no {kind} {name!r}; {fix}")
        return named[name]


@dataclass(frozen=True, kw_only=True)
class _StudyFile(Trial):
    title: str | None = None
    prior: PriorEntry | None = None
    designs: Annotated[dict[str, DesignEntry], Field(min_length=1)]
    scenarios: dict[str, Scenario] | None = None


def study_path(study: str | Path) -> Path:
    """The file of a bundled study's name, or else the path as given."""
    if isinstance(study, str) and study in STUDIES:
        _warn_of_a_copy(study)
        return DATA / STUDIES[study]
    if not Path(study).exists():
        raise InputError(
            f"{study}: there is no such file or bundled study; check the path, or "
            + suggest(str(study), STUDIES)
        )
    return Path(study)


def load_study(study: str | Path = "paper") -> Study:
    """Read a study file, or a bundled study by name.

    The bundled studies are ``recommended``, which is the one to start from, ``paper``,
    ``recalibrated``, ``safeguarded``, ``example``, ``classroom`` and ``matchpoint``.

    Examples
    --------
    >>> load_study("paper").trial.doses
    (20, 30, 40, 50)
    """
    document = Document(study_path(study))
    _take_out_units(document)
    entries = document.read(_StudyFile)
    trial = Trial(*(getattr(entries, field.name) for field in dataclasses.fields(Trial)))
    prior = entries.prior.build(trial, document) if entries.prior else None
    designs, interviews = {}, {}
    for name, entry in entries.designs.items():
        if fit := fit_named_answers(entry, document, name):
            interviews[name], entry = fit, dataclasses.replace(entry, utility=fit.utility)  # type: ignore[arg-type]
        with document.at("designs", name):
            designs[name] = build_design(entry, trial, prior)
        _warn_of_cutoffs(document, name, designs[name])
    for place in document.blanks:
        if place[0] == "designs":
            doubt = "is blank, so this safeguard is off; give a value, or write null to mean that"
            warnings.warn(str(document.error(place, doubt)), stacklevel=2)
    scenarios = entries.scenarios or {}
    for name, scenario in scenarios.items():
        with document.at("scenarios", name):
            scenario.check_fits(trial)
    prior = prior or next(iter(designs.values())).prior
    return Study(trial, prior, designs, scenarios, str(study), interviews, entries.title or "")


def _warn_of_a_copy(study: str) -> None:
    """A bundled name never reads the copy beside a notebook, so say if that copy was edited."""
    name = STUDIES[study]
    copy = folder / "data" / name if (folder := notebook_folder()) else None
    if copy and copy.is_file() and copy.read_bytes() != (DATA / name).read_bytes():
        warnings.warn(
            f"{copy} differs from the bundled study {study!r}, which was read; to use the copy, "
            f"give its path, or r2dt.data_file({name!r})",
            stacklevel=4,
        )


def _take_out_units(document: Document) -> None:
    """Turn ``doses: [10 mg, 20 mg]`` into the amounts and a ``dose_unit``."""
    content = document.content

    def split(value: object) -> tuple[object, str]:
        match = AMOUNT_AND_UNIT.fullmatch(value) if isinstance(value, str) else None
        return (match[1], match[2]) if match else (value, "")

    def check(place: tuple[str | int, ...], found: str) -> None:
        unit = str(content["dose_unit"])
        if found and spelled(found) != spelled(unit):
            fix = "give every dose in one unit, as in [500 mg, 1000 mg]"
            raise document.error(place, f"the unit {found!r:.40} is not {unit!r:.40}; {fix}")

    if not isinstance(content.get("doses"), list):
        return
    parts = [split(dose) for dose in content["doses"]]
    start, start_unit = split(content.get("start_dose"))
    units = [unit for _, unit in parts]
    if not content.get("dose_unit"):
        if any(units) and not all(units):  # 7,5 mg in a list is two doses, and 1O is a slip
            fix = "give each the unit, or none, and write decimals with a point: [7.5 mg, 10 mg]"
            raise document.error(["doses"], f"only some doses have a unit; {fix}")
        content["dose_unit"] = next(filter(None, [*units, start_unit]), "")
    for index, unit in enumerate(units):
        check(("doses", index), unit)
    check(("start_dose",), start_unit)
    content |= {"doses": [amount for amount, _ in parts], "start_dose": start}


def _warn_of_cutoffs(document: Document, name: str, design: DoseFinder) -> None:
    """Other software asks for the cut-off itself, which is 1 - p."""
    for key, p in design.stopping.thresholds().items():
        if p > 0.5:
            doubt = (
                f"{p:g} probably means {1 - p:.6g}: a dose fails when its chance of being "
                f"unacceptable is above 1 - {key}, so as written {1 - p:.6g} is enough; "
                f"for a cut-off of {p:g}, write {1 - p:.6g}"
            )
            place = "designs", name, "stopping", key
            warnings.warn(str(document.error(place, doubt)), stacklevel=3)
