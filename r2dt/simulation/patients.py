"""Simulated patients who can be given any dose, so that designs meet the same people.

A latent patient is two uniform numbers. They respond to a dose if the first is below its chance of
efficacy, and have a toxicity if the second is below its chance of toxicity. The numbers depend only
on the seed, the trial's number and the patient's place in the queue.
"""

import hashlib
from collections.abc import Mapping

import numpy as np

from r2dt.scenario import Scenario
from r2dt.values import Flags, Floats, Integers


class LatentPatients:
    """The patients of a range of trials in each scenario.

    Scenarios share their patients unless ``independent``, when each name has its own.
    """

    def __init__(
        self, scenarios: Mapping[str, Scenario], trials: range, seed: int, independent: bool = False
    ) -> None:
        self._trials, self._seed = trials, seed
        hashes = (hashlib.sha256(name.encode()).digest()[:8] for name in scenarios)
        self._streams = [1 + int.from_bytes(each) for each in hashes] if independent else [0]
        self._efficacy = np.array([scenario.efficacy for scenario in scenarios.values()])
        self._toxicity = np.array([each.toxicity_given_efficacy() for each in scenarios.values()])

    def _uniforms(self, stream: int, patient: int) -> Floats:
        bits = np.random.PCG64(np.random.SeedSequence(self._seed, spawn_key=(patient, stream)))
        bits.advance(2 * self._trials.start)
        return np.random.Generator(bits).random((len(self._trials), 2))

    def treat(self, patient: int, doses: Integers) -> tuple[Flags, Flags]:
        """One patient's response and toxicity, for dose positions shaped (..., scenario, trial)."""
        uniforms = np.stack([self._uniforms(stream, patient) for stream in self._streams])
        scenario = np.arange(len(self._efficacy))[:, None]
        responds = uniforms[..., 0] < self._efficacy[scenario, doses]
        return responds, uniforms[..., 1] < self._toxicity[scenario, responds.view(np.int8), doses]
