import matplotlib as mpl
import matplotlib.style
import pytest

from r2dt import plots
from r2dt.errors import InputError
from r2dt_tools.book.pictures import render


def picture(form):
    figure, (axes,) = plots.panels()
    axes.plot([0, 1], "o-")
    axes.set(xlabel="Trials (%)")
    return render(figure, form)


@pytest.mark.parametrize("form", ["png", "pdf", "svg"])
def test_a_figure_is_the_same_each_time_whatever_the_personal_settings(form):
    with plots.styled():
        plain = picture(form)
    personal = {"axes.labelcolor": "white", "text.usetex": True, "savefig.bbox": "tight"}
    with mpl.rc_context(personal):
        with plots.styled():
            assert picture(form) == plain
        assert mpl.rcParams["text.usetex"]


def test_a_style_goes_on_top_of_the_books_and_may_come_from_the_environment(tmp_path, monkeypatch):
    (sheet := tmp_path / "my.own.mplstyle").write_text("font.size: 14")
    monkeypatch.setenv("R2DT_STYLE", str(sheet))
    for style, size in (None, 14), (sheet, 14), ("slides", 20), ("dark_background", 10):
        with plots.styled(style):
            assert mpl.rcParams["font.size"] == size
            assert not mpl.rcParams["axes.spines.top"]


def test_every_style_of_matplotlibs_is_accepted():
    for style in ["default", *mpl.style.available]:
        with plots.styled(style):
            assert plots.ink() != plots.ink(0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "is not a file"),
        (b"font.sise: 20", "font.sise"),
        (b"font.size: big", "big"),
        (b"font.size 20", "Missing colon"),
        (b"image.cmap: nowhere", "nowhere"),
        (b"font.family: Nowhere", "Nowhere"),
        (b"text.usetex: True", "remove text.usetex"),
        (b"\x89PNG\xff", "decode"),
    ],
)
def test_a_style_that_cannot_be_used_is_refused_by_name(tmp_path, content, cause):
    sheet = tmp_path / "mine.mplstyle"
    if content:
        sheet.write_bytes(content)
    with pytest.raises(InputError, match=f"mine.mplstyle.*{cause}"), plots.styled(sheet):
        pass
