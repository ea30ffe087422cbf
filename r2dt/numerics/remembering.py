"""Remember a result only where it cannot go stale: a user's code may give another next time."""

import dataclasses
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from numbers import Number
from types import FunctionType, MethodType
from typing import Any, TypeVar

T = TypeVar("T")
_RUN: ContextVar[object] = ContextVar("run")


def is_own(value: object) -> bool:
    """Whether a value is made only of plain data and of this package's own code."""
    if value is None or isinstance(value, Number | str):
        return True
    if isinstance(value, tuple | list):
        return all(map(is_own, value))
    if isinstance(value, MethodType):
        return is_own(value.__self__)
    code = value if isinstance(value, FunctionType) else type(value)
    home = sys.modules.get(code.__module__) if code.__module__.startswith("r2dt.") else None
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    is_ours = getattr(home, code.__name__, None) is code
    return is_ours and all(is_own(getattr(value, each.name)) for each in fields)


@contextmanager
def one_run() -> Iterator[None]:
    """A simulation asks the same questions at every cohort, and no code changes while it runs."""
    token = _RUN.set(object())
    try:
        yield
    finally:
        _RUN.reset(token)


def remembered(most: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """As ``lru_cache``, if the first argument :func:`is_own`, or else within :func:`one_run`."""

    def decorate(compute: Callable[..., T]) -> Callable[..., T]:
        recall = lru_cache(most)(lambda _scope, *arguments: compute(*arguments))

        def either(first: Any, *rest: Any) -> T:
            scope = "always" if is_own(first) else _RUN.get(None)
            return recall(scope, first, *rest) if scope else compute(first, *rest)

        return wraps(compute)(either)

    return decorate
