"""Find the data file that a running notebook means."""

from pathlib import Path

from r2dt.errors import InputError
from r2dt.files.bundled import DATA, STUDIES
from r2dt.files.running_notebook import in_a_kernel, notebook_folder


def data_file(name: str, bundled: bool = True) -> Path:
    """A file of the ``data`` folder beside the running notebook, so that edits to it count.

    Where there is no such folder, it is the working folder's copy, and then the package's own,
    unless ``bundled`` is false. A choice between copies that differ is refused.
    """
    here, folder = Path("data", name), notebook_folder()
    if Path(name).is_absolute():
        return Path(name)
    # A folder with any of the bundled studies is a handout, which must use its own data.
    if folder and any((folder / "data" / each).is_file() for each in (name, *STUDIES.values())):
        if not (folder / here).is_file():
            raise InputError(f"{folder / here}: there is no such file beside the notebook; add it")
        return here if folder == Path.cwd() else folder / here

    chosen = here if here.is_file() else DATA / name
    fix = "run it in its own folder, with papermill's --cwd or cwd=, or give the file's full path"
    nearby = _copies_below(name) if in_a_kernel() and not folder else []
    for copy in nearby:
        if not chosen.is_file() or copy.read_bytes() != chosen.read_bytes():
            raise InputError(f"{copy}: may be the {name} that this notebook means; {fix}")
    if not (bundled or chosen == here or nearby):
        raise InputError(f"{here}: was not found beside the notebook; {fix}")
    return chosen


def _copies_below(name: str) -> list[Path]:
    """The copies beside notebooks in the folders under the working one, two levels deep."""
    folders = [data.parent for depth in ("*", "*/*") for data in Path().glob(f"{depth}/data")]
    copies = [folder / "data" / name for folder in folders if any(folder.glob("*.ipynb"))]
    return [copy for copy in copies if copy.is_file()]
