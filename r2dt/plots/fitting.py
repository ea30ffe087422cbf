"""A figure that makes its words fit, whatever their size or length."""

import re
import textwrap
import warnings
from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text


class FittedFigure(Figure):
    def __init__(self) -> None:
        super().__init__(layout=_FittedLayout())

    def legend(self, *args: Any, ncols: int = 1, **options: Any) -> Legend:
        """A legend of at most ``ncols`` columns. The figure grows by any rows that this adds."""
        boxes = []
        for columns in dict.fromkeys(-(-ncols // rows) for rows in range(1, ncols + 1)):
            legend = super().legend(*args, ncols=columns, **options)
            with warnings.catch_warnings(action="ignore"):  # of glyphs: saving finds them a font
                boxes.append(legend.get_window_extent())
            if boxes[-1].width < 0.98 * self.bbox.width or columns == 1:
                break
            legend.remove()
        self.set_figheight(self.get_figheight() + (boxes[-1].height - boxes[0].height) / self.dpi)
        return legend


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
