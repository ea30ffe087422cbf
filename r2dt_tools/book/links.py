"""Links between pages: aim them within the site, or turn them into plain text."""

import re
from collections.abc import Collection

from nbformat import NotebookNode

from r2dt.files.bundled import ROOT

PAGE_LINK = re.compile(r"\[([^\[\]]*)\]\((?:\.\./\w+/)?([\w-]+)\.(?:md|ipynb)(#[^)]*)?\)")
HTML_LINK = re.compile(r'<a href="([\w-]+)\.html[^"]*">(.*?)</a>', re.DOTALL)


def flatten_links(markdown: str) -> str:
    """The site keeps pages and chapters in one folder. A link to an item or a term lands on it."""
    return PAGE_LINK.sub(_aimed, re.sub(r"\]\(\.\./(?:book|notebooks)/", "](", markdown))


def _aimed(link: re.Match[str]) -> str:
    """MyST can point only at a heading, so a link to anything else becomes HTML."""
    words, page = " ".join(link[1].strip("*").lower().split()), link[2]
    item = re.match(r"(figure|table) (a?\d)", words)
    anchors = [f"{item[1]}-{item[2]}"] if item else []
    if page == "glossary":
        glossary = (ROOT / "book" / "glossary.md").read_text(encoding="utf-8")
        for term in re.findall(r"(?m)^(\w.*)\n  ", glossary):
            if {words, words.removesuffix("s")} & set(re.split(r", | \(|\)", term.lower())):
                anchors.append("-".join(["term", *re.findall(r"\w+", term)]))
    return f'<a href="{page}.html#{anchors[0]}">{link[1]}</a>' if anchors else link[0]


def keep_links_to(pages: Collection[str], page: NotebookNode) -> NotebookNode:
    """Turn a page's links into plain text, but for those to ``pages``, such as ``one-trial``."""
    for cell in page.cells:
        if cell.cell_type == "markdown":
            cell.source = unlink(cell.source, pages)
        for output in cell.get("outputs", []):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = unlink(output.data["text/markdown"], pages)
    return page


def unlink(markdown: str, kept: Collection[str] = ()) -> str:
    markdown = HTML_LINK.sub(lambda link: link[0] if link[1] in kept else link[2], markdown)
    return PAGE_LINK.sub(lambda link: link[0] if link[2] in kept else link[1], markdown)
