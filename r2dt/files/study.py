"""A study: one trial and prior, with named designs and scenarios."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from r2dt.designs.dose_finder import DoseFinder
from r2dt.elicitation.fit import Elicited
from r2dt.errors import InputError
from r2dt.models.posterior import Prior
from r2dt.scenario import Scenario
from r2dt.trial import Trial
from r2dt.values import suggest

T = TypeVar("T")


@dataclass(frozen=True)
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
    interviews: dict[str, Elicited] = field(default_factory=dict)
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
