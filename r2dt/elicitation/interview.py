"""An interview for any two reference points, before and after it is answered."""

from collections.abc import Sequence

import numpy as np
from pydantic.dataclasses import dataclass

from r2dt.elicitation.answers import Answers
from r2dt.elicitation.earlier_questions import EARLIER_COUNT, earlier_questions
from r2dt.elicitation.questions import choose_questions
from r2dt.errors import InputError
from r2dt.utility import R2DTUtility
from r2dt.values import InnerProbability, Point, Value


@dataclass(frozen=True)
class Interview(Value):
    """Twenty-four questions: four coin tosses about each outcome, and sixteen trade-offs.

    At least four trade-offs start from a treatment that is no worse than either reference point,
    and none starts from a response rate under 10%.

    Parameters
    ----------
    efficacy_reference, toxicity_reference
        The rates that are neither a gain nor a loss. Ask for them first.

    Examples
    --------
    >>> Interview(0.5, 0.35).lotteries("efficacy")[0]
    (0.5, 0.95)
    """

    efficacy_reference: InnerProbability
    toxicity_reference: InnerProbability

    def lotteries(self, outcome: str) -> list[Point]:
        """The lower and the higher rate of each coin toss about an outcome."""
        return [lottery.between for lottery in getattr(self.blank, outcome).lotteries]

    def trade_offs(self) -> list[tuple[Point, float]]:
        """Each trade-off's first treatment, and the efficacy of its second."""
        return [(first, efficacy) for first, (efficacy, _) in self.blank.trade_offs]

    def questions(self) -> list[str]:
        """The questions in clinical words, in the order in which answers are given."""
        return [words for _, words, _ in self.blank.questions()]

    def answered(self, values: Sequence[float] | np.ndarray) -> Answers:
        """The interview with these answers, ready for :func:`elicit`.

        Eighteen answers are taken to be for the eighteen questions that release 1.1 asked.
        """
        if np.shape(values) == (EARLIER_COUNT,):
            references = self.efficacy_reference, self.toxicity_reference
            return earlier_questions(*references).answered(values)
        return self.blank.answered(values)

    def answered_by(
        self,
        utility: R2DTUtility,
        error: float = 0.0,
        rounding: float = 0.01,
        seed: int | np.random.Generator | None = None,
    ) -> Answers:
        """The answers of an imaginary clinician who holds this utility.

        Each is out by a uniform amount of up to ``error``, and is then rounded to a multiple of
        ``rounding``, unless that is 0.
        """
        if not (0 <= error <= 1 and 0 <= rounding <= 1):
            raise InputError("error and rounding are probabilities; write 0.02 for two points")
        exact = self.blank.predicted(utility)
        given = exact + np.random.default_rng(seed).uniform(-error, error, len(exact))
        if rounding:
            given = (rounding * np.round(given / rounding)).round(12)
        return self.answered(given.clip(0, 1))

    @property
    def blank(self) -> Answers:
        """The questions as :class:`Answers`, with 0 in the place of every answer."""
        return choose_questions(self.efficacy_reference, self.toxicity_reference)
