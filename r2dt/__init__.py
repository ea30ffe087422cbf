"""Reference-dependent, decision-theoretic dose finding.

An independent reproduction of Hall, Wilson, Barber and Brown (2025), for research and teaching.
The public names are listed in ``__init__.pyi``, which type checkers read too.
"""

import sys
from importlib import import_module
from typing import Any

import lazy_loader

from r2dt._forwarded import MODULES, OldPaths

__version__ = "1.3.0"

# Names load on first use, so that `r2dt --help` need not wait for SciPy and pandas.
_load, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
_NEED_THE_BOOK_EXTRA = {"write_report", "build_book", "regenerate"}
__all__ = [name for name in _names if name not in _NEED_THE_BOOK_EXTRA]
sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    return import_module(f"r2dt.{name}") if name in MODULES else _load(name)
