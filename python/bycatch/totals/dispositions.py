"""A sum of dispositions, such as the deaths: its SE, its bounds and its chance of passing a limit."""

from typing import Any

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.draws import BOUNDS
from bycatch.stats.sums import ReleaseMortality, se_of_deaths
from bycatch.warehouse.columns import typed_columns

COLUMNS = typed_columns(bigint="total_id", double="se ci_lower ci_upper chance")


def add_dispositions(
    parts: list[dict[str, Any]], rates: list[dict[str, Any]] | None, is_bounded: bool, limit: float | None
) -> tuple[float, float, float, float]:
    """The SE, the bounds and the chance, from the columns of `est_totals`. What is unknown is NaN.

    Dispositions come from the same hauls, so their errors and their bounds are added in full.
    """
    amounts = np.array([[part[name] for name in ("estimate", "se", "low", "high")] for part in parts], float)
    estimate, se, lower, upper = amounts.sum(axis=0)
    released, released_se, *_ = amounts[[part["is_released"] for part in parts]].sum(axis=0)
    mortalities = _uncertain(rates or [])
    squared_cv = sum((share * rate_se / mean) ** 2 for mean, rate_se, share in mortalities)
    se = se_of_deaths(se, released, released_se, squared_cv)
    if not is_bounded:
        return se, np.nan, np.nan, np.nan
    if limit is None and not mortalities:
        return se, lower, upper, np.nan

    # scipy is slow to import, and most studies have nothing to work out here.
    from bycatch.stats.exceedance import chance_over, mortality_error

    error = mortality_error(mortalities)
    # Each part's values ascend, so the parts are added in full.
    values = np.sum([_values(part) * (error if part["is_released"] else 1) for part in parts], axis=0)
    if mortalities:
        lower, upper = np.quantile(values, BOUNDS)
        lower, upper = min(lower, estimate), max(upper, estimate)
    return se, lower, upper, np.nan if limit is None else chance_over(values, limit)


def _uncertain(rates: list[dict[str, Any]]) -> list[ReleaseMortality]:
    """The release mortalities that have an SE."""
    deaths = sum(rate["deaths"] for rate in rates)
    return [
        ReleaseMortality(rate["mean"], rate["se"], rate["deaths"] / deaths if deaths > 0 else 1 / len(rates))
        for rate in rates
        if rate["se"]
    ]


def _values(part: dict[str, Any]) -> Floats:
    from bycatch.stats.exceedance import from_draws, from_interval

    if part["draws"]:
        return part["times"] * from_draws(np.array(part["draws"]))
    return from_interval(
        *(part[name] for name in ("estimate", "low", "high", "is_log", "degrees_of_freedom"))
    )
