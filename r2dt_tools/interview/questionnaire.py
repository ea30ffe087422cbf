"""An interview as one printable page, in clinical words and with pictures of 100 patients."""

from importlib.resources import files
from itertools import count
from string import Template

from r2dt.elicitation.answers import percent
from r2dt.elicitation.interview import Interview
from r2dt.values import Point

RATE = {"efficacy": "response rate", "toxicity": "toxicity rate"}
HAPPENS = {"efficacy": "respond", "toxicity": "have a toxicity"}
BLANK = '<span class="blank"></span>'


def questionnaire(interview: Interview) -> str:
    """The page. It needs no script and no other file."""
    number, parts = count(1), {}
    for outcome in RATE:
        parts[outcome] = "\n".join(
            _question(next(number), *_lottery(outcome, between))
            for between in interview.lotteries(outcome)
        )
        parts[f"{outcome}_reference"] = percent(getattr(interview, f"{outcome}_reference"))
    parts["trade_offs"] = "\n".join(
        _question(next(number), *_trade_off(*pair)) for pair in interview.trade_offs()
    )
    page = (files("r2dt_tools.interview") / "questionnaire.html").read_text(encoding="utf-8")
    return Template(page).substitute(parts, count=next(number) - 1)


def _question(number: int, words: str, first: str, second: str) -> str:
    return (
        f'<section class="question"><h3>Question {number}</h3>\n'
        f'<p>{words}</p>\n<div class="pair">\n'
        f"<div><h4>Treatment A</h4>{first}</div>\n<div><h4>Treatment B</h4>{second}</div>\n"
        "</div></section>"
    )


def _lottery(outcome: str, between: Point) -> tuple[str, str, str]:
    low, high = between
    words = (
        f"Treatment A's {RATE[outcome]} is either {percent(low)} or {percent(high)}, with equal "
        f"chances. Treatment B's is known. <b>At what {RATE[outcome]} is B just as good as A?</b>"
    )
    gamble = f"{_patients(outcome, low)}<i>or</i>{_patients(outcome, high)}"
    return words, gamble, _patients(outcome, None)


def _trade_off(first: Point, other: float) -> tuple[str, str, str]:
    efficacy, toxicity = first
    words = (
        f"Treatment A has {percent(efficacy)} response and {percent(toxicity)} toxicity. Treatment "
        f"B has {percent(other)} response. <b>At what toxicity rate is B just as good as A?</b>"
    )
    known = f"{_patients('efficacy', efficacy)}<i>and</i>{_patients('toxicity', toxicity)}"
    return words, known, f"{_patients('efficacy', other)}<i>and</i>{_patients('toxicity', None)}"


def _patients(outcome: str, rate: float | None) -> str:
    """A hundred patients, of whom a share are marked. With no rate, the answer is to be written."""
    marked = 0 if rate is None else round(100 * rate)
    rows, rest = divmod(marked, 10)
    # Dots are the ends of dashes, so a row of patients is one line, and prints as a shape.
    full = "".join(f"M5 {5 + 10 * row}h91" for row in range(rows))
    full += f"M5 {5 + 10 * rows}h{10 * rest - 9}" if rest else ""
    everyone = "".join(f"M5 {5 + 10 * row}h91" for row in range(10))
    number = BLANK if rate is None else f"<b>{100 * rate:.4g}</b>"
    described = "100 patients" + ("" if rate is None else f", of whom {marked} {HAPPENS[outcome]}")
    return (
        f'<figure><svg viewBox="0 0 100 100" role="img" aria-label="{described}">'
        f'<path class="everyone" d="{everyone}"/><path class="{outcome}" d="{full}"/></svg>'
        f"<figcaption>{number} in 100<br>{HAPPENS[outcome]}</figcaption></figure>"
    )
