"""A typeset table, as HTML or LaTeX. Every cell is text unless it is marked as mathematics."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Real
from string import Template
from typing import Self

import numpy as np
import pandas as pd

from r2dt_tools.book import static_text
from r2dt_tools.book.latex_text import latex_text

# How many characters fit across the page of LaTeX's article class, at each size.
LATEX_SIZES = {70: r"\footnotesize", 84: r"\scriptsize", 96: r"\fontsize{6}{7}\selectfont"}


class Maths(str):
    """TeX, written by the book's authors and never by a user."""


@dataclass(frozen=True)
class Cell:
    """Text that may be ``strong``, with a ``note`` that is shown beneath it."""

    text: str
    strong: bool = False
    note: str = ""


@dataclass(frozen=True)
class Heading:
    """A row that opens a group. A single cell spans the table."""

    cells: Sequence[str | Cell]


Row = Sequence[str | Cell]


@dataclass(frozen=True)
class Table:
    """What the reader sees, and the tidy ``data`` behind it, which becomes the CSV."""

    header: Row
    rows: Sequence[Row | Heading]
    align: str  # for each column: l, r, or p for wrapped prose
    data: pd.DataFrame

    @classmethod
    def of(
        cls, data: pd.DataFrame, formats: str | Mapping[str, str] = ".1f", group: str | None = None
    ) -> Self:
        """Typeset a data frame, in groups by one of its columns if ``group`` names it."""
        columns = [name for name in data if name != group]

        def text(name: str, value: object) -> str:
            if isinstance(value, str):
                return value
            if pd.isna(value):
                return "–"
            spec = formats if isinstance(formats, str) else formats.get(name, "g")
            return minus(format(value, spec) if isinstance(value, float) else str(value))

        def alignment(name: str) -> str:
            if any(isinstance(value, Real) for value in data[name]):
                return "r"
            prose = [len(value) for value in data[name] if not isinstance(value, Maths)]
            return "p" if max(prose, default=0) > 28 else "l"

        rows: list[Row | Heading] = []
        for title, part in data.groupby(group, sort=False) if group else [("", data)]:
            if group:
                rows.append(Heading([title]))
            rows += [[text(name, row[name]) for name in columns] for row in part.to_dict("records")]
        return cls(columns, rows, "".join(map(alignment, columns)), data)

    def html(self) -> str:
        def line(cells: Row, tag: str) -> str:
            if len(cells) == 1:
                return f'<{tag} class="p" colspan="{len(self.align)}">{_html(cells[0])}</{tag}>'
            pairs = zip(cells, self.align, strict=True)
            tags = [f'<{tag} class="{side}{_length(c)}">{_html(c)}</{tag}>' for c, side in pairs]
            return "".join(tags)

        body = "\n".join(
            f'<tr class="group">{line(row.cells, "th")}</tr>'
            if isinstance(row, Heading)
            else f"<tr>{line(row, 'td')}</tr>"
            for row in self.rows
        )
        head = f"<thead><tr>{line(self.header, 'th')}</tr></thead>"
        return f"<table>{head}<tbody>{body}</tbody></table>"

    def latex(self, caption: str) -> str:
        """A ``longtable``; it needs the packages longtable and booktabs, and T1 fonts."""
        size, shares = self._fit()
        columns = "".join(rf"p{{\dimexpr{share:.3f}\linewidth-2\tabcolsep}}" for share in shares)

        def line(cells: Row, font: str = "") -> str:
            if len(cells) == 1:
                span, kind = len(self.align), r"p{0.85\linewidth}" if shares else "l"
                return rf"\multicolumn{{{span}}}{{{kind}}}{{\bfseries {_latex(cells[0])}}}"
            fills = [r"\leftskip\fill" if shares and side == "r" else "" for side in self.align]
            return " & ".join(fill + font + _latex(x) for fill, x in zip(fills, cells, strict=True))

        body = []
        for row in self.rows:
            if isinstance(row, Heading):
                body.append(rf"\addlinespace {line(row.cells)} \\*")
            elif any(notes := [getattr(cell, "note", "") for cell in row]):
                body += [rf"{line(row)} \\*", line(notes, r"\itshape") + r" \\"]
            else:
                body.append(rf"{line(row)} \\")
        return Template(static_text("table.tex")).substitute(
            size=size,
            gap=3 if size == LATEX_SIZES[70] else 2,
            columns=columns or self.align.replace("p", "l"),
            caption=_latex(caption),
            header=line(self.header),
            body="".join(f"{row}\n" for row in body),
        )

    def _fit(self) -> tuple[str, list[float]]:
        """A font size, and each column's share of the line if any cell has to wrap."""
        rows = [self.header, *(row.cells if isinstance(row, Heading) else row for row in self.rows)]
        texts = [list(map(_text, row)) for row in rows if len(row) == len(self.header)]
        whole = np.array([[len(text) + 1 for text in row] for row in texts])
        word = np.max([[max(map(len, x.split()), default=0) + 2 for x in row] for row in texts], 0)
        # Prose and the header wrap first, then names, and numbers only if they must.
        for wrapped in "p", "pl", "plr":
            kept = whole[1:].max(0, initial=0) * [side not in wrapped for side in self.align]
            if (least := np.maximum(word, kept)).sum() <= max(LATEX_SIZES):
                break
        room = min((room for room in LATEX_SIZES if room >= least.sum()), default=max(LATEX_SIZES))
        wanted = (whole.max(0) - least).clip(0)
        widths = least + wanted * max(room - least.sum(), 0) / max(wanted.sum(), 1)
        shares = np.floor(1000 * widths / widths.sum()) / 1000
        return LATEX_SIZES[room], list(shares) if whole.max(0).sum() > room else []


def minus(number: str) -> str:
    """A formatted number with a true minus sign, and no sign on zero."""
    return re.sub(r"^[-+](?=[0.]+%?(?:$| ±))", "", number).replace("-", "\N{MINUS SIGN}")


def _text(cell: str | Cell) -> str:
    return cell.text if isinstance(cell, Cell) else cell


def _length(cell: str | Cell) -> str:
    """A class for text that may wrap when space is short. A dose never parts from its unit."""
    return " long" if len(_text(cell)) > 12 else ""


def _html(cell: str | Cell) -> str:
    if isinstance(cell, Maths):
        return rf'<span class="math">\({escape(cell)}\)</span>'
    if isinstance(cell, str):
        return f'<span class="tex2jax_ignore mathjax_ignore">{escape(cell)}</span>'
    text = f"<strong>{_html(cell.text)}</strong>" if cell.strong else _html(cell.text)
    return text + (f"<small>{_html(cell.note)}</small>" if cell.note else "")


def _latex(cell: str | Cell) -> str:
    if isinstance(cell, Maths):
        return f"${cell}$"
    if isinstance(cell, Cell):
        return rf"\textbf{{{_latex(cell.text)}}}" if cell.strong else _latex(cell.text)
    # The braces stop a leading [ or * from being read as an option of the line break before it.
    return "{" + latex_text(" ".join(cell.split())) + "}"
