"""Settle most simulated decisions from a sketch of the posterior, and find the close calls.

This is safe only where we know how a decision depends on the posterior. Types are therefore
matched exactly: a subclass may do anything, so it always gets the accurate posterior.
"""

import numpy as np

from r2dt.designs.choices import Choices
from r2dt.designs.dose_finder import DoseFinder
from r2dt.designs.model_based import Design
from r2dt.models.logistic import LogisticPrior
from r2dt.models.posterior import Posterior
from r2dt.stopping import Admissibility, UtilityAdmissibility, UtilityStop
from r2dt.trial import Counts
from r2dt.utility import EffToxContour, EffToxU, R2DTUtility, Utility
from r2dt.values import Flags, Floats

# How far a sketch's answers may lie from the accurate ones. The benchmark measures both.
EXPECTATION_ERROR = 5e-5
CHANCE_ERROR = 2e-4
MOST_DOSES = 4  # with more, so few trials share an allocation that a sketch is slower
FEWEST_DATA_SETS = 3_000  # and so it is with fewer than this to decide at once


def can_screen(design: DoseFinder, data_sets: int) -> bool:
    """Whether a sketch is of use to a design, and :func:`close_calls` knows all that it does."""
    return (
        data_sets >= FEWEST_DATA_SETS
        and type(design) is Design
        and all(rule.may_be_screened for rule in design.added_rules())
        and len(design.trial.doses) <= MOST_DOSES
        and type(design.utility) in (R2DTUtility, EffToxU, EffToxContour)
        and type(design.stopping) in (Admissibility, UtilityAdmissibility, UtilityStop)
        and LogisticPrior in (type(design.prior.efficacy), type(design.prior.toxicity))
    )


def sketch(design: DoseFinder, counts: Counts) -> Posterior:
    """The design's posterior for each row of counts, to within the errors above."""
    efficacy, toxicity = (
        model.sketch if type(model) is LogisticPrior else model.update
        for model in (design.prior.efficacy, design.prior.toxicity)
    )
    given = design.trial, counts.patients
    return Posterior.of(efficacy(*given, counts.responses), toxicity(*given, counts.toxicities))


def close_calls(design: DoseFinder, choices: Choices, sketched: Posterior) -> Flags:
    """Flag the choices that the accurate posterior might change."""
    verdict = choices.verdict
    close = np.zeros_like(verdict.excluded)
    for ground, chances in verdict.chances.items():
        close |= np.abs(chances - verdict.cutoffs[ground]) <= CHANCE_ERROR

    # Only the best dose's rivals matter, unless an added rule picks again among the others.
    picked_again = (choices.dose != choices.best) | (choices.selection() != choices.best)
    low, high = _score_range(design.utility, choices.scores, sketched)
    for dose, rival in zip(*np.triu_indices(close.shape[1], 1), strict=True):
        overlap = (low[:, dose] <= high[:, rival]) & (low[:, rival] <= high[:, dose])
        matters = (choices.best == dose) | (choices.best == rival) | picked_again
        both_remain = choices.remaining[:, dose] & choices.remaining[:, rival]
        close[:, dose] |= overlap & matters & both_remain
    return close.sum(axis=1) > 0


def _score_range(utility: Utility, scores: Floats, sketched: Posterior) -> tuple[Floats, Floats]:
    """The least and the most that each accurate score can be."""
    error = EXPECTATION_ERROR
    if isinstance(utility, EffToxContour):
        # A desirability is no expectation, and can magnify an error in the means.
        efficacy, toxicity = sketched.efficacy.mean(), sketched.toxicity.mean()
        return (
            utility((efficacy - error).clip(0, 1), (toxicity + error).clip(0, 1)),
            utility((efficacy + error).clip(0, 1), (toxicity - error).clip(0, 1)),
        )
    if isinstance(utility, R2DTUtility):
        sides = utility.efficacy, utility.toxicity
        if not all(0.5 <= p <= 2 for side in sides for p in (side.gain_power, side.loss_power)):
            error = CHANCE_ERROR  # the utility is nearly a step, so its expectation is a chance
    return scores - error, scores + error
