"""What a build is of: its cells, its study and its style, tried on notebooks of a few lines."""

import nbformat
import pytest
from matplotlib.image import imread
from nbformat.v4 import new_code_cell

import r2dt
from r2dt_tools.book.editions import edition
from tests.r2dt_tools.book.test_execution import notebook

DRAW = """
from r2dt import plots
from r2dt_tools import page
page.begin()
figure, (axes,) = plots.panels()
axes.set_xlabel("Dose")
page.figure(figure, "plain", "", "")
"""


@pytest.fixture
def root(tmp_path):
    """A book of one chapter, which ends with an item on request."""
    chapter = notebook(DRAW)
    extra = "import pandas\npage.table(pandas.DataFrame({'n': [trials]}), 'extra', '')"
    chapter.cells.append(new_code_cell(extra, metadata={"tags": ["on-request"]}))
    (tmp_path / "notebooks").mkdir()
    nbformat.write(chapter, tmp_path / "notebooks" / "a.ipynb")
    (tmp_path / "_toc.yml").write_text("parts: [{chapters: [{file: notebooks/a}]}]")
    return tmp_path


@pytest.mark.slow
def test_an_item_on_request_is_made_only_when_asked_for(root):
    assert len(edition(None, root, 7, 1, None).notebook("a").cells) == 3
    table, _ = r2dt.regenerate("extra", root / "out", 7, root=root)
    assert table.read_bytes() == b"n\n7\n"


@pytest.mark.slow
def test_a_figure_follows_its_style_sheet_and_no_personal_settings(root, monkeypatch):
    def corner(style):
        files = r2dt.regenerate("plain", "out", root=root, style=style)
        assert [file.suffix for file in files] == [".pdf", ".png", ".svg"]
        return imread(files[1])[0, 0, :3].tolist()

    monkeypatch.chdir(root)
    (root / "matplotlibrc").write_text("figure.facecolor: blue\ntext.usetex: True")
    monkeypatch.setenv("MATPLOTLIBRC", str(root))
    monkeypatch.setenv("R2DT_STYLE", "dark_background")
    assert corner(None) == [1, 1, 1] and corner("dark_background") == [0, 0, 0]
    for colour, expected in ("red", [1, 0, 0]), ("lime", [0, 1, 0]):
        (root / "mine.mplstyle").write_text(f"figure.facecolor: {colour}")
        assert corner("mine.mplstyle") == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("book --style nonesuch", "style nonesuch: is not a file"),
        ("book --study boin12.yml", "has no R2DT design"),
        ("book --study classroom", "has no scenarios"),
        ("book --study example --only elicitation", "leave out --only"),
        ("figure prior-comparison --study example", "has no figure or table"),
        ("tune example --wrong-stops 5% --figure a.png --style nonesuch", "style nonesuch"),
        ("paths --style slides", "add --figure"),
    ],
)
def test_what_cannot_be_built_is_refused_before_the_work(
    tmp_path, monkeypatch, cli, words, message
):
    monkeypatch.chdir(tmp_path)
    design = "{kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.2, max_toxicity: 0.3}"
    study = f"{{doses: [1, 2], cohort_size: 3, max_patients: 9, designs: {{B: {design}}}}}"
    (tmp_path / "boin12.yml").write_text(study)
    status, _, errors = cli(*words.split())
    assert status == 2 and message in errors and "Executing" not in errors
    assert len(list(tmp_path.iterdir())) == 1
