"""Decisions that an earlier simulation made, and room for those that this one should record."""

from dataclasses import dataclass
from typing import ClassVar

from r2dt import _forwarded as tools
from r2dt.values import Integers


@dataclass(frozen=True)
class Replay:
    """Decisions by the design's position, as (cohort, 3, scenario, trial) arrays."""

    known: dict[int, Integers]
    wanted: dict[int, Integers]  # for the simulation to fill in

    default_store: ClassVar["tools.Store | None"] = None  # the builder sets it in its kernels

    def __getitem__(self, trials: range) -> "Replay":
        known, wanted = (
            {index: each[..., trials.start : trials.stop] for index, each in group.items()}
            for group in (self.known, self.wanted)
        )
        return Replay(known, wanted)

    def __setitem__(self, trials: range, part: "Replay") -> None:
        for index, decisions in part.wanted.items():
            self.wanted[index][..., trials.start : trials.stop] = decisions
