"""The three rules that exclude doses, and so stop a trial.

A dose *fails* a test when the posterior chance that it is unacceptable exceeds 1 - p.
Every dose is tested, tried or not. With no dose left, the trial stops and selects none.
"""

import dataclasses
from abc import ABC, abstractmethod
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from pydantic.dataclasses import dataclass

from r2dt.models.posterior import Posterior
from r2dt.utility import Utility
from r2dt.values import Flags, Floats, Probability, Value, tag

# The causes for which a dose can fail.
GROUNDS = ("high_toxicity", "low_efficacy", "low_utility")
ROUNDING = 1e-12  # a dose exactly on a limit is acceptable


@dataclasses.dataclass(frozen=True)
class Verdict:
    """Which doses are ``excluded``, and why.

    ``chances`` and ``fails`` have an entry for each cause that the rule tests, such as
    ``"high_toxicity"``. Every array has a row for each data set and a column for each dose.
    """

    chances: dict[str, Floats]
    fails: dict[str, Flags]
    excluded: Flags
    cutoffs: dict[str, float] = dataclasses.field(default_factory=dict)  # a chance above fails


class StoppingRule(Value, ABC):
    """Anything that says which doses remain."""

    @abstractmethod
    def judge(self, posterior: Posterior, utility: Utility) -> Verdict:
        """Test every dose against the posterior."""

    @abstractmethod
    def accepts(self, efficacy: ArrayLike, toxicity: ArrayLike, utility: Utility) -> Flags:
        """Which doses are acceptable when their probabilities are known."""

    def prob_acceptable(self, posterior: Posterior, utility: Utility) -> Floats:
        """The posterior chance that each dose is one that the rule ``accepts``.

        It is NaN, and there is no verdict, if ``accepts`` takes only a value for each dose.
        """
        try:
            return 1 - posterior.utility_below(lambda e, t: 1.0 * self.accepts(e, t, utility), 0.5)
        except (ValueError, TypeError, IndexError):
            return np.nan * posterior.efficacy.mean()

    def standard(self) -> str:
        """What an acceptable dose has, in words."""
        return "what the stopping rule accepts"

    def __init_subclass__(cls) -> None:
        # A rule with a standard of its own must not inherit another's shortcut, or its words.
        for name in {"prob_acceptable", "standard"} - set(vars(cls)):
            if "accepts" in vars(cls):
                setattr(cls, name, getattr(StoppingRule, name))

    def toxicity_limit(self) -> float:
        """The highest rate of toxicity that the rule names; 1 if it names none."""
        return 1.0

    def thresholds(self) -> dict[str, float]:
        """What can be tuned: the fields named ``p`` or ``p_...``. A larger one stops sooner."""
        return {name: p for name, p in vars(self).items() if name.split("_")[0] == "p"}


@dataclass(frozen=True)
class Admissibility(StoppingRule):
    """Exclude a dose that is very probably too weak, or very probably too toxic.

    A dose is excluded if Pr(efficacy < ``min_efficacy``) > 1 - ``p_efficacy``,
    or if Pr(toxicity > ``max_toxicity``) > 1 - ``p_toxicity``.
    These are the paper's equations 20 and 21.
    """

    min_efficacy: Probability
    max_toxicity: Probability
    p_efficacy: Probability
    p_toxicity: Probability
    kind: Literal["admissibility"] = tag("admissibility")

    def __str__(self) -> str:
        return (
            f"Exclude a dose for efficacy below {self.min_efficacy:g} (p = {self.p_efficacy:g}) "
            f"or toxicity above {self.max_toxicity:g} (p = {self.p_toxicity:g})"
        )

    def judge(self, posterior: Posterior, utility: Utility) -> Verdict:
        weak = posterior.efficacy.below(self.min_efficacy)
        toxic = posterior.toxicity.above(self.max_toxicity)
        too_weak, too_toxic = weak > 1 - self.p_efficacy, toxic > 1 - self.p_toxicity
        return Verdict(
            chances={"low_efficacy": weak, "high_toxicity": toxic},
            fails={"low_efficacy": too_weak, "high_toxicity": too_toxic},
            excluded=too_weak | too_toxic,
            cutoffs={"low_efficacy": 1 - self.p_efficacy, "high_toxicity": 1 - self.p_toxicity},
        )

    def accepts(self, efficacy: ArrayLike, toxicity: ArrayLike, utility: Utility) -> Flags:
        effective = np.asarray(efficacy) >= self.min_efficacy - ROUNDING
        return effective & (np.asarray(toxicity) <= self.max_toxicity + ROUNDING)

    def prob_acceptable(self, posterior: Posterior, utility: Utility) -> Floats:
        effective = 1 - posterior.efficacy.below(self.min_efficacy)
        return effective * (1 - posterior.toxicity.above(self.max_toxicity))

    def standard(self) -> str:
        least, most = 100 * self.min_efficacy, 100 * self.max_toxicity
        return f"efficacy of at least {least:.4g}% and toxicity of at most {most:.4g}%"

    def toxicity_limit(self) -> float:
        return self.max_toxicity


@dataclass(frozen=True)
class ContourRule(StoppingRule):
    """A dose fails if Pr(u < u(``efficacy``, ``toxicity``)) > 1 - ``p``: the paper's equation 14.

    The two rules below differ in what follows from failing.
    """

    efficacy: Probability
    toxicity: Probability
    p: Probability

    def threshold(self, utility: Utility) -> float:
        """The utility of the contour."""
        return float(utility(self.efficacy, self.toxicity))

    def judge(self, posterior: Posterior, utility: Utility) -> Verdict:
        poor = posterior.utility_below(utility, self.threshold(utility) - ROUNDING)
        fails = poor > 1 - self.p
        cutoffs = {"low_utility": 1 - self.p}
        return Verdict({"low_utility": poor}, {"low_utility": fails}, self._exclude(fails), cutoffs)

    def accepts(self, efficacy: ArrayLike, toxicity: ArrayLike, utility: Utility) -> Flags:
        return utility(efficacy, toxicity) >= self.threshold(utility) - ROUNDING

    def prob_acceptable(self, posterior: Posterior, utility: Utility) -> Floats:
        return 1 - posterior.utility_below(utility, self.threshold(utility) - ROUNDING)

    def standard(self) -> str:
        efficacy, toxicity = 100 * self.efficacy, 100 * self.toxicity
        return f"at least the utility of {efficacy:.4g}% efficacy with {toxicity:.4g}% toxicity"

    def toxicity_limit(self) -> float:
        return self.toxicity

    @abstractmethod
    def _exclude(self, fails: Flags) -> Flags: ...


@dataclass(frozen=True)
class UtilityAdmissibility(ContourRule):
    """Exclude each dose with Pr(u < u(``efficacy``, ``toxicity``)) > 1 - ``p``."""

    kind: Literal["utility_admissibility"] = tag("utility_admissibility")

    def __str__(self) -> str:
        return f"Exclude a dose below u({self.efficacy:g}, {self.toxicity:g}) (p = {self.p:g})"

    def _exclude(self, fails: Flags) -> Flags:
        return fails


@dataclass(frozen=True)
class UtilityStop(ContourRule):
    """Exclude none, unless every dose has Pr(u < u(``efficacy``, ``toxicity``)) > 1 - ``p``."""

    kind: Literal["utility_stop"] = tag("utility_stop")

    def __str__(self) -> str:
        point = f"u({self.efficacy:g}, {self.toxicity:g})"
        return f"Stop if all doses are below {point} (p = {self.p:g})"

    def _exclude(self, fails: Flags) -> Flags:
        return fails & fails.all(axis=-1, keepdims=True)


# The rules that a study file can name.
StoppingKind = Annotated[
    Admissibility | UtilityAdmissibility | UtilityStop, Field(discriminator="kind")
]
