"""A figure as a file: the same bytes each time, with a font for every letter that has one."""

import io
import warnings
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager, get_font
from matplotlib.text import Text

from r2dt.errors import InputError
from r2dt_tools.output import write_whole

FORMATS = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def render(figure: Figure, form: str = "png") -> bytes:
    """A figure's bytes, with no date, and no random names in an SVG."""
    if missing := "".join(sorted(set().union(*map(_borrow_fonts, figure.findobj(Text))))):
        advice = "Install a font that has them, such as Noto, and clear Matplotlib's cache"
        warnings.warn(f"Figures show {missing} as boxes. {advice}.", stacklevel=1)
    buffer = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "r2dt"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=form, metadata=FORMATS[form])
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the path's ending."""
    if (form := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"{path}: is not a figure's name; end it in .png, .pdf or .svg")
    write_whole(path, render(figure, form))


def _borrow_fonts(text: Text) -> set[str]:
    """Add installed fonts to a text's own until it can be drawn. Return what no font has."""
    if not (missing := {letter for letter in text.get_text() if not letter.isascii()}):
        return missing
    others = sorted((font.name, font.fname) for font in fontManager.ttflist if font.weight == 400)
    for family, file in (text.get_fontfamily()[0], findfont(text.get_fontproperties())), *others:
        found = {letter for letter in missing if get_font(file).get_char_index(ord(letter))}
        if found and not family.startswith("Last Resort"):  # which has a box for every letter
            text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), family])])
            missing -= found
    return missing
