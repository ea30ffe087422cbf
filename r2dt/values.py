"""The checked numbers from which every design is made.

Designs, utilities and rules are frozen pydantic dataclasses, so one set of checks serves both
Python callers and study files.
"""

import dataclasses
import difflib
import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def read_number(value: Any, advice: str = "write one such as 2 or 0.5") -> float:
    """Read a finite number, or text such as ``0.35`` or ``0,35``."""
    number = value
    if isinstance(value, str):
        number = value.strip().replace("\N{MINUS SIGN}", "-")
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
            raise ValueError(
                f"{value!r} could have a decimal comma or a thousands separator; "
                f"write {number.replace(',', '.')} or {number.replace(',', '')}"
            )
        number = number.replace(",", ".")
    try:
        if not isinstance(number, bool) and math.isfinite(float(number)):
            return float(number)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{value!r:.60} is not a number; {advice}")


def whole_number(advice: str) -> BeforeValidator:
    """A check for a count of 1 or more, with the advice to give when it fails."""

    def read(value: Any) -> float:
        number = read_number(value, advice)
        if number < 1 or not number.is_integer():
            raise ValueError(f"{number:g} is not an integer of 1 or more; {advice}")
        return number

    return BeforeValidator(read)


def _read_probability(value: Any) -> float:
    advice = "write a probability, such as 0.1 or 10%"
    is_percentage = isinstance(value, str) and value.strip().endswith("%")
    if is_percentage:
        number = round(read_number(value.strip()[:-1], advice) / 100, 14)
    else:
        number = read_number(value, advice)
    if 1 < number <= 100 and not is_percentage:
        raise ValueError(
            f"{number:g} is not between 0 and 1; write {number / 100:g} or {number:g}%"
        )
    if not 0 <= number <= 1:
        raise ValueError(f"{value} is out of range; give a value between 0 and 1")
    return number


def _away_from_the_ends(number: float) -> float:
    if not 0.001 <= number <= 0.999:
        raise ValueError(f"{number:g} is too extreme here; give a value from 0.001 to 0.999")
    return number


Number = Annotated[float, BeforeValidator(lambda value: read_number(value))]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, whole_number("write one whole number, such as 3")]
Probability = Annotated[float, BeforeValidator(_read_probability)]
InnerProbability = Annotated[Probability, AfterValidator(_away_from_the_ends)]
Point = tuple[Probability, Probability]


def suggest(word: str, known: Iterable[str]) -> str:
    """Name the known word nearest to a mistaken one, or list them all."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean {by_lower_case[nearest[0]]!r}?"
    return "choose from " + ", ".join(map(repr, choices))


class Value:
    """Base of the immutable values. An unknown key is an error that suggests a known one."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        keys = given if isinstance(given, dict) else getattr(given, "kwargs", None) or {}
        known = [field.name for field in dataclasses.fields(cls)]  # type: ignore[arg-type]
        for key in map(str, keys):
            if key.isdigit():
                raise ValueError(f"stray number {key}; inside braces, write decimals with a point")
            if key not in known:
                raise ValueError(f"unknown key {key!r}; {suggest(key, known)}")
        return given


def tag(kind: str) -> Any:
    """The ``kind`` field by which a study file picks a class."""
    return dataclasses.field(default=kind, kw_only=True, repr=False)
