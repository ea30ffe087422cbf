"""How closely rough answers fix each parameter.

An answer's standard deviation is that of its rounding, or the answers' scatter about the fit if
that is larger. The slopes of the answers carry it to the parameters. A range is two standard
errors either way, on the log scale for all but the weights, so it is a guide and not a bound.
"""

from dataclasses import dataclass

import numpy as np

from r2dt.elicitation.answers import OUTCOMES, Answers
from r2dt.elicitation.joint_fit import UNKNOWNS, scatter
from r2dt.elicitation.prediction import Misses, position_of
from r2dt.utility import R2DTUtility

COMPARED = 0.1  # the loss ratio weighs a loss of this size against a gain of this size


@dataclass(frozen=True)
class Range:
    """A quantity's estimate and range, and the index of the answer on which it rests most."""

    estimate: float
    low: float
    high: float
    rests_on: int


def parameter_ranges(utility: R2DTUtility, answers: Answers, rounding: float) -> dict[str, Range]:
    """The range of each fitted parameter, and of each outcome's loss ratio."""
    misses, position = Misses(answers), position_of(utility)
    # An open-ended answer limits the weights on one side only, so it must not narrow a range.
    definite = ~answers.open_ended()
    slopes = misses.slopes(position) * definite[:, None]
    deviation = max(rounding / np.sqrt(12), scatter(misses(position)[definite]))
    # The tiny constant gives a huge range, and not an error, to what no answer bears on.
    variance = np.linalg.inv(slopes.T @ slopes + 1e-12 * np.eye(UNKNOWNS))

    def around(centre: float, gradient: np.ndarray, *, logged: bool = True) -> Range:
        reach = 2 * deviation * np.sqrt(abs(gradient @ variance @ gradient))
        ends = centre + np.array([0, -reach, reach])
        estimate, low, high = np.exp(ends.clip(-700, 700)) if logged else ends.clip(0, 1)
        influence = np.abs(slopes @ variance @ gradient)
        return Range(float(estimate), float(low), float(high), int(influence.argmax()))

    axes, ranges = np.eye(UNKNOWNS), {}
    for outcome, first in zip(OUTCOMES, (0, 3), strict=True):
        for index, name in enumerate(("loss_aversion", "gain_power", "loss_power"), first):
            ranges[f"{outcome}_{name}"] = around(position[index], axes[index])
        gain, loss = np.exp(position[first + 1 : first + 3]) * np.log(COMPARED)
        gradient = np.array([1, -gain, loss]) @ axes[first : first + 3]
        ranges[f"{outcome}_loss_ratio"] = around(position[first] + loss - gain, gradient)
    for index, outcome in enumerate(OUTCOMES, 6):
        ranges[f"k_{outcome}"] = around(position[index], axes[index], logged=False)
    return ranges
