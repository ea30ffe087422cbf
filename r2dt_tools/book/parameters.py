"""Read a notebook's parameters as a study file would be read, and refuse a bad one by name."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from r2dt import values
from r2dt.errors import InputError
from r2dt.files.document import describe
from r2dt.limits import MAX_TRIALS

KINDS: dict[str, Any] = {
    "probability": values.Probability,
    "inner probability": values.InnerProbability,
    "positive": values.Positive,
    "non-negative": values.NonNegative,
    "count": values.Count,
    "trials": Annotated[values.Count, Field(le=MAX_TRIALS)],
    "whole": Annotated[int, Field(ge=0)],
    "probabilities": list[values.Probability],
    "points": list[values.Point],
}


def parameter(name: str, value: Any, kind: str) -> Any:
    """A value of one of the ``KINDS``, from forms such as ``40%``, ``1e-2`` and ``"100"``."""
    try:
        return TypeAdapter(KINDS[kind]).validate_python(value)
    except ValidationError as error:
        first = error.errors()[0]
        first["loc"] = (name, *first["loc"])
        raise InputError(f"the parameter {name}: {describe(first)}") from None
