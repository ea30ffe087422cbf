"""Fit all eight unknowns to all the answers at once, by bounded least squares."""

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from r2dt.elicitation.answers import OUTCOMES, Answers
from r2dt.elicitation.attitude import EXACT, first_guess
from r2dt.elicitation.prediction import HIGHEST, LOWEST, Misses, utility_at
from r2dt.elicitation.weights import equations, solve_weights
from r2dt.utility import R2DTUtility
from r2dt.values import Floats

UNKNOWNS = 8
USUAL_POWERS = 0.3, 2.0
USUAL_AVERSIONS = 0.2, 10.0
USUAL_LOGS = np.log([USUAL_AVERSIONS, USUAL_POWERS, USUAL_POWERS] * 2).T
STRAY = 0.25  # a log this far outside its usual range costs as much as one typical miss
MILD = np.array([*np.log([1.5, 0.8, 0.8] * 2), 0.3, 0.3])


def fit_together(answers: Answers) -> R2DTUtility:
    """The utility whose answers are nearest to those given, of which some must be spare.

    Least squares alone would follow one rough answer to any extreme. So a power or a loss
    aversion outside its usual range is pulled back, in proportion to the answers' scatter.
    Answers that agree exactly feel no pull.
    """
    logs = [first_guess(getattr(answers, outcome), outcome) for outcome in OUTCOMES]
    # This refuses trade-offs that could not fix the weights, whatever the attitudes prove to be.
    typical = utility_at(MILD, answers)
    solve_weights(typical.efficacy, typical.toxicity, answers.trade_offs, smallest=1e-12)
    guess = np.concatenate([*logs, MILD[6:]]).clip(LOWEST, HIGHEST)
    guessed = utility_at(guess, answers)  # its attitudes give a first guess at the weights
    sides = equations(guessed.efficacy, guessed.toxicity, answers.trade_offs)
    guess[6:] = np.linalg.lstsq(*sides)[0].clip(0, 1)

    misses = Misses(answers)
    best = _best(misses, [guess, MILD], pull=0)
    spread = scatter(misses(best))
    if spread > EXACT and _unusual(best).any():
        best = _best(misses, [best, MILD], pull=spread / STRAY)
    return utility_at(best, answers)


def scatter(misses: Floats) -> float:
    """The standard deviation of an answer, judged from the spare ones; 0 if there are none."""
    spare = len(misses) - UNKNOWNS
    return float(np.sqrt(misses @ misses / spare)) if spare > 0 else 0.0


def _unusual(position: Floats) -> Floats:
    return position[:6] - position[:6].clip(*USUAL_LOGS)


def _best(misses: Misses, starts: list[Floats], pull: float) -> Floats:
    def costs(position: Floats) -> Floats:
        return np.concatenate([misses(position), pull * _unusual(position)])

    def slopes(position: Floats) -> Floats:
        pulled = pull * (_unusual(position) != 0)[:, None] * np.eye(6, UNKNOWNS)
        return np.vstack([misses.slopes(position), pulled])

    def search(start: Floats) -> OptimizeResult:
        inside = start.clip(LOWEST + 1e-9, HIGHEST - 1e-9)
        return least_squares(
            costs, inside, slopes, bounds=(LOWEST, HIGHEST), ftol=1e-7, gtol=1e-14, max_nfev=60
        )

    return min(map(search, starts), key=lambda fit: fit.cost).x
