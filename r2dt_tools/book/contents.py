"""The order and numbers of the chapters, which the book and the handout share."""

import re
from itertools import count
from pathlib import Path

import yaml

EXERCISE = re.compile(r"\*\*Exercise: (.*?)\.?\*\*\s*(.*)", re.DOTALL)


def chapter_numbers(root: Path) -> dict[str, int | None]:
    """The notebooks in the table of contents, in order, with the book's number for each."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    numbers, chapters = count(1), {}
    for part in toc["parts"]:
        for path in (Path(chapter["file"]) for chapter in part["chapters"]):
            number = next(numbers) if part.get("numbered") else None
            if path.parent.name == "notebooks":
                chapters[path.name] = number
    return chapters
