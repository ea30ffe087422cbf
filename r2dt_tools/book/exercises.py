"""Tell a student whether their answer to an exercise is right."""

from typing import Any

import numpy as np


def check(answer: Any, expected: Any, hint: str, tolerance: float = 0.001) -> None:
    """Print whether an answer is right, with a hint if not. An answer of ``...`` is not yet given.

    Numbers, and arrays of them, may be out by ``tolerance``. Anything else must be equal.
    """
    if _is_blank(answer):
        print("Not answered yet: replace the ... above, and run both cells again.")
    elif _agrees(answer, expected, tolerance):
        print("Right.")
    else:
        print(f"Not yet. Hint: {hint}")


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, dict):
        answer = list(answer.values())
    return any(map(_is_blank, answer)) if isinstance(answer, list | tuple) else answer is ...


def _agrees(answer: Any, expected: Any, tolerance: float) -> bool:
    try:
        given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return bool(np.array_equal(answer, expected))
    return given.shape == wanted.shape and np.allclose(given, wanted, 0, tolerance, equal_nan=True)
