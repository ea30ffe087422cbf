"""Putting a style sheet in force, and refusing one that cannot be used."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib import font_manager

import r2dt
from r2dt.errors import InputError

BUNDLED = {sheet.stem: sheet for sheet in Path(r2dt.__file__).with_name("plots").glob("*.mplstyle")}


def use_style(style: str | Path | None = None) -> None:
    """Put in force Matplotlib's defaults, then the book's look, then a style's name or file.

    The environment variable ``R2DT_STYLE`` stands in for a style that is not given.
    """
    style = style or os.environ.get("R2DT_STYLE") or "book"
    known: dict[str, Any] = {**mpl.style.library, **BUNDLED, "default": "default"}
    if str(style) not in known and not Path(style).is_file():
        raise InputError(f"style {style}: is not a file, or a name such as slides or ggplot")
    # Matplotlib only logs a line that it cannot read, and carries on without it.
    logging.getLogger("matplotlib").addFilter(_refuse)
    try:
        mpl.style.use(["default", BUNDLED["book"], known.get(str(style), Path(style))])
        mpl.colormaps.get_cmap(mpl.rcParams["image.cmap"])
        font_manager.findfont(font_manager.FontProperties(), fallback_to_default=False)
        if mpl.rcParams["text.usetex"]:
            raise ValueError("LaTeX cannot set these figures' labels; remove text.usetex")
    except (ValueError, OSError) as error:
        raise InputError(f"style {style}: {str(error).splitlines()[0]}") from None
    finally:
        logging.getLogger("matplotlib").removeFilter(_refuse)


@contextmanager
def styled(style: str | Path | None = None) -> Iterator[None]:
    """:func:`use_style`, for the length of a ``with`` block."""
    with mpl.rc_context():
        use_style(style)
        yield


def _refuse(record: logging.LogRecord) -> bool:
    if record.levelno >= logging.WARNING:
        raise ValueError(record.getMessage().strip())
    return True
