"""Follow one simulated trial, with every decision explained."""

import numpy as np

from r2dt.designs.decision import Decision
from r2dt.designs.dose_finder import DoseFinder
from r2dt.limits import DEFAULT_SEED
from r2dt.scenario import Scenario
from r2dt.simulation.many_trials import check_run, check_whole
from r2dt.simulation.patients import LatentPatients
from r2dt.trial import LETTERS


def follow_trial(
    design: DoseFinder, scenario: Scenario, seed: int = DEFAULT_SEED, number: int = 0
) -> dict[str, Decision]:
    """Run one simulated trial: the outcomes so far, and the decision, after each cohort.

    It is trial ``number``, counting from 0, of those that :func:`simulate` runs with this seed.
    """
    trial = design.trial
    scenario.check_fits(trial)
    check_run(1, seed)
    check_whole("number", number, 0)
    patients = LatentPatients({"": scenario}, range(number, number + 1), seed)
    letter_of = {outcome: letter for letter, outcome in LETTERS.items()}
    outcomes, index, treated, steps = "", trial.start_index, 0, {}
    for size in trial.sample_sizes:
        cohort = [patients.treat(place, np.array([[index]])) for place in range(treated, size)]
        letters = "".join(letter_of[responds.item(), toxic.item()] for responds, toxic in cohort)
        outcomes, treated = f"{outcomes} {index + 1}{letters}".strip(), size
        # "1NNE" is dose 1, then a letter a patient: Neither outcome, Efficacy, Toxicity or Both.
        # `decide` fits the posterior and calls `choose`.
        steps[outcomes] = decision = design.decide(outcomes)
        if decision.next_dose is None or decision.complete:
            break
        index = trial.doses.index(decision.next_dose)
    return steps
