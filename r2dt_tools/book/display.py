"""How a notebook speaks to its reader: computed prose, figures, tables and conclusions.

Everything is an ordinary notebook output, so it reads the same in Jupyter and in the book.
"""

import base64
import os
import re
from collections.abc import Mapping
from html import escape
from inspect import cleandoc
from pathlib import Path
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure
from matplotlib_inline.backend_inline import set_matplotlib_formats

from r2dt.plots import style
from r2dt.simulation.estimates import Support
from r2dt_tools.book import static_text
from r2dt_tools.book.table import Table, minus
from r2dt_tools.output import to_csv, write_whole

SAVED_FORMS = {"figure": {"PNG": "png", "PDF": "pdf"}, "table": {"CSV": "csv", "LaTeX": "tex"}}
# What MyST or Jupyter could read as markup: anywhere, or at the start of a line, or as an address.
MARKUP = re.compile(r"[!#$&*+:<=>@\[\\\]^_`{|}~]|(?<!\w)[-%]|\.(?!\d)|(?<=\d)\)(?= )")
LEADS = {
    Support.BORNE_OUT: "**{}**",
    Support.TOO_SMALL: "*This run is too small to tell whether a conclusion holds, because its "
    "Monte Carlo error covers both answers. More trials would narrow it. The book found: “{}”*",
    Support.CONTRADICTED: "*This run disagrees with a conclusion. The book found: “{}”*",
    None: "*This run did not test a conclusion of the book, which is: “{}”*",
}


def begin() -> None:
    """Set the look of figures and tables. Every notebook calls this first."""
    if get_ipython():
        set_matplotlib_formats("png")
    style.use_style()
    sheet = HTML(f"<style>{static_text('page.css')}</style>")
    display(sheet, metadata={"r2dt": {"stylesheet": True}})


def say(markdown: str) -> None:
    """Show the book's own prose, with numbers computed in this run."""
    display(Markdown(_typeset(markdown)))


def plain(name: object) -> str:
    """A user's words, made safe to put in the Markdown of :func:`say` and :func:`conclude`."""
    text = MARKUP.sub(lambda sign: f"&#{ord(sign[0])};", " ".join(str(name).split()))
    # Jupyter looks for mathematics in the finished page, but not across an element's edge.
    return re.sub("&#(36|92);", r"<span>\g<0></span>", text)


def quote(*lines: object, verbatim: bool = False) -> None:
    """Show text that may hold a user's words, with no markup read from it."""
    if not lines:
        return
    tag = "pre" if verbatim else "p"
    body = "".join(f"<{tag}>{escape(str(line))}</{tag}>" for line in lines)
    display(HTML(f'<div class="r2dt-quote tex2jax_ignore mathjax_ignore">{body}</div>'))


def conclude(
    claim: str, holds: Any, evidence: str = "", *, headline: bool = False, then: str = ""
) -> None:
    """State a conclusion only if this run bears it out, and otherwise say why it does not.

    ``holds`` is a condition, or a list of them, such as ``estimate.above(0)``; ``None`` means that
    the claim was not tested. ``then`` is prose that assumes the claim, and is left out with it.
    The tests require every claim to hold at the default parameters. A ``headline`` claim is
    repeated on the welcome page.
    """
    claim, evidence = " ".join(claim.split()), _typeset(" ".join(evidence.split()))
    support = None if holds is None else Support.of(holds)
    text = f"{LEADS[support].format(claim)} {evidence}"
    if support and then:
        text += f"\n\n{_typeset(then)}"
    record = {"claim": claim, "holds": bool(support), "evidence": evidence, "headline": headline}
    record["support"] = "UNTESTED" if support is None else support.name
    display(Markdown(text), metadata={"r2dt": {"conclusion": record}})


def figure(
    picture: Figure, name: str, caption: str, alt: str, *, data: pd.DataFrame | None = None
) -> None:
    """Show a figure. If the working folder has a ``figures`` folder, save it there too.

    The numbers that it draws, if given as ``data``, are saved beside it as CSV.
    """
    png, alt = style.render(picture), " ".join(alt.split())
    share = picture.get_figwidth() / style.WIDTH
    narrow = f' style="max-width:{760 * share:.0f}px"' if share < 1 else ""
    if Path("figures").is_dir():
        write_whole(Path("figures", f"{name}.png"), png)
        for ending in ("pdf", "svg") if os.environ.get("R2DT_SVG") else ("pdf",):
            style.save(picture, Path("figures", f"{name}.{ending}"))
        if data is not None:
            _save_csv(Path("figures", f"{name}.csv"), data)
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    image = f'<img src="{source}" alt="{escape(alt)}"{narrow}>'
    _show("figure", name, f"{image}{_caption(name, caption)}", has_data=data is not None)


def table(
    content: Table | pd.DataFrame, name: str, caption: str, *, fold: str = "", **layout: Any
) -> None:
    """Show a table. If the working folder has a ``tables`` folder, save it there too.

    A long table can be closed until the reader asks for it: ``fold`` is the line to click.
    """
    typeset = content if isinstance(content, Table) else Table.of(content, **layout)
    if Path("tables").is_dir():
        _save_csv(Path("tables", f"{name}.csv"), typeset.data)
        write_whole(Path("tables", f"{name}.tex"), typeset.latex(f"{_number(name)} {caption}"))
    body = f'<div class="r2dt-scroll" tabindex="0">{typeset.html()}</div>'
    if fold:
        body = f'<details class="r2dt-fold"><summary>{escape(fold)}</summary>{body}</details>'
    _show("table", name, f"{_caption(name, caption)}{body}")


def embed(path: Path, title: str) -> None:
    """Show a self-contained HTML file in a frame."""
    content = escape(path.read_text(encoding="utf-8"))
    frame = f'<iframe class="r2dt-report" title="{escape(title)}" srcdoc="{content}"></iframe>'
    display(HTML(f"<div>{frame}</div>"))


def index(items: Mapping[str, tuple[str, str]]) -> None:
    """List the paper's items, given as name: (subject, chapter), with links to their files."""
    lines = ["| In the paper | Subject | Chapter | Files |", "| --- | --- | --- | --- |"]
    for name, (subject, chapter) in sorted(items.items()):
        kind = name.split("-")[0]
        saved = file_links(kind, name) if Path(f"{kind}s").is_dir() else f"`{kind}s/{name}`"
        link = _number(name)[:-1]
        if Path(f"{kind}s").is_dir() or Path(f"{chapter}.ipynb").exists():  # not if saved alone
            link = f"[{link}]({chapter}.ipynb)"
        lines.append(f"| {link} | {subject} | {chapter.replace('-', ' ').capitalize()} | {saved} |")
    say("\n".join(lines))


def file_links(kind: str, name: str, has_data: bool = False) -> str:
    """Links to the saved forms of a figure or a table."""
    forms = (SAVED_FORMS[kind] | ({"CSV": "csv"} if has_data else {})).items()
    return " ".join(f'<a href="{kind}s/{name}.{end}" download>{form}</a>' for form, end in forms)


def _save_csv(path: Path, data: pd.DataFrame) -> None:
    text = to_csv(data)
    # Without a byte order mark, Excel reads − and ± in the computer's own code page.
    write_whole(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace"))


def _show(kind: str, name: str, body: str, **facts: bool) -> None:
    anchor = name if _number(name) else f"{kind}-{name}"
    html = f'<figure class="r2dt-{kind}" id="{escape(anchor)}">{body}</figure>'
    display(HTML(html), metadata={"r2dt": {"item": {"kind": kind, "name": name, **facts}}})


def _number(name: str) -> str:
    """The paper's number, such as "Table A2.", for the items that have one."""
    match = re.fullmatch(r"(figure|table)-(a?\d)", name)
    return f"{match[1].title()} {match[2].upper()}." if match else ""


def _caption(name: str, caption: str) -> str:
    number = f"<strong>{_number(name)}</strong> " if _number(name) else ""
    words = escape(" ".join(caption.split()))
    return f'<figcaption class="tex2jax_ignore mathjax_ignore">{number}{words}</figcaption>'


def _typeset(markdown: str) -> str:
    """Outside mathematics, give numbers true minus signs, and keep each with its margin."""
    parts = re.split(r"(\$\$.*?\$\$|\$.*?\$)", cleandoc(markdown), flags=re.DOTALL)
    signed = (re.sub(r"(?<=[\s(])[-+]\d+(\.\d+)?", lambda n: minus(n[0]), p) for p in parts[::2])
    parts[::2] = [prose.replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}") for prose in signed]
    return "".join(parts)
