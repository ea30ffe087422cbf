"""What a safety committee should hear before it follows a design's advice.

Each function looks at one trial's counts and at one row of the choices.
"""

from collections.abc import Iterator

import numpy as np

from r2dt.designs.choices import NO_DOSE, Choices, highest
from r2dt.stopping import ROUNDING
from r2dt.trial import Counts, Trial

NEAR_TIE = 0.005
NEAR_CUTOFF = 0.01


def near_tie(trial: Trial, counts: Counts, choices: Choices, row: int) -> list[str]:
    scores = choices.ranking()[row]
    ranked = [index for index in np.argsort(-scores) if choices.remaining[row, index]]
    if choices.dose[row] == NO_DOSE or not counts.patients.any() or len(ranked) < 2:
        return []
    first, second = ranked[:2]
    if scores[first] - scores[second] >= NEAR_TIE:
        return []
    kind = "utility" if np.array_equal(scores, choices.scores[row]) else "optimistic utility"
    return [
        f"The best two doses are nearly tied: {trial.labels[first]} has {kind} "
        f"{scores[first]:.4f} and {trial.labels[second]} has {scores[second]:.4f}."
    ]


def excluded_dose(
    trial: Trial, counts: Counts, choices: Choices, row: int, *, toxic: bool
) -> list[str]:
    """A dose that is given though excluded: for toxicity, or else on some other ground."""
    given, fails = choices.dose[row], choices.verdict.fails
    if given == NO_DOSE or choices.remaining[row, given]:
        return []
    grounds = " and ".join(g.replace("_", " ") for g in fails if fails[g][row, given])
    if ("toxicity" in grounds) != toxic:
        return []
    started = counts.patients.any()
    cause = "the rules on moving between doses" if started else "the choice of starting dose"
    return [
        f"{trial.labels[given]} is itself excluded ({grounds or 'by a safeguard'}); "
        f"it is given only because of {cause}."
    ]


def above_excluded_dose(trial: Trial, choices: Choices, row: int) -> list[str]:
    given, toxic = choices.dose[row], choices.verdict.fails.get("high_toxicity")
    if given == NO_DOSE or toxic is None or not toxic[row, :given].any():
        return []
    below = ", ".join(trial.labels[index] for index in np.flatnonzero(toxic[row, :given]))
    return [
        f"{trial.labels[given]} lies above a dose excluded for toxicity ({below}); "
        "never_above_toxic would prevent this."
    ]


def above_the_limit(trial: Trial, counts: Counts, given: int, limit: float) -> list[str]:
    over = np.flatnonzero(counts.toxicity_rates()[: max(given, 0)] > limit + ROUNDING)
    if not len(over):
        return []
    known = counts.known("toxicity")
    seen = " and ".join(f"{trial.labels[i]} ({counts.toxicities[i]} of {known[i]})" for i in over)
    return [
        f"{trial.labels[given]} escalates past {seen}, where the observed toxicity is above "
        f"the limit of {limit:g}."
    ]


def about_next_dose(trial: Trial, counts: Counts, given: int, limit: float) -> Iterator[str]:
    known = counts.known("toxicity")[given]
    if known >= 3 and counts.toxicities[given] > known * max(limit, 0.5):
        yield (
            f"{counts.toxicities[given]} of the {known} patients at {trial.labels[given]} have had "
            "a toxicity; review them before that dose is given again."
        )
    latest = int(highest(counts.patients > 0) if counts.current is None else counts.current)
    untried = [trial.labels[i] for i in range(latest + 1, given) if not counts.patients[i]]
    if untried and latest != NO_DOSE:
        yield f"The rise to {trial.labels[given]} skips {' and '.join(untried)}, as yet untried."


def about_selection(trial: Trial, counts: Counts, given: int, limit: float) -> Iterator[str]:
    if not counts.patients[given]:
        yield f"No patient has received the selected dose, {trial.labels[given]}."
    elif counts.toxicity_rates()[given] > limit + ROUNDING:
        yield (
            f"{counts.toxicities[given]} of the {counts.known('toxicity')[given]} patients at the "
            f"selected dose, {trial.labels[given]}, had a toxicity: over the limit of {limit:g}."
        )


def near_cutoffs(trial: Trial, choices: Choices, row: int) -> list[str]:
    verdict = choices.verdict
    return [
        f"The chance of {ground.replace('_', ' ')} at {trial.labels[index]} is "
        f"{verdict.chances[ground][row, index]:.3f}, within {NEAR_CUTOFF:g} of its cut-off of "
        f"{cutoff:g}, so that test could easily have gone the other way."
        for ground, cutoff in verdict.cutoffs.items()
        if cutoff < 1  # a p of 0 turns the test off
        for index in np.flatnonzero(abs(verdict.chances[ground][row] - cutoff) <= NEAR_CUTOFF)
    ]
