"""What to take back to the clinician: contradictions, and parameters that are absurd or loose.

``lottery-explorer.js`` repeats the wording for lotteries, and a browser test compares the two.
"""

from collections.abc import Iterator

import numpy as np

from r2dt.elicitation.answers import OUTCOMES, Answers, leeway, percent
from r2dt.elicitation.joint_fit import STRAY, USUAL_AVERSIONS, USUAL_POWERS
from r2dt.elicitation.ranges import Range
from r2dt.values import Floats

# A quantity is poorly fixed if its range spans such a factor. A ratio adds up the errors of three
# parameters, so it is allowed more.
LOOSE_FACTORS = {"power": 4, "ratio": 10}
LOOSE_WEIGHT = 0.3  # a weight is poorly fixed if its range is this wide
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
    "loose": LOOSE_FACTORS,
    "rounding": 0.01,
    "leeway": leeway(0.01),
}
Doubt = tuple[int, str]  # the index of an answer, and what is wrong


def find_doubts(
    answers: Answers, fitted: Floats, ranges: dict[str, Range], rounding: float
) -> list[str]:
    """Each doubt in words, with the question to ask again."""
    contradictions = list(_contradictions(answers.given(), fitted, rounding))
    # A contradiction widens every range, so it must be settled before they are judged.
    loose = [] if contradictions else list(_loose(ranges))
    questions = list(answers.questions())

    def worded(doubt: Doubt, remedy: str) -> str:
        place, question, given = questions[doubt[0]]
        name = f"question {answers.numbered()[place]}"
        return f'{name}: the answer {percent(given)} {doubt[1]}. {remedy}: "{question}"'

    add = "questions like it"
    if answers.open_ended().sum() > len(answers.trade_offs) / 2:
        add = "trade-offs whose rise in response is small enough for an answer below 100%"
    return [
        *(worded(doubt, "Ask again") for doubt in [*contradictions, *_absurd(ranges)]),
        *(worded(doubt, f"Ask again, and add {add}") for doubt in loose),
    ]


def _contradictions(given: Floats, fitted: Floats, rounding: float) -> Iterator[Doubt]:
    misses = np.abs(given - fitted)
    for index in np.argsort(-misses):
        if misses[index] > leeway(rounding):
            yield int(index), f"contradicts the others, and the fit gives {fitted[index]:.0%}"


def _absurd(ranges: dict[str, Range]) -> Iterator[Doubt]:
    for outcome in OUTCOMES:
        gain, loss = (ranges[f"{outcome}_{side}_power"] for side in ("gain", "loss"))
        for side, power in ("gain", gain), ("loss", loss):
            if unusual := _unusual(power, USUAL_POWERS):
                meaning = (
                    f"a {side} of 20 points would count {figure_of(2**power.estimate)} times as "
                    f"much as a {side} of 10"
                )
                yield (
                    power.rests_on,
                    f"leads to an extreme {outcome} {side} power {unusual}: {meaning}",
                )
        aversion = ranges[f"{outcome}_loss_aversion"]
        if unusual := _unusual(aversion, USUAL_AVERSIONS):
            small, large = aversion.estimate * np.array([0.1, 0.3]) ** (
                loss.estimate - gain.estimate
            )
            meaning = (
                f"a loss would count {figure_of(small)} times as much as an equal gain at 10 "
                f"points, and {figure_of(large)} times at 30"
            )
            yield (
                aversion.rests_on,
                f"leads to an extreme {outcome} loss aversion {unusual}: {meaning}",
            )
    for (name, end), meaning in AT_THE_ENDS.items():
        if abs(ranges[name].estimate - end) < 0.005:
            yield (
                ranges[name].rests_on,
                f"leads to a weight {name} of {end}, which says that {meaning}",
            )


def _loose(ranges: dict[str, Range]) -> Iterator[Doubt]:
    for name, each in ranges.items():
        # Loss aversion swings with the powers even when the curve hardly moves. Its ratio does not.
        if name.endswith("loss_aversion"):
            continue
        is_weight = name.startswith("k_")
        kind = name.split("_")[-1]
        if each.high > (each.low + LOOSE_WEIGHT if is_weight else each.low * LOOSE_FACTORS[kind]):
            what = f"weight {name}" if is_weight else name.replace("_", " ")
            if kind == "ratio":
                what += " (a loss of 10 points against a gain of 10)"
            between = f"{figure_of(each.low)} to {figure_of(each.high)}"
            yield (
                each.rests_on,
                f"leaves the {what} poorly fixed: it could be anything from {between}",
            )


def _unusual(parameter: Range, usual: tuple[float, float]) -> str:
    if usual[0] <= round(parameter.estimate, 2) <= usual[1]:
        return ""
    return f"of {figure_of(parameter.estimate)} (we expect {usual[0]:g} to {usual[1]:g})"


def figure_of(number: float) -> str:
    """A parameter as people are shown it."""
    return "over 1000" if number > 1000 else f"{number:.{2 if number < 100 else 0}f}"
