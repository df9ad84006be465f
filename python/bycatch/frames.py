"""Takes a user's data frame as it comes, from pandas, polars or R."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

# reticulate hands R's missing integer over as this number.
_R_MISSING_INTEGER = np.iinfo(np.int32).min
# As pandas infers them: what is read as numbers whatever its dtype, and what is read as text.
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_OTHERS = ("mixed", "mixed-integer", "empty", "interval", "period")


def plain_frame(given: Any, name: str) -> pd.DataFrame:
    """A copy whose columns have distinct names and one type each. A named index becomes columns."""
    if hasattr(given, "to_dict") and not isinstance(given, pd.DataFrame | pd.Series):
        given = pd.DataFrame(given.to_dict(as_series=False))
    if not isinstance(given, pd.DataFrame):
        raise TypeError(f"{name} must be a data frame, and is a {type(given).__name__}.")
    if isinstance(given.columns, pd.MultiIndex):
        raise ValueError(f"{name} has several rows of headers. Give each column one name.")
    named = [level for level in given.index.names if level is not None and level not in given.columns]
    frame = (given.reset_index(named) if named else given).rename(columns=str)
    counts = Counter(column.casefold() for column in frame.columns)
    if repeated := [column for column in frame.columns if counts[column.casefold()] > 1]:
        raise ValueError(f"{name} has more than one column named {repeated[0]!r}. Rename or drop the others.")
    for column, values in frame.items():
        if values.dtype == np.int32 and (values == _R_MISSING_INTEGER).any():
            frame[column] = values.astype("Int32").mask(values == _R_MISSING_INTEGER)
        elif (kind := pd.api.types.infer_dtype(values)) in _NUMBERS and values.dtype == object:
            frame[column] = pd.to_numeric(values)
        elif kind in _OTHERS or (kind == "categorical" and values.cat.categories.inferred_type in _OTHERS):
            frame[column] = values.astype(object).map(str, na_action="ignore").astype("str")
    return frame
