"""Answers files."""

from pathlib import Path

from r2dt.elicitation.answers import AnswerError, Answers
from r2dt.elicitation.fit import Elicited, elicit
from r2dt.files.document import Document


def load_answers(path: str | Path) -> Answers:
    """Read an interview's answers from a YAML file."""
    return Document(path).read(Answers)


def elicit_file(path: str | Path) -> Elicited:
    """Fit a file's answers, and give the line of any that cannot be used."""
    document = Document(path)
    try:
        return elicit(document.read(Answers))
    except AnswerError as error:
        raise document.error(error.place, error.cause) from None
