"""Weighted sums of fitted years: periods, replaced years, and deaths whose mortality differs by a factor."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bycatch.stats.draws import BOUNDS, standard_error
from bycatch.stats.intervals import confidence_bounds
from bycatch.stats.sums import DrawnTerm, least_upper_bound, variance_of_drawn_sum, widened
from bycatch.warehouse.columns import typed_columns

COLUMNS = typed_columns(
    varchar="analysis period",
    integer="series_id year",
    boolean="by_level",
    bigint="years_estimated",
    double="estimate se ci_lower ci_upper degrees_of_freedom",
) | {"draws": "double[]"}
YEAR = ["analysis", "series_id", "by_level", "year"]
ERRORS = ["variance", "summed_se", "degrees_of_freedom", "interval"]


def add_up(terms: pd.DataFrame, errors_of: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
    """Each sum of `terms`, the model `est_terms`, with its SE and bounds.

    A sum's error comes from the joint draws of its terms, or else from `errors_of`. That takes the `weight`
    that each sum_id gives to an analysis, series_id, year, by_level and level. It returns `ERRORS` for each
    sum_id that it knows. A sum with neither has no SE.
    """
    sums = terms.drop_duplicates("sum_id").set_index("sum_id")[[*YEAR, "period"]]
    sums = sums.join(
        terms.groupby("sum_id").agg(estimate=("estimate", "sum"), years_estimated=("year", "nunique"))
    )
    # Replaced years may take from the same fitted year.
    keys = ["sum_id", "source_year", "level"]
    added = terms.groupby(keys, dropna=False)[["weight", "estimate"]].transform("sum")
    sources = terms.assign(weight=added.weight, estimate=added.estimate).drop_duplicates(keys)
    weights = sources[["sum_id", "series_id", "by_level", "level", "weight"]]
    stated = errors_of(weights.assign(analysis=sources.origin, year=sources.source_year))
    sums[ERRORS] = stated.set_index("sum_id").reindex(index=sums.index, columns=ERRORS)

    draws, least_upper = {}, {}
    has_draws = sources.draws.notna()
    is_whole = (has_draws | (sources.estimate == 0)).groupby(sources.sum_id).transform("all")
    for sum_id, rows in sources[has_draws & is_whole].groupby("sum_id"):
        drawn = list(map(DrawnTerm, rows.weight, rows.draws, rows.drawn_se, rows.drawn_upper))
        draws[sum_id] = np.sum([term.weight * term.draws for term in drawn], axis=0)
        least_upper[sum_id] = least_upper_bound(drawn)
        sums.loc[sum_id, "variance"] = variance_of_drawn_sum(drawn)
        if rows.drawn_estimate.isna().any():
            sums.loc[sum_id, "estimate"] = np.median(draws[sum_id])

    sums["own_variance"] = _of_replaced_years(terms, sums)
    sums["se"] = np.sqrt(sums.variance + sums.own_variance)
    sums["summed_se"] = np.fmax(sums.summed_se, sums.se)
    errors = sums[["estimate", "se", "summed_se", "degrees_of_freedom"]].to_numpy(float).T
    sums["ci_lower"], sums["ci_upper"] = confidence_bounds(sums.interval.to_numpy(), *errors)
    for sum_id in draws:
        row: Any = sums.loc[sum_id]
        draws[sum_id] = widened(draws[sum_id], row.estimate, row.variance, row.own_variance)
        bounds = np.quantile(draws[sum_id], BOUNDS)
        # A species that was never caught may be absent, although its draws suppose that it is there.
        lower, upper = bounds[0] * (row.estimate > 0), max(bounds[1], least_upper[sum_id])
        sums.loc[sum_id, ["se", "ci_lower", "ci_upper"]] = standard_error(row.se, lower, upper), lower, upper
    sums["draws"] = pd.Series([draws.get(sum_id) for sum_id in sums.index], sums.index, dtype=object)
    return sums.assign(year=sums.year.where(sums.period.isna()))[list(COLUMNS)].reset_index(drop=True)


def _of_replaced_years(terms: pd.DataFrame, sums: pd.DataFrame) -> pd.Series:
    """A replaced year's variance is more than its sources give it. The rest is an error of its own."""
    replaced = terms.loc[terms.replaced, ["sum_id", *YEAR, "cv"]].drop_duplicates()
    years = replaced.merge(sums[sums.period.isna()], on=YEAR)
    own = np.fmax(0, (years.estimate * years.cv) ** 2 - years.variance)
    return pd.Series(own).groupby(years.sum_id).sum().reindex(sums.index, fill_value=0)
