"""The design report: one notebook, executed for a study, as one HTML file."""

import tempfile
from html import escape
from pathlib import Path

from nbconvert import HTMLExporter

from r2dt.errors import InputError
from r2dt.files.bundled import ROOT, STUDIES
from r2dt.files.study_file import load_study
from r2dt.limits import DEFAULT_SEED
from r2dt.simulation.many_trials import check_run
from r2dt_tools.book import static_text
from r2dt_tools.book.chapters import is_for_readers
from r2dt_tools.book.execution import execute
from r2dt_tools.output import write_whole
from r2dt_tools.patients.patient_file import load_patients


def write_report(
    study: str | Path,
    out: str | Path | None = None,
    trials: int = 2000,
    seed: int = DEFAULT_SEED,
    *,
    patients: str | Path | None = None,
    outcomes: str | None = None,
    design: str | None = None,
) -> Path:
    """Write a study's design report to ``report.html`` in a folder, and return that path.

    The arguments are the flags of ``r2dt report``.
    """
    out = Path(f"{Path(study).stem}-report" if out is None else out)
    check_run(trials, seed)
    if patients and outcomes:
        raise InputError("give the patients or the outcomes, and not both")
    # Bad input is reported here as such, and not as a failed cell.
    chosen = (loaded := load_study(study)).design(design)
    chosen.decide(load_patients(patients, loaded.trial) if patients else outcomes or "")
    if out.is_file():
        raise InputError(f"{out}: is a file; give a folder for the report")
    source = study if study in STUDIES else str(Path(study).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        parameters: dict[str, object] = {"study": source, "trials": trials, "seed": seed}
        parameters |= {"design": design, "outcomes": outcomes}
        parameters["patients"] = patients and str(Path(patients).resolve())
        notebook = execute(ROOT / "notebooks" / "design-report.ipynb", parameters, Path(scratch))
    del notebook.cells[0]  # the notebook's own preface: the report opens with the trial's title
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if is_for_readers(output)]
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    body, _ = exporter.from_notebook_node(notebook)
    title = escape(loaded.title or "Design report")
    style = static_text("report.css") + static_text("page.css")
    page = static_text("report.html").format(title=title, style=style, body=body)
    out.mkdir(parents=True, exist_ok=True)
    write_whole(out / "report.html", page)
    return out / "report.html"
