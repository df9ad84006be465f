"""How much more a catch rate varies between trips than independent hauls would let it (Kish 1965)."""

import pandas as pd

SERIES = ["analysis", "series_id"]
# A sum of squared residuals below this share of the squared catches is the rounding of a zero.
ROUNDING = 1e-13


def design_effects(trip_sums: pd.DataFrame) -> pd.DataFrame:
    """The variance of each series' ratio estimate by trips, over its variance by hauls.

    In a year and stratum with n units and the rate r = Σy / Σe, the variance of the catch is
    n / (n − 1) · Σ (y − r·e)², where y and e are a unit's catch and effort. Each variance is added up
    over the years and strata that have at least two trips.

    Parameters
    ----------
    trip_sums : The model `int_trip_sums`, with a row for each `analysis`, `series_id`, `year` and
        `stratum_id` that has both `catch` and `effort`. `hauls` counts its hauls, and Σy², Σye and Σe² over
        them are `haul_catch_squares`, `haul_products` and `haul_effort_squares`. `trips`,
        `trip_catch_squares`, `trip_products` and `trip_effort_squares` are the same over its trips.

    Returns
    -------
    A row for each `analysis` and `series_id`. `design_effect` is NaN where it cannot be told.
    `one_trip_share` is the share of the catch in strata whose several hauls are all of one trip.

    Examples
    --------
    Two trips have two hauls each, of one hour. The first catches 2 and 2, and the second nothing.

    >>> cell = dict(analysis="a", series_id=1, catch=4, effort=4, hauls=4, trips=2)
    >>> by_hauls = dict(haul_catch_squares=8, haul_products=4, haul_effort_squares=4)
    >>> by_trips = dict(trip_catch_squares=16, trip_products=8, trip_effort_squares=8)
    >>> print(design_effects(pd.DataFrame([cell | by_hauls | by_trips])).design_effect[0])  # 16 over 16/3
    3.0
    """
    by_trips = _variance(trip_sums, "trip")
    is_one_trip = (trip_sums["trips"] == 1) & (trip_sums["hauls"] > 1)
    cells = trip_sums[[*SERIES, "catch"]].assign(
        by_trips=by_trips,
        by_hauls=_variance(trip_sums, "haul").where(by_trips.notna()),
        one_trip_catch=trip_sums["catch"].where(is_one_trip, 0),
    )
    totals = cells.groupby(SERIES).sum().astype(float)
    return pd.DataFrame(
        {
            "design_effect": totals["by_trips"] / totals["by_hauls"].where(totals["by_hauls"] > 0),
            "one_trip_share": totals["one_trip_catch"] / totals["catch"],
        }
    ).reset_index()


def _variance(sums: pd.DataFrame, unit: str) -> pd.Series:
    rate, count = sums["catch"] / sums["effort"], sums[f"{unit}s"].astype(float)
    squares = sums[f"{unit}_catch_squares"]
    residuals = squares - 2 * rate * sums[f"{unit}_products"] + rate**2 * sums[f"{unit}_effort_squares"]
    return residuals.where(residuals > ROUNDING * squares, 0) * count / (count - 1).where(count > 1)
