"""Find the book's sources and data, in a checkout or in an installed wheel."""

from pathlib import Path

from r2dt._forwarded import __getattr__  # noqa: F401 (data_file was here)

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "compendium" if (_PACKAGE / "compendium").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"

STUDIES = {
    "paper": "paper-study.yml",
    "recalibrated": "recalibrated-study.yml",
    "recommended": "recommended-study.yml",
    "safeguarded": "safeguarded-study.yml",
    "example": "example-study.yml",
    "classroom": "classroom-study.yml",
    "matchpoint": "matchpoint-study.yml",
}
