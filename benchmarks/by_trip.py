"""The rival that a careful statistician would work out by hand: the stratified ratio, with trips as units."""

import numpy as np
import pandas as pd

LEAST_TRIPS, NEAR_YEARS = 3, 2
Z = 1.96
# The rule of three: the 95% limit of a Poisson mean when nothing was seen.
POISSON_LIMIT = 3


def _pool(trip_strata: pd.DataFrame, year: int, area: int) -> pd.DataFrame:
    """The cell's trips. A thin cell borrows from nearby years, and then from other areas too."""
    here, near = trip_strata.area == area, (trip_strata.year - year).abs() <= NEAR_YEARS
    for chosen in (here & (trip_strata.year == year), here & near, near):
        if trip_strata.trip[chosen].nunique() >= LEAST_TRIPS:
            return trip_strata[chosen]
    return trip_strata


def ratio_by_trip(hauls: pd.DataFrame, fleet_hours: pd.Series, species: list[str]) -> pd.DataFrame:
    """Each year's estimate and lognormal interval. `fleet_hours` is indexed by year and area."""
    trip_strata = hauls.groupby(["year", "area", "trip"], as_index=False)[["hours", *species]].sum()
    years = []
    for year, areas in fleet_hours.groupby("year"):
        total, residuals = 0.0, []
        for (_, area), hours in areas.items():
            trips = _pool(trip_strata, year, area).groupby("trip")[["hours", *species]].sum()
            share, catch = trips.hours / trips.hours.sum(), trips[species] * hours / trips.hours.sum()
            total += catch.sum()
            residuals.append((catch - np.outer(share, catch.sum())) / np.sqrt(1 - 1 / len(trips)))
        seen = trip_strata.hours[trip_strata.year == year].sum() / areas.sum()
        variance = (1 - seen) * (pd.concat(residuals).groupby("trip").sum() ** 2).sum()
        factor = np.exp(Z * np.sqrt(np.log1p(variance / total**2)))
        bounds = {
            "ci_lower": (total / factor).fillna(0),
            "ci_upper": (total * factor).fillna(POISSON_LIMIT / seen),
        }
        years.append(pd.DataFrame({"year": year, "estimate": total, **bounds}))
    return pd.concat(years).rename_axis("species").reset_index()
