"""Decisions that an earlier simulation made, and room for those that this one should record."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from r2dt.values import Integers

if TYPE_CHECKING:
    from r2dt._forwarded import Store


@dataclass(frozen=True)
class Replay:
    """Decisions by the design's position, as (cohort, 3, scenario, trial) arrays."""

    known: dict[int, Integers]
    wanted: dict[int, Integers]  # for the simulation to fill in

    default_store: ClassVar["Store | None"] = None  # set by the book's builder in its kernels

    def __getitem__(self, trials: range) -> "Replay":
        known, wanted = (
            {index: each[..., trials.start : trials.stop] for index, each in group.items()}
            for group in (self.known, self.wanted)
        )
        return Replay(known, wanted)

    def __setitem__(self, trials: range, part: "Replay") -> None:
        for index, decisions in part.wanted.items():
            self.wanted[index][..., trials.start : trials.stop] = decisions
