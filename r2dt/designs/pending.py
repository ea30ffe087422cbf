"""Outcomes that are still awaited: try every way that they could turn out."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from r2dt.designs.choices import NO_DOSE, Choices
from r2dt.designs.decision import Awaited
from r2dt.trial import Counts, Trial

MAX_ENDINGS = 20_000


def endings(counts: Counts) -> Counts | None:
    """The distinct counts that the pending outcomes could give, stacked; None if too many."""
    # For each dose: what its pending patients could add to responses, toxicities and both.
    additions = [{(0, 0, 0)} for _ in counts.patients]
    for dose, efficacy, toxicity in counts.pending:
        options = product(*([0, 1] if seen is None else [seen] for seen in (efficacy, toxicity)))
        additions[dose] = {
            (responses + e, toxicities + t, both + e * t * (counts.both is not None))
            for (e, t), (responses, toxicities, both) in product(options, additions[dose])
        }
        if prod(map(len, additions)) > MAX_ENDINGS:
            return None
    responses, toxicities, both = np.array(list(product(*additions))).transpose(2, 0, 1)
    stack = replace(counts.settled(), patients=counts.patients)[np.newaxis][[0] * len(both)]
    return replace(
        stack,
        responses=stack.responses + responses,
        toxicities=stack.toxicities + toxicities,
        both=None if stack.both is None else stack.both + both,
    )


def look_ahead(trial: Trial, counts: Counts, choose: Callable[[Counts], Choices]) -> Awaited:
    """What is pending, and the decisions that it could lead to."""
    possible: list[float | None] = []
    if stack := endings(counts):
        possible = [None if d == NO_DOSE else trial.doses[d] for d in np.unique(choose(stack).dose)]
    efficacy, toxicity = (counts.patients - counts.known(name) for name in ("efficacy", "toxicity"))
    return Awaited(tuple(efficacy.tolist()), tuple(toxicity.tolist()), tuple(possible))


def describe(awaited: Awaited, trial: Trial, dose: float | None) -> tuple[list[str], list[str]]:
    """A sentence to follow the decision's reason, and a warning if waiting could change it."""
    count = sum(awaited.efficacy) + sum(awaited.toxicity)
    lead = "1 outcome is pending" if count == 1 else f"{count} outcomes are pending"
    if awaited.possible_doses == (dose,):
        return [f"{lead}, and every possible result gives this same decision."], []
    provisional = [f"{lead}, so this decision is provisional."]
    if not awaited.possible_doses:
        return provisional, [f"{lead}, with too many possible results to try; wait for more."]
    names = ("no dose" if each is None else trial.label(each) for each in awaited.possible_doses)
    return provisional, [
        f"The pending outcomes could change the decision: once they are known it will be "
        f"{' or '.join(names)}. Wait for them if you can."
    ]
