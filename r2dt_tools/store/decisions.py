"""Store each design's decisions in a simulation, so that later ones can replay them.

Deciding is the costly part. The patients follow from the seed, so stored decisions serve any
measures, and any company of other designs.
"""

import dataclasses
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from r2dt.designs.dose_finder import DoseFinder
from r2dt.numerics.remembering import is_own
from r2dt.scenario import Scenario
from r2dt.simulation.replay import Replay
from r2dt_tools.store.folder import Store, digest

MAX_DECISION_BYTES = 400_000_000  # a larger simulation is not stored, which bounds the memory


@contextmanager
def replaying(
    store: Store | str | Path,
    designs: Sequence[DoseFinder],
    scenarios: Mapping[str, Scenario],
    trials: int,
    seed: int,
    independent: bool,
) -> Iterator[Replay]:
    """Offer the decisions that are stored, and store the rest once the simulation has made them."""
    replay, store = Replay({}, {}), store if isinstance(store, Store) else Store(store)
    shape = len(designs[0].trial.sample_sizes), 3, len(scenarios), trials
    truths, keys = list(scenarios.values()), {}
    # A user's own code could change with no change to a key, so whatever holds any has none.
    if len(designs) * np.prod(shape, dtype=float) <= MAX_DECISION_BYTES and is_own(truths):
        names = list(scenarios) if independent else None  # they matter only if they pick patients
        setting = digest("decisions", _describe(truths), names, int(trials), int(seed))
        keys = {i: digest(_describe(d), setting) for i, d in enumerate(designs) if is_own(d)}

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


def _describe(value: object) -> object:
    """All that a value holds, in plain terms."""
    if isinstance(value, tuple | list):
        return [_describe(each) for each in value]
    if dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return str(type(value)), {name: _describe(each) for name, each in fields.items()}
    return value
