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

    `trip_sums` is the model `int_trip_sums`: a row for each `analysis`, `series_id`, year and stratum that
    has both `catch` and `effort`. `hauls` counts its hauls, and `haul_catch_squares`, `haul_products` and
    `haul_effort_squares` are Σy², Σye and Σe² over them. `trips` and `trip_*` are the same over its trips.

    `one_trip_share` is the share of the series' catch in strata whose several hauls are all of one trip.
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
