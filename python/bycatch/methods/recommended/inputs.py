"""Lays an analysis's trips, catch and fleet effort out on the recommended estimator's grid."""

import numpy as np
import pandas as pd

from bycatch.fitting import Tables
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.recommended.inputs import EffortGrid, Split, TripStrata
from bycatch.study.schema import Study
from bycatch.study.series import CatchSeries, series_in, stratum_levels
from bycatch.totals.draws import RequestedTotals

TRIP_STRATUM = ["year", "stratum_id", "trip"]


class AnalysisGrid:
    """One analysis on a grid of years by strata. `tables` holds no other analysis."""

    def __init__(self, study: Study, name: str, tables: Tables) -> None:
        self.name, self.requested = name, RequestedTotals(study, name, tables["fleet_parts"])
        self.series = series_in(tables["series"])
        self.fleet_rows = tables["fleet_strata"].sort_values(["year", "stratum_id"], ignore_index=True)
        strata = tables["strata"].sort_values("stratum_id")
        self._stratum_ids, self.labels = strata.stratum_id.to_numpy(int), strata.label.tolist()

        trips = tables["trips"].sort_values(TRIP_STRATUM, ignore_index=True)
        catch = tables["trip_catch"].merge(trips[TRIP_STRATUM].reset_index(names="row"), on=TRIP_STRATUM)
        self._catch = catch.drop(columns=["analysis", *TRIP_STRATUM]).sort_values("series_id")
        self._trips = trips[["year", "hauls", "effort"]].assign(trip_id=pd.factorize(trips.trip)[0])

        self.years = np.union1d(self.fleet_rows.year, trips.year).astype(np.int64)
        self.year_has_hauls = np.isin(self.years, trips.year)
        self.shape = (len(self.years), len(strata))
        self.fleet_cells, self._trip_cells = self._cells(self.fleet_rows), self._cells(trips)
        self.fleet = EffortGrid(
            years=self.years,
            levels=_level_codes(strata),
            effort=self._on_grid("fleet_effort"),
            effort_se=self._on_grid("fleet_effort_se"),
            multiplier_cv=self._on_grid("multiplier_cv").max(axis=1, initial=0),
        )
        self.splits = self._splits() if self.requested else []

    def trips(self, series: CatchSeries) -> TripStrata:
        """The observed trips, less the years and hauls in which the series' catch is unknown."""
        first, end = np.searchsorted(self._catch.series_id, [series.series_id, series.series_id + 1])
        rows = self._catch.iloc[first:end]
        row = rows.row.to_numpy(int)
        catch, unknown_hauls, unknown_effort = (
            sum_by(row, rows[column].to_numpy(float), len(self._trips))
            for column in ("catch", "unknown_hauls", "unknown_effort")
        )
        year, hauls, effort, trip_id = (column.to_numpy() for _, column in self._trips.items())
        known = (hauls > unknown_hauls) & ~np.isin(year, series.unrecorded_years)
        return TripStrata(
            self.shape,
            self._trip_cells[known],
            trip_id[known],
            (effort - unknown_effort)[known],
            catch[known],
            hauls=float((hauls - unknown_hauls)[known].sum()),
            record=float(rows.most_catch.to_numpy(float)[known[row]].max(initial=0)),
        )

    def _splits(self) -> list[Split]:
        """For each year of the grid, the levels of factors whose totals are requested."""
        parts, levels = self.requested.parts(self.fleet_rows), self.requested.levels
        strata = self.fleet_cells[parts["cell"].to_numpy(int)] % self.shape[1]
        grids = np.zeros((2, len(levels), self.shape[1]))
        grids[:, parts["row"].to_numpy(int), strata] = parts[["share", "own_cv"]].to_numpy(float).T
        return [Split(*grids[:, levels["year"] == year]) for year in self.years]

    def _cells(self, rows: pd.DataFrame) -> Integers:
        stratum = np.searchsorted(self._stratum_ids, rows.stratum_id)
        return np.searchsorted(self.years, rows.year) * self.shape[1] + stratum

    def _on_grid(self, column: str) -> Floats:
        grid = np.zeros(self.shape)
        grid.flat[self.fleet_cells] = self.fleet_rows[column].fillna(0).to_numpy(float)
        return grid


def _level_codes(strata: pd.DataFrame) -> Integers:
    factors = pd.DataFrame(stratum_levels(strata))
    codes = [pd.factorize(factors[factor])[0] for factor in factors]
    return np.array(codes, dtype=np.int64).reshape(len(codes), len(strata)).T
