"""How the chapters are numbered and their cells tagged, for the book and the handout alike."""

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


def has_tag(cell: dict, *tags: str) -> bool:
    """Whether a cell has any of these tags."""
    return any(tag in cell["metadata"].get("tags", []) for tag in tags)
