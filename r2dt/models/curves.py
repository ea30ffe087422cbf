"""The simplest way to add a model: list the curves that might be true.

Bayes' rule then multiplies each curve's prior weight by the chance that it gives to the patients'
outcomes. Every answer is a sum over the curves, and is exact however few or many there are.
"""

import dataclasses
from abc import abstractmethod
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from r2dt.errors import InputError
from r2dt.models.outcome_model import OutcomeModel, OutcomePosterior
from r2dt.numerics.discrete import Atoms
from r2dt.numerics.distinct import distinct_rows
from r2dt.trial import Trial
from r2dt.values import Floats, Integers

TIE = 1e-12  # a curve this near a limit is on it, and neither below nor above
LEAST_CHANCE = 1e-16  # given to an outcome that a curve calls impossible


@dataclasses.dataclass(frozen=True, kw_only=True)
class _CurvePosterior(OutcomePosterior):
    """Every dose has the same masses: the posterior weights of the ``curves``."""

    curves: Floats

    def expect(self, function: Callable[[Floats], Floats]) -> Floats:
        return (self.masses[0] @ function(self.curves))[self.rows]

    def below(self, threshold: float) -> Floats:
        return self.expect(lambda p: (p < threshold - TIE).astype(float)).clip(0, 1)

    def above(self, threshold: float) -> Floats:
        return self.expect(lambda p: (p > threshold + TIE).astype(float)).clip(0, 1)

    def quantile(self, level: float) -> Floats:
        by_dose = []
        for values in self.curves.T:
            order = values.argsort()
            short = self.masses[0][:, order].cumsum(axis=1) < level - TIE
            by_dose.append(values[order][short.sum(axis=1).clip(max=len(values) - 1)])
        return np.column_stack(by_dose)[self.rows]


class CurveModel(OutcomeModel):
    """A model made of candidate curves. Write ``curves``, and ``weights`` if they are not equal.

    Both must give the same answer at every call, so seed any random numbers.

    Examples
    --------
    >>> import dataclasses, r2dt
    >>> class SafeOrSteep(r2dt.CurveModel):
    ...     def curves(self, doses):
    ...         return [[0.05, 0.1, 0.15, 0.2], [0.2, 0.4, 0.6, 0.8]]
    ...     def weights(self, doses):
    ...         return [3, 1]
    >>> design = r2dt.load_study("paper").design()
    >>> prior = r2dt.Prior(design.prior.efficacy, SafeOrSteep())
    >>> decision = dataclasses.replace(design, prior=prior).decide("1NNT")
    >>> print(f"{decision.doses[3].prob_high_toxicity:.3f}")
    0.486
    """

    @abstractmethod
    def curves(self, doses: Sequence[float]) -> ArrayLike:
        """A row for each candidate curve, holding its probability at each dose."""

    def weights(self, doses: Sequence[float]) -> ArrayLike:
        """Each curve's prior weight, on any scale."""
        return np.ones(len(np.asarray(self.curves(doses))))

    def _candidates(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        """The curves that have any weight, and their prior chances."""
        name = type(self).__name__
        curves = _numbers(self.curves(doses))
        if curves.ndim != 2 or curves.shape[1] != len(doses) or not len(curves):
            raise InputError(
                f"{name}.curves must give a list of curves, each a list of {len(doses)} numbers: "
                "one for each dose"
            )
        if len(wrong := curves[~((curves >= 0) & (curves <= 1))]):
            raise InputError(f"{name}.curves gives {wrong[0]:g}; give probabilities from 0 to 1")
        weights = _numbers(self.weights(doses))
        if weights.shape != (len(curves),) or not (
            (weights >= 0).all() and 0 < weights.sum() < np.inf
        ):
            raise InputError(
                f"{name}.weights must give {len(curves)} numbers, one for each curve, "
                "with none negative and not all 0"
            )
        return curves[weights > 0], weights[weights > 0] / weights.sum()

    def moments(self, doses: Sequence[float]) -> tuple[Floats, Floats]:
        curves, chances = self._candidates(doses)
        means = chances @ curves
        return means, chances @ (curves - means) ** 2

    def numbers_held(self, trial: Trial) -> int:
        return 4 * len(self._candidates(trial.doses)[0])

    def update(self, trial: Trial, patients: Integers, events: Integers) -> OutcomePosterior:
        curves, chances = self._candidates(trial.doses)
        counts = np.hstack([events, patients - events])
        distinct, rows = distinct_rows(counts)
        log_chances = np.log(np.hstack([curves, 1 - curves]).clip(LEAST_CHANCE))
        weights = softmax(counts[distinct] @ log_chances.T + np.log(chances), axis=1)
        atoms = [Atoms(tuple(values.tolist())) for values in curves.T]
        return _CurvePosterior(atoms, [weights] * len(atoms), rows, curves=curves)


def _numbers(given: ArrayLike) -> Floats:
    """An array, which is empty if the rows are ragged or are not numbers."""
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError):
        return np.empty(0)
