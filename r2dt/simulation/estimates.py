"""A mean with its Monte Carlo error, and what it can say about a claim."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Z_95 = 1.959964


class Support(Enum):
    """How far a run bears out a claim. Only ``BORNE_OUT`` counts as true."""

    CONTRADICTED = 0
    TOO_SMALL = 1  # the interval lies on both sides of the claim
    BORNE_OUT = 2

    def __bool__(self) -> bool:
        return self is Support.BORNE_OUT

    @staticmethod
    def of(conditions: Any) -> "Support":
        """The weakest of a list of conditions. One with no error is simply true or false."""
        if isinstance(conditions, list | tuple):
            return Support(min((Support.of(each).value for each in conditions), default=0))
        if isinstance(conditions, Support):
            return conditions
        return Support.BORNE_OUT if np.all(conditions) else Support.CONTRADICTED


@dataclass(frozen=True, eq=False)
class Estimate:
    """A ``mean`` and its standard error ``se``, or an array of each. It prints its 95% margin.

    Examples
    --------
    >>> gain = Estimate.of([1, 2, 3, 6])
    >>> print(f"{gain:+.1f}", gain.above(0).name, gain.above(2).name, gain.above(6).name)
    +3.0 ± 2.1 BORNE_OUT TOO_SMALL CONTRADICTED
    """

    mean: Any
    se: Any

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """The mean of independent values, such as one for each random scenario."""
        sample = pd.Series(np.asarray(values, dtype=float))
        return cls(float(sample.mean()), float(sample.sem()))

    @classmethod
    def of_rows(cls, table: pd.DataFrame, column: str = "difference") -> "Estimate":
        """Each row of a column of a :class:`Results` table, with the error that stands by it."""
        errors = f"{column.removesuffix('_pct')}_se"
        return cls(table[column].to_numpy(), table[errors if errors in table else "se"].to_numpy())

    def average(self, independent: bool = True) -> "Estimate":
        """The mean of several estimates, such as those of a fixed set of scenarios.

        Scenarios that share their patients are not ``independent``: their errors may not cancel.
        """
        total = np.linalg.norm(self.se) if independent else np.sum(self.se)
        return Estimate(np.mean(self.mean), total / np.size(self.se))

    def table(self, column: str = "difference") -> pd.DataFrame:
        """A row for each label of a :meth:`Results.estimate`, as ``plots.differences`` reads."""
        ends = {"low": self.low, "high": self.high}
        return pd.DataFrame({column: self.mean, "se": self.se, **ends}).reset_index()

    def __getitem__(self, rows: Any) -> "Estimate":
        return Estimate(self.mean[rows], self.se[rows])

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate."""
        return Estimate(self.mean - other.mean, np.hypot(self.se, other.se))

    @property
    def margin(self) -> Any:
        """Half the width of the 95% interval."""
        return Z_95 * self.se

    @property
    def low(self) -> Any:
        """The lower end of the 95% interval."""
        return self.mean - self.margin

    @property
    def high(self) -> Any:
        """The upper end of the 95% interval."""
        return self.mean + self.margin

    def above(self, level: Any) -> Support:
        """Whether every interval is above a level, some interval is below it, or neither."""
        if np.size(self.mean) and np.all(self.low > level):
            return Support.BORNE_OUT
        return Support.CONTRADICTED if np.any(self.high < level) else Support.TOO_SMALL

    def below(self, level: Any) -> Support:
        """As ``above``, the other way round."""
        return Estimate(-self.mean, self.se).above(-level)

    def between(self, low: Any, high: Any) -> Support:
        """As ``above``, for lying between two levels."""
        return Support.of([self.above(low), self.below(high)])

    def __format__(self, spec: str) -> str:
        if np.ndim(self.mean):  # a line for each, after its label or its position
            rows = zip(pd.Series(self.mean).items(), self.se, strict=True)
            return "\n".join(f"{name}: {Estimate(mean, se):{spec}}" for (name, mean), se in rows)
        spec = spec or ".1f"
        return f"{self.mean:{spec}} ± {self.margin:{spec.lstrip('+')}}"

    def __str__(self) -> str:
        return format(self)
