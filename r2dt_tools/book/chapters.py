"""Turn an executed notebook into a page of the book.

The notebooks hold plain Markdown and a few cell tags, so that they read well in Jupyter.
The MyST directives are all added here.
"""

import base64
import json
import re
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from r2dt.errors import BuildError
from r2dt_tools.book.contents import EXERCISE, chapter_numbers, has_tag
from r2dt_tools.book.display import file_links
from r2dt_tools.book.links import flatten_links, unlink


def chapter_names(root: Path) -> list[str]:
    """The notebooks in the table of contents, in order."""
    return list(chapter_numbers(root))


def read(path: Path) -> NotebookNode:
    """A notebook in which every cell has an id."""
    try:
        return nbformat.v4.upgrade(nbformat.read(path, as_version=4))
    except (ValueError, nbformat.ValidationError) as error:
        raise BuildError(f"{path.name}: is not a notebook ({str(error)[:200]})") from None


def as_download(notebook: NotebookNode) -> str:
    """A chapter to be saved alone: it has no outputs, and no links to the pages left behind."""
    alone = new_notebook(metadata={"kernelspec": notebook.metadata.kernelspec})
    for cell in notebook.cells:
        if not has_tag(cell, "injected-parameters", "on-request"):
            new_cell = new_code_cell if cell.cell_type == "code" else new_markdown_cell
            kept = {key: cell.metadata[key] for key in ("tags", "jupyter") if key in cell.metadata}
            alone.cells.append(new_cell(unlink(cell.source), id=cell.id, metadata=kept))
    return nbformat.writes(alone)


def as_page(executed: NotebookNode, name: str, *, download: bool = True) -> NotebookNode:
    """The notebook as Sphinx should see it. Its metadata records the run and its conclusions."""
    footer = [new_markdown_cell(_download_link(executed, name))] if download else []
    parameters = executed.metadata.papermill.parameters
    cells = [cell for cell in executed.cells if not has_tag(cell, "injected-parameters", "check")]
    conclusions = []
    for cell in cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if cell.cell_type == "markdown":
            cell.source = _keep_tags_legal(flatten_links(cell.source))
            continue
        if has_tag(cell, "parameters"):
            cell.source = _with_values(cell.source, parameters)
        cell.outputs = [output for output in cell.outputs if is_for_readers(output)]
        for output in cell.outputs:
            notes = output.get("metadata", {}).get("r2dt", {})
            conclusions += [notes["conclusion"]] if "conclusion" in notes else []
            if "item" in notes:
                output.data["text/html"] = _link_files(output.data["text/html"], **notes["item"])
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = flatten_links(output.data["text/markdown"])
    cells = _with_directives(cells, name) + footer
    record = {"parameters": parameters, "conclusions": conclusions}
    metadata = {key: executed.metadata[key] for key in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=metadata | {"r2dt": record})


def placeholder(source: NotebookNode) -> NotebookNode:
    """A chapter that was left out of the build: its title and a notice."""
    title = source.cells[0].source.splitlines()[0]
    notice = "This chapter was not executed. Run `r2dt book` without `--only` to include it."
    return new_notebook(cells=[new_markdown_cell(f"{title}\n\n{notice}")], metadata=source.metadata)


def _download_link(notebook: NotebookNode, name: str) -> str:
    """From disk a browser would show the file and not save it, so book.js saves a copy instead."""
    copy = base64.b64encode(as_download(notebook).encode()).decode()
    link = f'<a href="notebooks/{name}.ipynb" download="{name}.ipynb" data-copy="{copy}">'
    return f'<p class="r2dt-source">{link}Download this chapter’s notebook</a></p>'


def _keep_tags_legal(markdown: str) -> str:
    """Sphinx puts an equation with a double backslash in ``split``, which forbids a tag."""
    return re.sub(r"(?s)\$\$.*?\$\$", lambda maths: maths[0].replace(r"\\", r"\cr"), markdown)


def _with_values(source: str, parameters: dict[str, Any]) -> str:
    """Show the value that was used in place of the default, and keep its comment."""
    for name, value in parameters.items():
        source = re.sub(rf"(?m)^{name} = .*?(?=  #|$)", f"{name} = {json.dumps(value)}", source)
    return source


def is_for_readers(output: NotebookNode) -> bool:
    is_progress = output.get("name") == "stderr" or "widget" in " ".join(output.get("data", {}))
    return not is_progress and "stylesheet" not in output.get("metadata", {}).get("r2dt", {})


def _link_files(html: str, kind: str, name: str, has_data: bool = False) -> str:
    png = f"{kind}s/{name}.png"
    linked = rf'<a href="{png}"><img src="{png}"\1></a>'
    html = re.sub(r'<img src="data:[^"]*"([^>]*)>', linked, html)
    links = file_links(kind, name, has_data)
    return html.replace("</figcaption>", f' <span class="r2dt-files">{links}</span></figcaption>')


def _with_directives(cells: list[NotebookNode], chapter: str) -> list[NotebookNode]:
    """Box each exercise with its starter code, and fold its solution."""
    page, exercises = [], 0
    for part, group in groupby(cells, _part_of_exercise):
        run = list(group)
        if part == "exercise" and (parts := EXERCISE.fullmatch(run[0].source)):
            exercises += 1
            run[0].source = parts[2]
            page += _between("exercise", f"{parts[1]}\n:label: {chapter}-{exercises}", run)
        elif part == "solution":
            run[0].source = run[0].source.removeprefix("**Solution.** ")
            page += _between("solution", f"{chapter}-{exercises}\n:class: dropdown", run)
        else:
            page += run
    return page


def _part_of_exercise(cell: NotebookNode) -> str | None:
    if has_tag(cell, "exercise", "starter"):
        return "exercise"
    return "solution" if has_tag(cell, "solution") else None


def _between(directive: str, heading: str, cells: list[NotebookNode]) -> list[NotebookNode]:
    start, end = f"````{{{directive}-start}} {heading}\n````", f"```{{{directive}-end}}\n```"
    return [new_markdown_cell(start), *cells, new_markdown_cell(end)]
