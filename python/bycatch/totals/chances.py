"""The bounds of deaths whose release mortality is uncertain, and the chance that each limit was passed."""

from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.stats.arrays import Floats
from bycatch.stats.draws import BOUNDS
from bycatch.warehouse.results import stack

COLUMNS = {"total_id": "bigint", "ci_lower": "double", "ci_upper": "double", "chance": "double"}


def fit_chances(session: DuckDBPyConnection, totals: DuckDBPyRelation) -> DuckDBPyRelation:
    """`totals` is the model `est_totals`. Its draws are many, so its rows are read one at a time."""
    wanted = totals.filter("parts is not null").project("total_id, estimate, limit_value, parts, rates")
    rows = [_summary(*row) for row in iter(session.execute(wanted.sql_query()).fetchone, None)]
    return stack(session, COLUMNS, {"total": pd.DataFrame(rows, columns=list(COLUMNS), dtype=float)})


def _summary(
    total_id: int,
    estimate: float,
    limit: float | None,
    parts: list[dict[str, Any]],
    rates: list[dict[str, Any]] | None,
) -> tuple[float | None, ...]:
    # scipy is slow to import, and most studies have nothing to work out here.
    from bycatch.stats.exceedance import Rate, chance_over, mortality_error

    error = mortality_error([Rate(**rate) for rate in rates or []])
    # Each part's values ascend, so the parts are added in full.
    values = np.sum([_values(part) * (error if part["is_released"] else 1) for part in parts], axis=0)
    lower, upper = np.quantile(values, BOUNDS)
    bounds = (min(lower, estimate), max(upper, estimate)) if rates else (None, None)
    return total_id, *bounds, None if limit is None else chance_over(values, limit)


def _values(part: dict[str, Any]) -> Floats:
    from bycatch.stats.exceedance import from_draws, from_interval

    if part["draws"]:
        return part["times"] * from_draws(np.array(part["draws"]))
    return from_interval(*(part[name] for name in ("estimate", "low", "high", "is_log", "freedom")))
