"""The file of figures that the book includes, with a section for each part of the benchmark."""

import os
import platform
import re
import textwrap
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

OUT = Path(__file__).parents[1] / "book" / "_benchmark.md"
TITLES = {
    "study": "Simulations",
    "book": "The book",
    "page": "The trial in the page",
    "accuracy": "Errors",
    "stan": "Against MCMC",
}


def machine() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    name = match[1] if (match := re.search(r"model name\s*: (.*)", text)) else platform.processor()
    vectors = f", {'with' if 'avx512f' in text else 'without'} AVX-512" if "avx" in text else ""
    return (
        f"Measured on {os.cpu_count()} cores ({name}{vectors}), with Python "
        f"{platform.python_version()} and NumPy {version('numpy')}."
    )


def table(headings: Sequence[str], *rows: Sequence[str]) -> str:
    rule = ["---", *["---:"] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))


def rewrite(part: str, blocks: Sequence[str], path: Path = OUT) -> str:
    """Replace one part's paragraphs and tables. Figures from another machine are dropped."""
    old = path.read_text(encoding="utf-8") if path.exists() else ""
    heading, *pieces = re.split(r"(?m)^### (.*)\n", old)
    bodies = dict(zip(pieces[::2], pieces[1::2], strict=True))
    if heading.strip() != machine():
        bodies = {}
    bodies[TITLES[part]] = body = "\n\n".join(
        block if block.startswith("|") else textwrap.fill(block, 100, break_on_hyphens=False)
        for block in blocks
    )
    missing = "Not yet measured on this machine: run `make benchmark ARGS={}`."
    sections = [
        f"### {title}\n\n{bodies.get(title, missing.format(name)).strip()}"
        for name, title in TITLES.items()
    ]
    path.write_text("\n\n".join([machine(), *sections]) + "\n", encoding="utf-8")
    return body
