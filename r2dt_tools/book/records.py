"""The parts of prose pages that each build writes: its findings, and how it was made."""

import platform
import shlex
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from nbformat import NotebookNode

from r2dt.files.document import Document
from r2dt.files.study_file import study_path
from r2dt.files.text import decode, read_bytes
from r2dt_tools.book import static_text
from r2dt_tools.book.display import plain
from r2dt_tools.book.runs import Run

PACKAGES = "r2dt", "numpy", "scipy", "pandas", "matplotlib", "seaborn", "papermill", "jupyter-book"


def versions() -> dict[str, str]:
    """The software that results depend on."""
    return {"Python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def answers_files(study: str | Path) -> dict[str, str]:
    """The answers file that each design names, if any, by its path from the study file."""
    entries = Document(study_path(study)).content["designs"]
    utilities = {str(name): entry.get("utility", {}) for name, entry in entries.items()}
    return {name: str(each["answers"]) for name, each in utilities.items() if "answers" in each}


def read_text(path: Path) -> str:
    """A user's file as text, in whichever encoding it was saved."""
    return decode(read_bytes(path), path)


def study_page(title: str, study: str | Path, settings: Mapping[str, object]) -> str:
    """The first page of one study's book, which shows the files that it was built from."""
    path, given = study_path(study), shlex.quote(Path(study).name)
    names = path.name, *answers_files(study).values()
    files = {name: read_text(path.parent / name) for name in names}
    fence = "`" * (3 + sum(text.count("`") for text in files.values()))
    return static_text("study-page.md").format(
        title=plain(title),
        versions=", ".join(f"{name} {number}" for name, number in versions().items()),
        command="r2dt book --study {} --trials {trials} --seed {seed}".format(given, **settings),
        files="\n\n".join(f"**{plain(n)}**\n\n{fence}text\n{files[n]}\n{fence}" for n in files),
    )


def findings(pages: Mapping[str, NotebookNode]) -> str:
    """The headline conclusions that this build bore out."""
    lines = [
        f"- **{found['claim']}** {found['evidence']} See []({name}.ipynb)."
        for name, page in pages.items()
        for found in page.metadata.get("r2dt", {}).get("conclusions", [])
        if found["headline"] and found["holds"]
    ]
    return "\n".join(lines or ["This build is too small to support any; build with the defaults."])


def build_record(pages: Mapping[str, NotebookNode], runs: Mapping[str, Run]) -> str:
    """Each chapter's trials and seed, what was reused, and the versions."""
    lines = [
        "| Chapter | Trials | Seed | Conclusions borne out | In this build |",
        "| --- | ---: | ---: | ---: | --- |",
    ]
    for name, page in pages.items():
        cells = ["–", "–", "–", "not executed"]
        if record := page.metadata.get("r2dt"):
            held = [found["holds"] for found in record["conclusions"]]
            cells = [str(record["parameters"].get(key, "–")) for key in ("trials", "seed")]
            cells += [f"{sum(held)} of {len(held)}", _origin(runs.get(name))]
        lines.append(f"| []({name}.ipynb) | {' | '.join(cells)} |")
    lines += ["", "| Software | Version |", "| --- | --- |"]
    return "\n".join(lines + [f"| {name} | {number} |" for name, number in versions().items()])


def _origin(run: Run | None) -> str:
    if run is None:
        return "kept from the last site"
    if run.is_reused:
        return "reused from the store"
    reused, total = run.simulations.get("reused", 0), sum(run.simulations.values())
    return f"executed; {reused} of {total} simulations reused" if total else "executed"
