"""Turns trips, pools and fleet strata into the bootstrap's matrices."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from bycatch.fitting import Run
from bycatch.methods.design.expansion import Expansion
from bycatch.methods.design.frames import numbered
from bycatch.stats.arrays import Integers
from bycatch.stats.bootstrap import SUMS, TripSums, degrees_of_freedom, percentile_bounds

CELL = ["year", "stratum_id"]


def bootstrap_years(expansion: Expansion, run: Run) -> pd.DataFrame:
    """The bounds and degrees of freedom of each series and year of the analyses that ask for a bootstrap."""
    years = expansion.strata[expansion.sample.setting("interval", expansion.strata.analysis) == "bootstrap"]
    years = years[["series", "year"]].drop_duplicates()
    columns = ["ci_lower", "ci_upper", "degrees_of_freedom"]
    years[columns] = np.hstack([np.zeros((3, 0)), *run(_resample, _series(expansion, set(years.series)))]).T
    return expansion.sample.named(years)


def _resample(series: tuple[str, TripSums, Integers]) -> np.ndarray:
    return np.vstack([percentile_bounds(*series), degrees_of_freedom(*series[1:])])


def _series(expansion: Expansion, wanted: set[int]) -> Iterator[tuple[str, TripSums, Integers]]:
    """The arguments of `percentile_bounds`, for each series in order."""
    sample, announced = expansion.sample, None
    trips, catch = sample.read("trips"), sample.read("trip_catch")
    for series in sorted(wanted):
        analysis = sample.series.analysis[series]
        name, method, years = sample.analyses.loc[analysis, ["analysis", "method", "years"]]
        if name != announced:
            logging.getLogger("bycatch").info("Bootstrapping %s", announced := name)
        observed = sample.cells.loc[sample.cells.series == series, ["analysis", *CELL]]
        trip_cells = _trip_cells(trips.merge(observed), catch[catch.series == series])
        members = expansion.members.loc[expansion.members.series == series, [*CELL, "pool", "part"]]
        strata = expansion.strata[expansion.strata.series == series]
        yield method, _trip_sums(trip_cells, members, strata), _home_strata(trip_cells, years)


def _trip_cells(trips: pd.DataFrame, catch: pd.DataFrame) -> pd.DataFrame:
    """One row a trip and cell, without the hauls whose catch of the series is unknown."""
    trip_cells = trips.merge(catch, "left", ["analysis", "trip", *CELL]).fillna(0)
    trip_cells = trip_cells.assign(
        hauls=trip_cells.hauls - trip_cells.unknown_hauls,
        effort=trip_cells.effort - trip_cells.unknown_effort,
    )
    trip_cells = trip_cells[trip_cells.hauls > 0]
    # Trip ids often start again each year.
    return trip_cells.assign(trip=numbered(trip_cells, ["trip", "year"]))


def _home_strata(trip_cells: pd.DataFrame, years: str) -> Integers:
    """A trip is resampled in the stratum where it made most hauls, and takes all of its hauls along."""
    homes = trip_cells.sort_values(["trip", "hauls", "stratum_id"]).drop_duplicates("trip", keep="last")
    return numbered(homes, ["stratum_id"] if years == "pooled" else CELL)


def _trip_sums(trip_cells: pd.DataFrame, members: pd.DataFrame, strata: pd.DataFrame) -> TripSums:
    def ones_at(rows: Any, columns: Any) -> csr_array:
        return csr_array((np.ones(len(rows)), (rows, columns)))

    m = trip_cells.positive_hauls
    centre = float((m * trip_cells.mean_log_rate).sum() / max(m.sum(), 1))
    offset = trip_cells.mean_log_rate - centre
    trip_cells = trip_cells.assign(log_sum=m * offset, log_squares=trip_cells.ss_log_rate + m * offset**2)
    members = members.assign(part=numbered(members, ["part"]))
    shares = trip_cells.merge(members)
    shape = (members.part.max() + 1, trip_cells.trip.max() + 1)
    by_trip = vstack(
        [csr_array((shares[name].to_numpy(float), (shares.part, shares.trip)), shape) for name in SUMS]
    )
    by_trip.eliminate_zeros()
    pools, stratum_pool = np.unique(strata.pool, return_inverse=True)
    parts = members.drop_duplicates("part")
    return TripSums(
        by_trip=by_trip,
        log_centre=centre,
        pool_parts=ones_at(np.searchsorted(pools, parts.pool), parts.part),
        stratum_pool=stratum_pool,
        year_strata=ones_at(np.unique(strata.year, return_inverse=True)[1], np.arange(len(strata))),
        effort=strata.fleet_effort.to_numpy(),
        effort_se=strata.fleet_effort_se.to_numpy(),
        multiplier_cv=strata.groupby("year").multiplier_cv.first().to_numpy(),
        seen_share=strata.corrected_share.to_numpy(),
    )
