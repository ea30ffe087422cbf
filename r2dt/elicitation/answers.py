"""The questions of an interview, their answers, and the answers that a utility predicts."""

from collections.abc import Iterator, Sequence
from dataclasses import field, replace
from typing import Self

import numpy as np
from pydantic.dataclasses import dataclass
from pydantic.json_schema import SkipJsonSchema

from r2dt.errors import InputError
from r2dt.stopping import StoppingKind
from r2dt.utility import Attitude, R2DTUtility
from r2dt.values import InnerProbability, Point, Probability, Value

OUTCOMES = ("efficacy", "toxicity")
TOLERANCE = 0.03  # how far past what is possible an answer may stray, before it is rounded
ROUNDINGS = 0.05, 0.01, 0.005, 0.001
TradeOff = tuple[Point, Point]
Place = tuple[str | int, ...]


class AnswerError(InputError):
    """An answer is impossible, contradictory or uninformative. ``place`` says which."""

    def __init__(self, place: Place, cause: str, name: str = "") -> None:
        super().__init__(place, cause, name)
        self.place, self.cause, self.name = place, cause, name or name_of(place)

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


def name_of(place: Place) -> str:
    """A place in the answers, such as ``efficacy lottery 2``."""
    singular = {"lotteries": "lottery", "trade_offs": "trade-off"}
    if not isinstance(place[-1], int):
        return " ".join(map(str, place)).replace("_", "-")
    return " ".join([*(singular.get(str(s), str(s)) for s in place[:-1]), str(place[-1] + 1)])


def percent(probability: float) -> str:
    return f"{100 * probability:.4g}%"


def rounding_of(answers: Sequence[float] | np.ndarray) -> float:
    """The step to which answers seem to have been rounded: 0.05 if all are multiples of 5%."""
    for step in ROUNDINGS:
        steps = np.divide(answers, step)
        if np.abs(steps - steps.round()).max(initial=0) < 1e-6:
            return step
    return 0.0001


def leeway(answers: Sequence[float], needed: int) -> float:
    """How far past what is possible a rough answer may stray, if there are spare ones to help."""
    return TOLERANCE + rounding_of(answers) / 2 if len(answers) > needed else 0


@dataclass(frozen=True)
class Lottery(Value):
    """A gamble on one probability, and the certain value that is just as good.

    Parameters
    ----------
    between
        The gamble's two outcomes.
    certain
        The answer: the certainty equivalent.
    chance
        The probability of the first outcome.
    """

    between: tuple[Probability, Probability]
    certain: Probability
    chance: Probability = 0.5

    def question(self, outcome: str) -> str:
        """The question in clinical words."""
        rate = "response rate" if outcome == "efficacy" else "toxicity rate"
        first, second = map(percent, self.between)
        gamble = f"{first} or {second}, with equal chances"
        if self.chance != 0.5:
            gamble = f"{first} with probability {self.chance:g}, and otherwise {second}"
        return f"A treatment's {rate} is {gamble}. What known {rate} would be just as good?"

    def kind(self, reference: float, outcome: str) -> str:
        """Whether it lies among ``"gains"``, among ``"losses"``, or is ``"mixed"``."""
        above, below = ("gains", "losses") if outcome == "efficacy" else ("losses", "gains")
        if min(self.between) >= reference:
            return above
        return below if max(self.between) <= reference else "mixed"

    def predicted(self, attitude: Attitude, outcome: str) -> float:
        """The answer of someone with this attitude."""
        direction = 1 if outcome == "efficacy" else -1
        values = attitude.value(direction * (np.array(self.between) - attitude.reference))
        gain = attitude.gain_worth(values @ [self.chance, 1 - self.chance])
        return float(attitude.reference + direction * gain)


def trade_off_question(trade_off: TradeOff) -> str:
    """The question whose answer is the second point's toxicity."""
    (efficacy, toxicity), (other, _) = trade_off
    return (
        f"One treatment has {percent(efficacy)} response and {percent(toxicity)} toxicity. "
        f"Another has {percent(other)} response. At what toxicity are they equally good?"
    )


def predicted_trade_off(trade_off: TradeOff, utility: R2DTUtility) -> float:
    """The second point's toxicity under a utility; outside [0, 1] if none would do."""
    first, (efficacy, _) = trade_off
    worst, best = utility(efficacy, [1, 0])
    needed = (utility(*first) - worst) / max(best - worst, 1e-12)
    return float(utility.toxicity.inverse(needed, rising=False))


@dataclass(frozen=True)
class OutcomeAnswers(Value):
    """One outcome's ``reference`` point, and at least three ``lotteries``."""

    reference: InnerProbability
    lotteries: tuple[Lottery, ...]


@dataclass(frozen=True)
class Answers(Value):
    """A whole interview.

    Parameters
    ----------
    efficacy, toxicity
        Each outcome's reference point and lotteries.
    trade_offs
        At least two pairs of equally good (efficacy, toxicity) points.
    stopping
        A stopping rule, whose point fixes the lowest acceptable contour.
    numbers
        Each question's number on the printed sheet. By default they count from 1.
    """

    efficacy: OutcomeAnswers
    toxicity: OutcomeAnswers
    trade_offs: tuple[TradeOff, ...]
    stopping: StoppingKind | None = None
    numbers: SkipJsonSchema[tuple[int, ...]] = field(default=(), compare=False, repr=False)

    def numbered(self) -> dict[Place, int]:
        """The number of the question at each place, in the order of :meth:`questions`."""
        places = [place for place, *_ in self.questions()]
        numbers = self.numbers if len(self.numbers) == len(places) else range(1, len(places) + 1)
        return dict(zip(places, numbers, strict=True))

    def questions(self) -> Iterator[tuple[Place, str, float]]:
        """Each question's place, words and answer."""
        for outcome in OUTCOMES:
            for index, lottery in enumerate(getattr(self, outcome).lotteries):
                yield (outcome, "lotteries", index), lottery.question(outcome), lottery.certain
        for index, trade_off in enumerate(self.trade_offs):
            yield ("trade_offs", index), trade_off_question(trade_off), trade_off[1][1]

    def given(self) -> np.ndarray:
        """The answers, in the order of :meth:`questions`."""
        return np.array([answer for *_, answer in self.questions()])

    def open_ended(self) -> np.ndarray:
        """Which answers are trade-offs of 100%, meaning "at any toxicity", in the same order."""
        return np.array([at[0] == "trade_offs" and given == 1 for at, _, given in self.questions()])

    def predicted(self, utility: R2DTUtility) -> np.ndarray:
        """What someone with this utility would answer, in the same order."""
        lotteries = [
            lottery.predicted(getattr(utility, outcome), outcome)
            for outcome in OUTCOMES
            for lottery in getattr(self, outcome).lotteries
        ]
        return np.array(lotteries + [predicted_trade_off(t, utility) for t in self.trade_offs])

    def answered(self, values: Sequence[float] | np.ndarray) -> Self:
        """The same questions with other answers, in the same order."""
        if len(values) != len(self.given()):
            raise InputError(f"{len(values)} answers are given to {len(self.given())} questions")
        remaining = iter(values)
        parts = []
        for part in self.efficacy, self.toxicity:
            lotteries = tuple(replace(each, certain=next(remaining)) for each in part.lotteries)
            parts.append(replace(part, lotteries=lotteries))
        pairs = tuple((first, (second[0], next(remaining))) for first, second in self.trade_offs)
        return replace(self, efficacy=parts[0], toxicity=parts[1], trade_offs=pairs)
