r"""Solve the trade-offs for the weights of the joint utility.

Two equally good points give an equation that is linear in the weights. With :math:`\Delta` the
difference between the points and :math:`w = u_E u_T`,

.. math:: k_E (\Delta u_E - \Delta w) + k_T (\Delta u_T - \Delta w) = -\Delta w.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from r2dt.elicitation.answers import (
    TOLERANCE,
    AnswerError,
    TradeOff,
    predicted_trade_off,
    trade_off_question,
)
from r2dt.utility import Attitude, R2DTUtility
from r2dt.values import Floats

ROUNDING = 1e-3  # a weight this far outside [0, 1] is taken to be on the boundary
# One question near each corner whose utility is a weight, so that each mostly fixes its own.
FAR_APART = [((0.2, 0.1), (0.3, 0.5)), ((0.6, 0.6), (0.9, 0.7))]


def fit_weights(
    efficacy: Attitude, toxicity: Attitude, trade_offs: Sequence[TradeOff]
) -> R2DTUtility:
    """The utility with these attitudes whose weights best meet the trade-offs."""
    weights = solve_weights(efficacy, toxicity, trade_offs)
    if np.abs(weights - weights.clip(0, 1)).max() > ROUNDING:
        raise AnswerError(
            ("trade_offs",),
            f"together these give the weights k_efficacy = {weights[0]:.3g} and k_toxicity = "
            f"{weights[1]:.3g}, but each must lie between 0 and 1. {_again(*trade_offs)}",
        )
    return R2DTUtility(efficacy, toxicity, *weights.clip(0, 1))


def solve_weights(efficacy: Attitude, toxicity: Attitude, trade_offs: Sequence[TradeOff]) -> Floats:
    """The two weights, which lie outside [0, 1] if the answers force them to."""
    if len(trade_offs) < 2:
        raise AnswerError(("trade_offs",), f"two weights need two trade-offs. {_also(trade_offs)}")
    for index, ((e1, t1), (e2, t2)) in enumerate(trade_offs):
        if (e2 - e1) * (t2 - t1) <= 0:
            cause = "these points cannot be traded: the more effective must also be the more toxic"
            raise AnswerError(("trade_offs", index), f"{cause}. {_again(trade_offs[index])}")

    points = np.array(trade_offs)
    u_efficacy = efficacy.marginal(points[..., 0], rising=True)
    u_toxicity = toxicity.marginal(points[..., 1], rising=False)
    delta_e, delta_t, delta_w = (
        np.diff(u) for u in (u_efficacy, u_toxicity, u_efficacy * u_toxicity)
    )
    equations = np.hstack([delta_e - delta_w, delta_t - delta_w])
    lengths = np.linalg.norm(equations, axis=1, keepdims=True).clip(1e-300)
    weights, _, rank, _ = np.linalg.lstsq(equations / lengths, -delta_w / lengths, rcond=1e-4)
    if rank < 2:
        raise AnswerError(
            ("trade_offs", len(trade_offs) - 1),
            "this says the same about the weights as trade-off 1, so they cannot be told apart. "
            + _also(trade_offs),
        )

    weights = weights.ravel()
    if len(trade_offs) == 2:
        return weights

    # Spare answers are fitted in the units of the question, which the equations distort.
    def misses(k: Floats) -> list[float]:
        utility = R2DTUtility(efficacy, toxicity, *k)
        return [predicted_trade_off(pair, utility) - pair[1][1] for pair in trade_offs]

    starts = weights.clip(0.001, 0.999), np.array([0.3, 0.3])
    fits = [least_squares(misses, k, bounds=(0, 1), xtol=1e-12, gtol=1e-14) for k in starts]
    best = min(fits, key=lambda fit: fit.cost)
    on_the_edge = np.abs(best.x - 0.5).max() > 0.5 - ROUNDING
    forced_out = np.abs(weights - 0.5).max() > 0.5 + ROUNDING and np.abs(best.fun).max() > TOLERANCE
    return weights if on_the_edge and forced_out else best.x


def _again(*trade_offs: TradeOff) -> str:
    return "Ask again: " + " and ".join(f'"{trade_off_question(pair)}"' for pair in trade_offs)


def _also(asked: Sequence[TradeOff]) -> str:
    points = [point for pair in asked for point in pair]
    fresh = next((pair for pair in FAR_APART if pair[0] not in points), FAR_APART[-1])
    return f'Ask about other rates, such as: "{trade_off_question(fresh)}"'
