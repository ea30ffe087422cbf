"""Answers files."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from r2dt.elicitation.answers import OUTCOMES, AnswerError, Answers, Place
from r2dt.elicitation.fit import Elicited, elicit
from r2dt.errors import InputError
from r2dt.files.document import Document


def load_answers(path: str | Path) -> Answers:
    """Read an interview's answers from a YAML file.

    A comment such as ``# question 14`` gives the question on its line that number, so that the
    numbers stay those of the printed sheet when a line is deleted or added.
    """
    return _read(Document(path))


def elicit_file(path: str | Path) -> Elicited:
    """Fit a file's answers, and give the line of any that cannot be used."""
    document = Document(path)
    try:
        return elicit(_read(document))
    except AnswerError as error:
        raise InputError(f"{path}, line {document.line(error.place)}: {error}") from None


def _read(document: Document) -> Answers:
    given = dict(_given(document.content))
    numbers = dict(zip(given, _numbers(document, list(given)), strict=True))
    if blanks := [place for place, answer in given.items() if answer is None]:
        others = f", and nor have {len(blanks) - 1} more" if len(blanks) > 2 else ""
        others = f", and nor has question {numbers[blanks[1]]}" if len(blanks) == 2 else others
        raise InputError(
            f"{document.path}, line {document.line(blanks[0])}: question {numbers[blanks[0]]} has "
            f"not been answered{others}; replace each null with the clinician's answer, such as "
            "45%, or delete the line of a question that was skipped"
        )
    if "numbers" in document.content:
        raise document.error(["numbers"], "number a question with a comment, as in # question 14")
    return replace(document.read(Answers), numbers=tuple(numbers.values()))


def _given(content: Any) -> Iterator[tuple[Place, Any]]:
    # A file of the wrong shape is left for the schema to explain.
    with suppress(LookupError, TypeError):
        for outcome in OUTCOMES:
            for index, lottery in enumerate(content[outcome]["lotteries"]):
                yield (outcome, "lotteries", index), lottery["certain"]
        for index, pair in enumerate(content["trade_offs"]):
            yield ("trade_offs", index), pair[1][1]


def _numbers(document: Document, places: list[Place]) -> list[int]:
    """Each question's number from its comment. One with no number of its own comes after all."""
    lines = document.text.splitlines()
    comments = [re.search(r"# *question (\d{1,4})\b", lines[document.line(p) - 1]) for p in places]
    marked = [int(comment[1]) if comment else 0 for comment in comments]
    unused = count(max(marked, default=0) + 1)
    return [n if n and n not in marked[:i] else next(unused) for i, n in enumerate(marked)]
