"""Store each design's decisions in a simulation, so that later ones can replay them.

Deciding is the costly part. The patients follow from the seed, so stored decisions serve any
measures, and any company of other designs.
"""

import dataclasses
import sys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from r2dt.designs.dose_finder import DoseFinder
from r2dt.scenario import Scenario
from r2dt.simulation.store import Store, digest
from r2dt.values import Integers

MAX_DECISION_BYTES = 400_000_000  # a larger simulation is not stored, which bounds the memory


@dataclasses.dataclass(frozen=True)
class Replay:
    """Decisions by the design's position, as (cohort, 3, scenario, trial) arrays."""

    known: dict[int, Integers]
    wanted: dict[int, Integers]  # for the simulation to fill in

    def __getitem__(self, trials: range) -> "Replay":
        known, wanted = (
            {index: each[..., trials.start : trials.stop] for index, each in group.items()}
            for group in (self.known, self.wanted)
        )
        return Replay(known, wanted)

    def __setitem__(self, trials: range, part: "Replay") -> None:
        for index, decisions in part.wanted.items():
            self.wanted[index][..., trials.start : trials.stop] = decisions


@contextmanager
def replaying(
    store: Store | None,
    designs: Sequence[DoseFinder],
    scenarios: Mapping[str, Scenario],
    trials: int,
    seed: int,
    independent: bool,
) -> Iterator[Replay]:
    """Offer the decisions that are stored, and store the rest once the simulation has made them."""
    replay = Replay({}, {})
    if store is None:
        yield replay
        return
    shape = len(designs[0].trial.sample_sizes), 3, len(scenarios), trials
    keys = {}
    if len(designs) * np.prod(shape, dtype=float) <= MAX_DECISION_BYTES:
        keys = _keys(designs, scenarios, trials, seed, independent)

    def missing() -> list[int]:
        for index in keys.keys() - replay.known.keys():
            if (stored := store.get(keys[index])) is not None:
                replay.known[index] = np.frombuffer(zlib.decompress(stored), np.int8).reshape(shape)
        return [index for index in keys if index not in replay.known]

    with store.claim([keys[index] for index in missing()]):
        # Look again: whoever held the claim has stored what they made.
        replay.wanted.update({index: np.empty(shape, np.int8) for index in missing()})
        yield replay
        for index, decisions in replay.wanted.items():
            store.put(keys[index], zlib.compress(decisions.tobytes(), 1))
    store.tally.update(reused=len(replay.known), simulated=len(designs) - len(replay.known))


def _keys(
    designs: Sequence[DoseFinder],
    scenarios: Mapping[str, Scenario],
    trials: int,
    seed: int,
    independent: bool,
) -> dict[int, str]:
    keys = {}
    with suppress(_ForeignCode):
        # A scenario's name matters only when it picks the patients.
        names = list(scenarios) if independent else None
        setting = digest(_describe(list(scenarios.values())), names, int(trials), int(seed))
        for index, design in enumerate(designs):
            with suppress(_ForeignCode):
                keys[index] = digest("decisions", _describe(design), setting)
    return keys


class _ForeignCode(Exception):
    """Behaviour from outside the package could change with no change to a key."""


def _describe(value: object) -> object:
    """All that a value holds, in plain terms."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return _describe(value.tolist())
    if isinstance(value, tuple | list) and kind in (tuple, list):
        return [_describe(each) for each in value]
    home = sys.modules.get(kind.__module__) if kind.__module__.startswith("r2dt.") else None
    if getattr(home, kind.__name__, None) is kind and dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return kind.__module__, kind.__name__, {k: _describe(v) for k, v in fields.items()}
    raise _ForeignCode
