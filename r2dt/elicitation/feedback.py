"""A fitted utility in plain sentences, to be read back to the clinician."""

from collections.abc import Iterator

from r2dt.elicitation.answers import Lottery, percent, predicted_trade_off, trade_off_question
from r2dt.utility import R2DTUtility

STEP = 0.1  # every sentence is about a change of ten points, where there is room for one
WORDS = {"efficacy": ("response", "fall", "rise"), "toxicity": ("toxicity", "rise", "fall")}


def in_words(utility: R2DTUtility) -> list[str]:
    """What someone with this utility would accept, in terms that they can agree with or not."""
    standard, target = utility.efficacy.reference, utility.toxicity.reference
    below = _trade(utility, max(standard - STEP, 0), standard, target)
    above = _trade(utility, standard, min(standard + STEP, 1), target)
    return [
        f"Below your reference point of {percent(standard)} response, {below}.",
        f"Above it, {above}.",
        _loss_against_gain(utility, "efficacy"),
        _loss_against_gain(utility, "toxicity"),
        *reversed_interaction(utility),
    ]


def _points(change: float) -> str:
    size = round(100 * change, 1)
    return f"{size:g} point{'' if size == 1 else 's'}"


def _trade(utility: R2DTUtility, low: float, high: float, toxicity: float) -> str:
    most = predicted_trade_off(((low, toxicity), (high, 0)), utility)
    rise = round(most - toxicity, 2)
    if most >= 1:
        accepted = "any toxicity at all"
    elif rise == 0:
        accepted = f"less than 1 point more toxicity than {percent(toxicity)}"
    else:
        rates = f"{percent(min(toxicity + rise, 1))} in place of {percent(toxicity)}"
        accepted = f"up to {_points(rise)} more toxicity ({rates})"
    gain = f"{_points(high - low)} more response ({percent(high)} in place of {percent(low)})"
    return f"you would accept {accepted} for {gain}"


def _loss_against_gain(utility: R2DTUtility, outcome: str) -> str:
    attitude = getattr(utility, outcome)
    step = min(STEP, attitude.reference, 1 - attitude.reference)
    ratio = float(-attitude.value(-step) / attitude.value(step))
    rate, loss, gain = WORDS[outcome]
    more, less = (loss, gain) if ratio >= 1 else (gain, loss)
    times = max(ratio, 1 / max(ratio, 1e-9))
    size = "about" if times < 1.05 else "over 20 times" if times > 20 else f"{times:.1f} times"
    return (
        f"From {percent(attitude.reference)} {rate}, a {more} of {_points(step)} matters {size} "
        f"as much to you as a {less} of {_points(step)}."
    )


def reversed_interaction(utility: R2DTUtility) -> list[str]:
    total = round(utility.k_efficacy + utility.k_toxicity, 2)
    if total <= 1:
        return []
    return [
        f"Your weights for response and for safety add up to {total:.2f}, which is more than 1. "
        "This says that either one partly makes up for the lack of the other, so that extra "
        "response counts for more in a toxic treatment than in a safe one. R2DT's authors expect "
        "the reverse: that a treatment needs both. If you do too, go over the trade-offs again."
    ]


def check_questions(utility: R2DTUtility) -> Iterator[tuple[str, float]]:
    """Further questions, each with the answer of someone who has this utility."""
    for outcome in WORDS:
        attitude = getattr(utility, outcome)
        middle = attitude.reference
        low, high = round(0.4 * middle, 2), round(middle + 0.6 * (1 - middle), 2)
        for between, chance in ((middle, high), 0.25), ((low, middle), 0.75), ((low, high), 0.5):
            lottery = Lottery(between, middle, chance)
            yield lottery.question(outcome), lottery.predicted(attitude, outcome)
    efficacy, toxicity = utility.efficacy.reference, utility.toxicity.reference
    for first in (efficacy, round(toxicity / 2, 2)), (round(0.8 * efficacy, 2), toxicity):
        pair = first, (round((1 + efficacy) / 2, 2), 0.0)
        yield trade_off_question(pair), predicted_trade_off(pair, utility)
