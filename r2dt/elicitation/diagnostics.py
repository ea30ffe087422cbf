"""What to take back to the clinician: a contradiction, an absurd parameter or a loose weight.

``lottery-explorer.js`` repeats the wording for lotteries, and a browser test compares the two.
"""

from collections.abc import Iterator

import numpy as np

from r2dt.elicitation.answers import OUTCOMES, Answers, percent
from r2dt.elicitation.joint_fit import STRAY, USUAL_AVERSIONS, USUAL_POWERS
from r2dt.elicitation.prediction import Misses, position_of
from r2dt.elicitation.ranges import Range, parameter_ranges
from r2dt.utility import R2DTUtility

NOISE = 0.02  # the standard deviation of a careful person's answer, before it is rounded
SLIP = 3.5  # an answer that is so many standard deviations out is a slip
LEAST_SHOWN = 0.2  # a smaller share of an error than this cannot be told from the fit's own pull
RIVAL = 0.9  # an answer that looks nearly as wrong as the worst may be the real slip
FAR = 1.5  # noise seldom carries a parameter beyond its usual range by such a factor
LOOSE_WEIGHT = 0.5  # a weight is poorly fixed if its range is this wide
# What a weight of 0 or of 1 would mean.
AT_THE_ENDS = {
    ("k_efficacy", 0): "response is worth nothing when every patient has a toxicity",
    ("k_efficacy", 1): "toxicity does not matter when every patient responds",
    ("k_toxicity", 0): "toxicity does not matter when no patient responds",
    ("k_toxicity", 1): "response is worth nothing when no patient has a toxicity",
}
# What the lottery explorer needs in order to fit and to warn as the package does.
LIMITS = {
    "powers": USUAL_POWERS,
    "aversions": USUAL_AVERSIONS,
    "stray": STRAY,
    "rounding": 0.01,
    "noise": NOISE,
    "slip": SLIP,
    "leastShown": LEAST_SHOWN,
    "rival": RIVAL,
    "far": FAR,
}
Doubt = tuple[int, str]  # the index of an answer, and what is wrong


def find_doubts(answers: Answers, utility: R2DTUtility, rounding: float) -> list[str]:
    """Each doubt in words, with the question to ask again."""
    questions, numbers = list(answers.questions()), answers.numbered()

    def worded(doubt: Doubt, remedy: str = "Ask again") -> str:
        place, question, given = questions[doubt[0]]
        answer = f"question {numbers[place]}: the answer {percent(given)}"
        return f'{answer} {doubt[1]}. {remedy}: "{question}"'

    # A slip drags the whole fit, so it must be settled before the parameters are judged.
    if slips := list(_contradictions(answers, utility, rounding)):
        return list(map(worded, slips))
    add = "questions like it"
    if answers.open_ended().sum() > len(answers.trade_offs) / 2:
        add = "trade-offs whose rise in response is small enough for an answer below 100%"
    ranges = parameter_ranges(utility, answers, rounding)
    return [
        *map(worded, _absurd(ranges)),
        *(worded(doubt, f"Ask again, and add {add}") for doubt in _loose(ranges)),
    ]


def _contradictions(answers: Answers, utility: R2DTUtility, rounding: float) -> Iterator[Doubt]:
    """The answer with the largest standardised residual, if noise would not explain it."""
    given = answers.given()
    residuals = given - answers.predicted(utility).clip(0, 1)
    slopes = Misses(answers).slopes(position_of(utility))
    # The fit bends towards each answer, so a residual shows only a share of the answer's error.
    shown = (1 - np.diag(slopes @ np.linalg.pinv(slopes))).clip(LEAST_SHOWN)
    sizes = np.abs(residuals) / np.sqrt(shown * (NOISE**2 + rounding**2 / 12))
    for index in np.argsort(-np.abs(residuals)):
        if sizes[index] > max(SLIP, RIVAL * sizes.max()):
            way = "higher" if residuals[index] > 0 else "lower"
            yield int(index), f"is much {way} than the other answers suggest"


def _absurd(ranges: dict[str, Range]) -> Iterator[Doubt]:
    for outcome in OUTCOMES:
        gain, loss = (ranges[f"{outcome}_{side}_power"] for side in ("gain", "loss"))
        for side, power in ("gain", gain), ("loss", loss):
            times = figure_of(2**power.estimate)
            meaning = f"a {side} of 20 points would count {times} times as much as a {side} of 10"
            yield from _extreme(power, f"{outcome} {side} power", USUAL_POWERS, meaning)
        aversion = ranges[f"{outcome}_loss_aversion"]
        small, large = aversion.estimate * np.array([0.1, 0.3]) ** (loss.estimate - gain.estimate)
        meaning = (
            f"a loss would count {figure_of(small)} times as much as an equal gain at 10 "
            f"points, and {figure_of(large)} times at 30"
        )
        yield from _extreme(aversion, f"{outcome} loss aversion", USUAL_AVERSIONS, meaning)
    for (name, end), meaning in AT_THE_ENDS.items():
        weight = ranges[name]
        if abs(weight.estimate - end) < 0.005:
            yield weight.rests_on, f"leads to a weight {name} of {end}, which says that {meaning}"


def _loose(ranges: dict[str, Range]) -> Iterator[Doubt]:
    # A loose power hardly moves the utility, but a weight is the utility at one of its corners.
    for name in "k_efficacy", "k_toxicity":
        weight = ranges[name]
        if weight.high - weight.low > LOOSE_WEIGHT:
            between = f"it could be anything from {weight.low:.2f} to {weight.high:.2f}"
            yield weight.rests_on, f"leaves the weight {name} poorly fixed: {between}"


def _extreme(found: Range, name: str, usual: tuple[float, float], meaning: str) -> Iterator[Doubt]:
    low, high = usual
    is_far = not low / FAR <= found.estimate <= high * FAR
    if is_far or found.high < low or found.low > high:
        size = f"{figure_of(found.estimate)} (we expect {low:g} to {high:g})"
        yield found.rests_on, f"leads to an extreme {name} of {size}: {meaning}"


def figure_of(number: float) -> str:
    """A parameter as people are shown it."""
    return "over 1000" if number > 1000 else f"{number:.{2 if number < 100 else 0}f}"
