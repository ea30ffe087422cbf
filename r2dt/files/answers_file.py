"""Answers files."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from r2dt.elicitation.answers import OUTCOMES, AnswerError, Answers, Place, name_of
from r2dt.elicitation.fit import Elicited, elicit
from r2dt.files.document import Document


def load_answers(path: str | Path) -> Answers:
    """Read an interview's answers from a YAML file."""
    return _read(Document(path))


def elicit_file(path: str | Path) -> Elicited:
    """Fit a file's answers, and give the line of any that cannot be used."""
    document = Document(path)
    try:
        return elicit(_read(document))
    except AnswerError as error:
        raise document.error(error.place, error.cause) from None


def _read(document: Document) -> Answers:
    if blanks := list(_unanswered(document.content)):
        others = f", and nor have {len(blanks) - 1} more" if len(blanks) > 2 else ""
        others = f", and nor has {name_of(blanks[1])}" if len(blanks) == 2 else others
        raise document.error(
            blanks[0],
            f"{name_of(blanks[0])} has not been answered{others}; replace each null with the "
            "clinician's answer, such as 45%, or delete the line of a question that was skipped",
        )
    return document.read(Answers)


def _unanswered(content: Any) -> Iterator[Place]:
    # A file of the wrong shape is left for the schema to explain.
    with suppress(LookupError, TypeError):
        for outcome in OUTCOMES:
            for index, lottery in enumerate(content[outcome]["lotteries"]):
                if lottery["certain"] is None:
                    yield outcome, "lotteries", index
        for index, pair in enumerate(content["trade_offs"]):
            if pair[1][1] is None:
                yield "trade_offs", index
