"""From notebooks to the book, the design report and the handouts."""

from pathlib import Path


class UsualFolder(str):
    """A default that can be told from the same name given on purpose."""


BOOK_FOLDER = UsualFolder("_build/html")


def static_text(name: str) -> str:
    """A stylesheet, script or template that ships with the package."""
    return (Path(__file__).with_name("static") / name).read_text(encoding="utf-8")
