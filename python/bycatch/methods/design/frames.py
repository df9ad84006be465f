"""Row numbers, which join the design's frames to its arrays and matrices."""

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Integers

STRATUM = ["analysis", "year", "stratum_id"]
CELL = ["series", "year", "stratum_id"]


def numbered(frame: pd.DataFrame, keys: list[str]) -> Integers:
    """The number of each row's group, from 0, in the order of the keys."""
    return frame.groupby(keys, dropna=False).ngroup().to_numpy(int)


def rows_of(table: pd.DataFrame, frame: pd.DataFrame, keys: list[str]) -> Integers:
    """For each row of `frame`, the row of `table` that has the same keys, or −1."""
    if table.empty or frame.empty:
        return np.full(len(frame), -1)
    found = frame[keys].merge(table[keys].assign(row=np.arange(len(table))), how="left")
    return found.row.to_numpy(int, na_value=-1)


def no_rows(*columns: str) -> pd.DataFrame:
    return pd.DataFrame(np.zeros((0, len(columns)), int), columns=columns)
