"""What a page links to, and what it offers to save. These need no built book."""

import re

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from r2dt import plots
from r2dt_tools.book import chapters, display, handout, links
from r2dt_tools.output import write_whole
from tests.conftest import ROOT

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


@pytest.mark.parametrize(
    ("words", "page", "address"),
    [
        ("Table 3", "../notebooks/method-comparison.ipynb", "method-comparison.html#table-3"),
        ("Figure\nA4", "stopping-rules.ipynb", "stopping-rules.html#figure-a4"),
        ("Figure 1A", "../notebooks/utility-theory.ipynb", "utility-theory.html#figure-1"),
        ("**contours**", "../book/glossary.md", "glossary.html#term-Contour"),
        ("posterior", "glossary.md", "glossary.html#term-Prior-posterior"),
        ("3+3 design", "glossary.md", "glossary.html#term-3-3-design"),
    ],
)
def test_a_link_is_aimed_at_what_it_names(words, page, address):
    assert links.flatten_links(f"[{words}]({page})") == f'<a href="{address}">{words}</a>'


def test_every_term_that_is_linked_is_in_the_glossary():
    texts = [path.read_text(encoding="utf-8") for path in ROOT.glob("book/*.md")]
    texts += [cell.source for path in NOTEBOOKS for cell in chapters.read(path).cells]
    unaimed = re.findall(r"\[([^\]]*)\]\(glossary\.md\)", links.flatten_links("\n".join(texts)))
    assert [words for words in unaimed if "glossary" not in words.lower()] == []


def test_links_to_pages_that_are_left_out_become_text():
    text = "[a](../book/api.md#x), [contour](../book/glossary.md), [b](../notebooks/kept.ipynb)"
    text = links.flatten_links(f"{text}, [Table 3](kept.ipynb), [c](https://example.org/c.md)")
    said = new_output("display_data", {"text/markdown": text})
    page = new_notebook(cells=[new_markdown_cell(text), new_code_cell(outputs=[said])])
    prose, code = links.keep_links_to({"kept"}, page).cells
    assert prose.source == code.outputs[0].data["text/markdown"]
    assert prose.source == (
        'a, contour, [b](kept.ipynb), <a href="kept.html#table-3">Table 3</a>, '
        "[c](https://example.org/c.md)"
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_downloaded_notebook_has_no_dead_link_and_no_side_road(path):
    saved = nbformat.reads(chapters.as_download(chapters.read(path)), as_version=4)
    nbformat.validate(saved)
    text = "\n".join(cell.source for cell in saved.cells)
    assert re.findall(r'(?:\]\(|href=")(?!http)[^\s)"]*\.(?:md|ipynb|html)', text) == []
    kept = [c.id for c in chapters.read(path).cells if not chapters.has_tag(c, "on-request")]
    assert [cell.id for cell in saved.cells] == kept


def test_a_handout_has_no_side_road(tmp_path):
    cells = [new_code_cell("main"), new_code_cell("side", metadata={"tags": ["on-request"]})]
    nbformat.write(new_notebook(cells=cells), tmp_path / "chapter.ipynb")
    copy = handout._student_copy(tmp_path / "chapter.ipynb", None, solutions=True)
    assert [cell.source for cell in nbformat.reads(copy.decode(), 4).cells] == ["main"]


@pytest.mark.parametrize(
    "name", ["*a* _b_ `c`", "$1 or $2", r"\(x\)", "<b>&amp;", "[a](b) {term}`c`", "1. a | b", "- 2"]
)
def test_a_users_name_stays_text(name):
    html = MarkdownIt().render(display.plain(name))
    (paragraph,) = BeautifulSoup(html, "html.parser").find_all(recursive=False)
    assert paragraph.name == "p" and paragraph.text == name
    assert {each.text for each in paragraph.find_all()} <= {"$", "\\"}
    assert not any(text.count("$") > 1 or "\\(" in text for text in paragraph.strings)


@pytest.mark.parametrize("svg", ["", "1"])
def test_a_figure_is_saved_with_its_numbers(tmp_path, monkeypatch, svg):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("R2DT_SVG", svg)
    monkeypatch.setattr(display, "display", lambda html, metadata: shown.append((html, metadata)))
    (folder := tmp_path / "figures").mkdir()
    shown, data = [], pd.DataFrame({"gain": ["−1.5 ± 0.2"]})
    display.figure(plots.panels()[0], "gains", "A caption.", "Alt text.", data=data)
    assert {path.suffix for path in folder.iterdir()} == {
        ".png",
        ".pdf",
        ".csv",
        *[".svg"] * len(svg),
    }
    # Excel reads a CSV as UTF-8 only if it starts with a byte order mark.
    assert (folder / "gains.csv").read_bytes() == "\ufeffgain\n−1.5 ± 0.2\n".encode()
    ((html, notes),) = shown
    assert 'href="figures/gains.csv"' in chapters._link_files(html.data, **notes["r2dt"]["item"])


def test_text_that_fails_midway_leaves_the_last_file(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    write_whole(path := tmp_path / "long.json", iter(["[1", ", 2]"]))
    with pytest.raises(KeyboardInterrupt):
        write_whole(path, pieces())
    assert list(tmp_path.iterdir()) == [path] and path.read_text(encoding="utf-8") == "[1, 2]"
