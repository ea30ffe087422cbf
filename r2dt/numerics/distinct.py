"""Find the distinct rows of an integer table, so that each is computed once."""

import numpy as np

from r2dt.values import Integers


def distinct_rows(table: Integers) -> tuple[Integers, Integers]:
    """The position of one copy of each distinct row, and the number of every row's copy."""
    keys = np.zeros(len(table), dtype=np.int64)  # these will sort and compare as the rows do
    span = 1
    for column in table.T:
        low = int(column.min())
        width = int(column.max()) - low + 1
        if span * width > 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(table)
        keys = keys * width + (column - low)
        span *= width
    keys, copy_of = np.unique(keys, return_inverse=True)
    positions = np.empty(len(keys), dtype=np.intp)
    positions[copy_of] = np.arange(len(table))
    return positions, copy_of
