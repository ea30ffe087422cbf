"""A design's probability model: one for each outcome, independent of each other."""

from pydantic import InstanceOf
from pydantic.dataclasses import dataclass

from r2dt.models.logistic import LogisticPrior
from r2dt.models.outcome_model import OutcomeModel
from r2dt.values import Value


@dataclass(frozen=True)
class Prior(Value):
    """The model of efficacy and the model of toxicity. Either can be any ``OutcomeModel``."""

    efficacy: InstanceOf[OutcomeModel] | LogisticPrior
    toxicity: InstanceOf[OutcomeModel] | LogisticPrior
