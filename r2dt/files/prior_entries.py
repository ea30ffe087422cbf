"""The ways that a study file can state a prior."""

import warnings
from typing import Annotated, Any

from pydantic import Discriminator, Tag
from pydantic.dataclasses import dataclass

from r2dt.errors import FitWarning
from r2dt.files.document import Document
from r2dt.models.calibration import PriorMeaning
from r2dt.models.logistic import LogisticPrior
from r2dt.models.prior import Prior
from r2dt.trial import Trial
from r2dt.values import Value


def _form_of_prior(given: Any) -> str:
    return "meaning" if isinstance(given, dict) and {"means", "ess"} & set(given) else "direct"


_OutcomePrior = Annotated[
    Annotated[LogisticPrior, Tag("direct")] | Annotated[PriorMeaning, Tag("meaning")],
    Discriminator(_form_of_prior),
]


@dataclass(frozen=True)
class PriorEntry(Value):
    efficacy: _OutcomePrior
    toxicity: _OutcomePrior

    def build(self, trial: Trial, document: Document) -> Prior:
        return Prior(
            _outcome_prior(document, "efficacy", self.efficacy, trial),
            _outcome_prior(document, "toxicity", self.toxicity, trial),
        )


def _outcome_prior(
    document: Document, outcome: str, entry: LogisticPrior | PriorMeaning, trial: Trial
) -> LogisticPrior:
    if isinstance(entry, LogisticPrior):
        return entry
    with document.at("prior", outcome), warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # repeated below, with the place
        fit = entry.calibrate(trial.doses, quadratic=outcome == "efficacy")
    for miss in fit.misses:
        warnings.warn(str(document.error(("prior", outcome), miss)), FitWarning, stacklevel=4)
    return fit.prior
