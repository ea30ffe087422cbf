"""The ways that a study file can state a prior."""

import warnings
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag
from pydantic.dataclasses import dataclass

from r2dt.errors import FitWarning, InputError
from r2dt.files.document import Document
from r2dt.models.beta import BetaPrior
from r2dt.models.calibration import PriorMeaning
from r2dt.models.flexible import LEAST_WEIGHT, MOST_WEIGHT, FlexiblePrior
from r2dt.models.increasing import IncreasingPrior, PlateauPrior
from r2dt.models.logistic import LogisticPrior, Normal
from r2dt.models.outcome_model import OutcomeModel, check_one_for_each_dose
from r2dt.models.posterior import Prior
from r2dt.trial import Trial
from r2dt.values import InnerProbability, Positive, Value

_RISING = {"increasing": IncreasingPrior, "plateau": PlateauPrior}
# These have no regression. With each are the least and the most ess that it takes.
_DOSE_BY_DOSE = {
    "independent": (BetaPrior, 0.01, 1000),
    "flexible": (FlexiblePrior, LEAST_WEIGHT, MOST_WEIGHT),
}


@dataclass(frozen=True, kw_only=True)
class _Entry(Value):
    """The flags that choose a model other than the paper's."""

    increasing: bool = False
    plateau: bool = False
    independent: bool = False
    flexible: bool = False

    def flag(self, outcome: str) -> str | None:
        flags = [name for name in (*_RISING, *_DOSE_BY_DOSE) if getattr(self, name)]
        if len(flags) > 1:
            raise InputError(f"{flags[0]!r} and {flags[1]!r} are different models; keep only one")
        if self.plateau and outcome == "toxicity":
            raise InputError(
                "a plateau is a model of efficacy, and would take higher doses to be no more "
                "toxic; write 'increasing: true' in its place"
            )
        return flags[0] if flags else None


@dataclass(frozen=True)
class _Coefficients(_Entry):
    intercept: Normal
    slope: Normal
    quadratic: Normal | None = None

    def build(self, outcome: str, doses: Sequence[float]) -> tuple[OutcomeModel, Sequence[str]]:
        """The model, and the targets that it misses."""
        flag = self.flag(outcome)
        if flag is None:
            return LogisticPrior(self.intercept, self.slope, self.quadratic), ()
        if flag in _DOSE_BY_DOSE:
            raise InputError(f"the {flag} model has no intercept or slope; give 'means' and 'ess'")
        if self.quadratic:
            raise InputError(
                f"a quadratic term could make the curve fall, which '{flag}: true' rules out; "
                "remove one of the two"
            )
        return _RISING[flag](self.intercept, self.slope), ()


@dataclass(frozen=True)
class _Meaning(_Entry):
    means: tuple[InnerProbability, ...]
    ess: Positive

    def build(self, outcome: str, doses: Sequence[float]) -> tuple[OutcomeModel, Sequence[str]]:
        flag, meaning = self.flag(outcome), PriorMeaning(self.means, self.ess)
        if flag in _DOSE_BY_DOSE:
            model, least, most = _DOSE_BY_DOSE[flag]
            if not least <= self.ess <= most:
                raise InputError(f"an ess of {self.ess:g} is too extreme; give {least} to {most}")
            check_one_for_each_dose(self.means, doses)
            return model(self.means, self.ess), ()
        if flag is None:
            fit = meaning.calibrate(doses, quadratic=outcome == "efficacy")
        elif list(self.means) != sorted(self.means):
            raise InputError(
                f"the means fall with dose, which '{flag}: true' rules out; "
                "give means that never fall, or remove the flag"
            )
        else:
            fit = meaning.calibrate(doses, model=_RISING[flag])
        return fit.prior, fit.misses


def _form_of_prior(given: Any) -> str:
    return "meaning" if isinstance(given, dict) and {"means", "ess"} & set(given) else "direct"


def _in_one_form(given: Any) -> Any:
    if _form_of_prior(given) == "meaning" and {"intercept", "slope", "quadratic"} & set(given):
        raise ValueError("give either 'means' and 'ess', or the coefficients' priors, not both")
    return given


_OutcomePrior = Annotated[
    Annotated[_Coefficients, Tag("direct")] | Annotated[_Meaning, Tag("meaning")],
    Discriminator(_form_of_prior),
    BeforeValidator(_in_one_form),
]


@dataclass(frozen=True)
class PriorEntry(Value):
    efficacy: _OutcomePrior
    toxicity: _OutcomePrior

    def build(self, trial: Trial, document: Document) -> Prior:
        models = {}
        for outcome, entry in ("efficacy", self.efficacy), ("toxicity", self.toxicity):
            with document.at("prior", outcome), warnings.catch_warnings():
                warnings.simplefilter("ignore", FitWarning)  # repeated below, with the place
                models[outcome], misses = entry.build(outcome, trial.doses)
            for miss in misses:
                doubt = document.error(("prior", outcome), miss)
                warnings.warn(str(doubt), FitWarning, stacklevel=3)
        return Prior(**models)
