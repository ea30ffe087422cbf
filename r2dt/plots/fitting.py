"""A figure that makes its words fit, whatever their size, length or script."""

import re
import textwrap
import warnings
from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager, get_font
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text


class FittedFigure(Figure):
    def __init__(self) -> None:
        super().__init__(layout=_FittedLayout())
        self._warned_of = ""

    def legend(self, *args: Any, ncols: int = 1, **options: Any) -> Legend:  # type: ignore[override]
        """A legend of at most ``ncols`` columns. The figure grows by any rows that this adds."""
        boxes = []
        for columns in dict.fromkeys(-(-ncols // rows) for rows in range(1, ncols + 1)):
            legend = super().legend(*args, ncols=columns, **options)
            with warnings.catch_warnings(action="ignore"):  # of glyphs, which draw() sees to
                boxes.append(legend.get_window_extent())
            if boxes[-1].width < 0.98 * self.bbox.width or columns == 1:
                break
            legend.remove()
        self.set_figheight(self.get_figheight() + (boxes[-1].height - boxes[0].height) / self.dpi)
        return legend

    def draw(self, renderer: Any) -> None:
        missing = "".join(sorted(set().union(*map(_borrow_fonts, self.findobj(Text)))))
        if missing and missing != self._warned_of:
            self._warned_of = missing
            advice = "Install a font that has them, such as Noto, and clear Matplotlib's cache"
            warnings.warn(f"The figure shows {missing} as boxes. {advice}.", stacklevel=1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().draw(renderer)


class _FittedLayout(ConstrainedLayoutEngine):
    """Constrained layout makes room beside a label, but not along it."""

    def execute(self, fig: Any) -> None:
        for _ in range(4):
            super().execute(fig)
            changes = [_wrap(text, part) for part in (fig, *fig.subfigs) for text in part.texts]
            for axes in fig.axes:
                labels = axes.title, axes.xaxis.label, axes.yaxis.label
                changes += [_wrap(label, axes) for label in labels]
                ticks = [x.get_window_extent().padded(1) for x in axes.get_xticklabels()]
                if any(left.overlaps(right) for left, right in pairwise(ticks)):
                    changes.append(axes.get_xticklabels()[0].get_rotation() != 90)
                    axes.tick_params("x", labelrotation=90)
            if not any(changes):
                break


def _wrap(text: Text, within: Any) -> bool:
    """Break a label that is longer than its panel or figure, and say whether it changed."""
    words, along = text.get_text(), int(text.get_rotation() == 90)
    if re.search(r"(?<!\\)\$", words):  # mathematics
        return False
    for width in range(max(map(len, words.split("\n"))), 8, -1):
        if text.get_window_extent().size[along] <= within.bbox.size[along]:
            break
        text.set_text(textwrap.fill(words.replace(r"\$", "$"), width).replace("$", r"\$"))
    return text.get_text() != words


def _borrow_fonts(text: Text) -> set[str]:
    """Add installed fonts to a text's own until it can be drawn. Return what no font has."""
    missing = {letter for letter in text.get_text() if not letter.isascii()}
    fonts = [(text.get_fontfamily()[0], findfont(text.get_fontproperties()))] if missing else []
    fonts += sorted((x.name, x.fname) for x in fontManager.ttflist if missing and x.weight == 400)
    for family, file in fonts:
        found = {letter for letter in missing if get_font(file).get_char_index(ord(letter))}
        if found and not family.startswith("Last Resort"):  # which has a box for every letter
            text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), family])])
            missing -= found
    return missing
