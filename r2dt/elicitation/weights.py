r"""Solve the trade-offs for the weights of the joint utility.

Two equally good points give an equation that is linear in the weights. With :math:`\Delta` the
difference between the points and :math:`w = u_E u_T`,

.. math:: k_E (\Delta u_E - \Delta w) + k_T (\Delta u_T - \Delta w) = -\Delta w.
"""

from collections.abc import Sequence

import numpy as np

from r2dt.elicitation.answers import AnswerError, TradeOff, leeway, trade_off_question
from r2dt.utility import Attitude, R2DTUtility
from r2dt.values import Floats

ROUNDING = 1e-3  # a weight this far outside [0, 1] is taken to be on the boundary
# One question near each corner whose utility is a weight, so that each mostly fixes its own.
FAR_APART = [((0.2, 0.1), (0.3, 0.5)), ((0.6, 0.6), (0.9, 0.7))]


def fit_weights(
    efficacy: Attitude, toxicity: Attitude, trade_offs: Sequence[TradeOff]
) -> R2DTUtility:
    """The utility with these attitudes whose weights solve two trade-offs."""
    weights = solve_weights(efficacy, toxicity, trade_offs)
    if np.abs(weights - weights.clip(0, 1)).max() > ROUNDING:
        raise AnswerError(
            ("trade_offs",),
            f"together these give the weights k_efficacy = {weights[0]:.3g} and k_toxicity = "
            f"{weights[1]:.3g}, but each must lie between 0 and 1. {_again(*trade_offs)}",
        )
    return R2DTUtility(efficacy, toxicity, *weights.clip(0, 1))


def solve_weights(
    efficacy: Attitude, toxicity: Attitude, trade_offs: Sequence[TradeOff], smallest: float = 1e-4
) -> Floats:
    """The two weights, which lie outside [0, 1] if the answers force them to.

    Equations that differ by a smaller share than ``smallest`` are refused as saying the same.
    """
    if len(trade_offs) < 2:
        raise AnswerError(("trade_offs",), f"two weights need two trade-offs. {_also(trade_offs)}")
    slack = leeway([pair[1][1] for pair in trade_offs], needed=2)
    for index, ((e1, t1), (e2, t2)) in enumerate(trade_offs):
        if e1 == e2 or np.sign(e2 - e1) * (t2 - t1) <= -slack:
            cause = (
                "these points cannot be traded: the more effective must also be the more toxic. "
                "The answer is a whole rate of toxicity, and not a rise"
            )
            raise AnswerError(("trade_offs", index), f"{cause}. {_again(trade_offs[index])}")
    weights, _, rank, _ = np.linalg.lstsq(*equations(efficacy, toxicity, trade_offs), smallest)
    if rank < 2:
        raise AnswerError(
            ("trade_offs", len(trade_offs) - 1),
            "this says the same about the weights as the first trade-off, so they cannot be told "
            "apart. " + _also(trade_offs),
        )
    return np.asarray(weights, dtype=float)


def equations(
    efficacy: Attitude, toxicity: Attitude, trade_offs: Sequence[TradeOff]
) -> tuple[Floats, Floats]:
    points = np.array(trade_offs)
    u_efficacy = efficacy.marginal(points[..., 0], rising=True)
    u_toxicity = toxicity.marginal(points[..., 1], rising=False)
    delta_e, delta_t, delta_w = (
        np.diff(u) for u in (u_efficacy, u_toxicity, u_efficacy * u_toxicity)
    )
    left = np.hstack([delta_e - delta_w, delta_t - delta_w])
    lengths = np.linalg.norm(left, axis=1, keepdims=True).clip(1e-300)
    return left / lengths, (-delta_w / lengths).ravel()


def _again(*trade_offs: TradeOff) -> str:
    return "Ask again: " + " and ".join(f'"{trade_off_question(pair)}"' for pair in trade_offs)


def _also(asked: Sequence[TradeOff]) -> str:
    points = [point for pair in asked for point in pair]
    fresh = next((pair for pair in FAR_APART if pair[0] not in points), FAR_APART[-1])
    return f'Ask about other rates, such as: "{trade_off_question(fresh)}"'
