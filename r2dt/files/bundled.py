"""Find the book's sources and data, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "compendium" if (_PACKAGE / "compendium").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"

STUDIES = {
    "paper": "paper-study.yml",
    "recalibrated": "recalibrated-study.yml",
    "safeguarded": "safeguarded-study.yml",
    "example": "example-study.yml",
    "matchpoint": "matchpoint-study.yml",
}


def data_file(name: str) -> Path:
    """A file of ``data/``. A copy beside the notebooks comes first, so that edits to it count."""
    beside = Path("data", name)
    return beside if beside.is_file() else DATA / name
