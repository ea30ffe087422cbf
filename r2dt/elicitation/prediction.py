"""The answers that many utilities would give, all at once, for a search to compare.

A utility is here a *position*: the logs of efficacy's loss aversion, gain power and loss power,
the same three for toxicity, and then the two weights. The formulas are those of ``utility.py``.
"""

import numpy as np

from r2dt.elicitation.answers import OUTCOMES, Answers
from r2dt.utility import Attitude, R2DTUtility, join
from r2dt.values import Floats

LOWEST = np.array([*np.log([1e-4, 0.01, 0.01] * 2), 0, 0])
HIGHEST = np.array([*np.log([1e4, 19.9, 19.9] * 2), 1, 1])
NUDGE = 1e-6


def logs_of(attitude: Attitude) -> Floats:
    """One outcome's part of a position."""
    shape = attitude.loss_aversion, attitude.gain_power, attitude.loss_power
    return np.log(np.maximum(shape, 1e-300))


def position_of(utility: R2DTUtility) -> Floats:
    """The nearest position that the search allows."""
    logs = *logs_of(utility.efficacy), *logs_of(utility.toxicity)
    return np.clip([*logs, utility.k_efficacy, utility.k_toxicity], LOWEST, HIGHEST)


def utility_at(position: Floats, answers: Answers) -> R2DTUtility:
    efficacy = Attitude(answers.efficacy.reference, *np.exp(position[:3]))
    toxicity = Attitude(answers.toxicity.reference, *np.exp(position[3:6]))
    return R2DTUtility(efficacy, toxicity, *position[6:])


class _Curves:
    """One outcome's value function, with a row for each position."""

    def __init__(self, logs: Floats, reference: float, direction: int) -> None:
        self.aversion, self.gain_power, self.loss_power = np.exp(logs).T[:, :, None]
        self.reference, self.direction = reference, direction
        ends = self.value(np.array([0.0, 1.0])[::direction])
        self.worst, self.span = ends[:, :1], np.diff(ends)

    def value(self, rate: Floats) -> Floats:
        gain = self.direction * (rate - self.reference)
        loss = self.aversion * np.maximum(-gain, 0) ** self.loss_power
        return np.maximum(gain, 0) ** self.gain_power - loss

    def marginal(self, rate: Floats) -> Floats:
        return (self.value(rate) - self.worst) / self.span

    def rate_worth(self, value: Floats) -> Floats:
        gain = np.maximum(value, 0) ** (1 / self.gain_power)
        loss = (np.maximum(-value, 0) / self.aversion) ** (1 / self.loss_power)
        return self.reference + self.direction * (gain - loss)


class Misses:
    """How far each of an interview's answers is from what a position predicts."""

    def __init__(self, answers: Answers) -> None:
        parts = [getattr(answers, outcome) for outcome in OUTCOMES]
        self.given = answers.given()
        self._references = [part.reference for part in parts]
        self._lotteries = [
            np.array([[*each.between, each.chance] for each in part.lotteries]).T for part in parts
        ]
        self._trade_offs = np.reshape(answers.trade_offs, (-1, 4)).T

    def __call__(self, position: Floats) -> Floats:
        return self._at(position[None])[0]

    def slopes(self, position: Floats) -> Floats:
        """How each answer (a row) moves with each coordinate (a column)."""
        nudges = NUDGE * np.eye(len(position))
        above, below = np.split(self._at(position + np.vstack([nudges, -nudges])), 2)
        return (above - below).T / (2 * NUDGE)

    def _at(self, positions: Floats) -> Floats:
        efficacy = _Curves(positions[:, :3], self._references[0], 1)
        toxicity = _Curves(positions[:, 3:6], self._references[1], -1)
        lotteries = zip((efficacy, toxicity), self._lotteries, strict=True)
        predicted = [
            curves.rate_worth(chance * curves.value(first) + (1 - chance) * curves.value(second))
            for curves, (first, second, chance) in lotteries
        ]
        predicted.append(self._matching_toxicity(efficacy, toxicity, positions[:, 6:]))
        return np.hstack(predicted) - self.given

    def _matching_toxicity(self, efficacy: _Curves, toxicity: _Curves, weights: Floats) -> Floats:
        first_efficacy, first_toxicity, second_efficacy, answer = self._trade_offs
        k = weights.T[:, :, None]
        target = join(efficacy.marginal(first_efficacy), toxicity.marginal(first_toxicity), *k)
        worst, best = (join(efficacy.marginal(second_efficacy), end, *k) for end in np.arange(2.0))
        needed = (target - worst) / np.maximum(best - worst, 1e-12)
        possible = needed.clip(0, 1)
        rate = toxicity.rate_worth(toxicity.worst + possible * toxicity.span)
        # An answer of 100% means "at any toxicity", so a prediction beyond it is no miss.
        # For other answers the miss keeps growing, which shows the search the way back.
        beyond = np.where(answer == 1, np.minimum(possible - needed, 0), possible - needed)
        return rate + np.where((answer == 0) & (beyond < 0), 0, beyond)
