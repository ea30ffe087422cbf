"""What a build is of: the whole book, or the paper's five chapters for one study."""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from r2dt.files.bundled import STUDIES
from r2dt.simulation.many_trials import check_run
from r2dt_tools.book import BOOK_FOLDER, links, records
from r2dt_tools.book.chapters import as_download, as_page, chapter_names, read
from r2dt_tools.book.contents import has_tag
from r2dt_tools.book.parameters import open_study
from r2dt_tools.book.runs import Chapter, Run
from r2dt_tools.book.style_sheets import styled

SECTIONS = "utility-theory elicitation method-comparison stopping-rules comparator-sensitivity"
Pages = Mapping[str, NotebookNode]


class WholeBook:
    """Every chapter and page, as the table of contents lists them."""

    folder: str = BOOK_FOLDER
    left_out = {"on-request"}  # the tags of cells that its pages do without

    def __init__(self, root: Path, trials: int, seed: int, style: str | Path | None) -> None:
        check_run(trials, seed)
        self.root = root
        self.settings: dict[str, int | str] = {"trials": trials, "seed": seed}
        with styled(style):  # a bad style is refused now, and not in every kernel
            style = style or ""
            self.style = str(Path(style).resolve() if Path(style).is_file() else style)

    def names(self) -> list[str]:
        return chapter_names(self.root)

    def notebook(self, name: str, also: str = "") -> NotebookNode:
        """A chapter's cells for this edition, and ``also`` those with one more tag."""
        notebook = read(self.root / "notebooks" / f"{name}.ipynb")
        notebook.cells = [c for c in notebook.cells if not has_tag(c, *self.left_out - {also})]
        return notebook

    def chapter(self, name: str, notebook: NotebookNode, svg: bool = False) -> Chapter:
        return Chapter(name, notebook, self.settings, R2DT_STYLE=self.style, R2DT_SVG="1" * svg)

    def page(self, name: str, run: Run) -> NotebookNode:
        return as_page(run.notebook, name)

    def texts(self, pages: Pages, runs: Mapping[str, Run]) -> dict[str, str]:
        """Jupyter Book's input, beside the chapters' pages."""
        prose = (path.name for path in self.root.glob("book/*.md"))
        return {
            **{name: links.flatten_links(self._text(f"book/{name}")) for name in prose},
            **{f"_extra/notebooks/{n}.ipynb": as_download(self.notebook(n)) for n in pages},
            "_config.yml": self._text("_config.yml"),
            "_toc.yml": re.sub(r"(file|root): (book|notebooks)/", r"\1: ", self._text("_toc.yml")),
            "_findings.md": records.findings(pages),
            "_record.md": records.build_record(pages, runs),
        }

    def _text(self, name: str) -> str:
        return (self.root / name).read_text(encoding="utf-8")


class StudyBook(WholeBook):
    """The paper's analysis of one study, without exercises or remarks on the paper's results."""

    left_out = {"on-request", "book-only", "exercise", "starter", "solution", "check"}

    def __init__(self, study: str | Path, *settings: Any) -> None:
        super().__init__(*settings)
        self.title = open_study(study)[0].title or Path(study).stem
        self.study, self.folder = study, f"{Path(study).stem}-book"
        self.settings["study_name"] = str(study if study in STUDIES else Path(study).resolve())

    def names(self) -> list[str]:
        return [name for name in super().names() if name in SECTIONS.split()]

    def page(self, name: str, run: Run) -> NotebookNode:
        # The site is for sending to others, who have no use for this computer's paths.
        run.notebook.metadata.papermill.parameters["study_name"] = Path(self.study).name
        page = as_page(run.notebook, name, download=False)
        return links.keep_links_to(self.names(), page)

    def texts(self, pages: Pages, runs: Mapping[str, Run]) -> dict[str, str]:
        config = yaml.safe_load(self._text("_config.yml")) | {"title": escape(self.title)}
        config["sphinx"]["config"]["html_theme_options"]["logo"]["text"] = escape(self.title)
        toc = {"format": "jb-book", "root": "index", "chapters": [{"file": n} for n in pages]}
        return {
            "_config.yml": yaml.safe_dump(config),
            "_toc.yml": yaml.safe_dump(toc),
            "index.md": records.study_page(self.title, self.study, self.settings),
        }


def edition(study: str | Path | None, *settings: Any) -> WholeBook:
    """The ``settings`` are those of :class:`WholeBook`."""
    return WholeBook(*settings) if study is None else StudyBook(study, *settings)
