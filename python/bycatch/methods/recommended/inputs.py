"""Lays an analysis's trips, catch and fleet effort out on the recommended estimator's grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bycatch.sql import literal
from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.recommended.inputs import Fleet, Legs


@dataclass(frozen=True)
class Tables:
    series: DuckDBPyRelation
    strata: DuckDBPyRelation
    fleet: DuckDBPyRelation
    trips: DuckDBPyRelation
    catch: DuckDBPyRelation


@dataclass(frozen=True)
class Series:
    series_id: int
    species: str
    disposition: str
    unrecorded_years: list[int]


class Analysis:
    """Everything is read when it is made, so that threads can use it without the database."""

    def __init__(self, name: str, tables: Tables) -> None:
        self.name = name
        own = f"analysis = {literal(name)}"
        series = tables.series.filter(own).project("series_id, species, disposition, unrecorded_years")
        self.series = [Series(*row) for row in series.order("series_id").fetchall()]
        self.fleet_rows = tables.fleet.filter(own).order("year, stratum_id").df()
        strata = tables.strata.filter(own).project("stratum_id, levels, label").order("stratum_id").fetchall()
        self._stratum_ids = np.array([stratum_id for stratum_id, _, _ in strata])
        self.labels = [label for _, _, label in strata]

        legs = tables.trips.filter(own).project(
            "*, row_number() over (order by year, stratum_id, trip) - 1 as leg, "
            "dense_rank() over (order by trip) as trip_id"
        )
        self._legs = legs.order("leg").project("year, stratum_id, trip_id, hauls, effort").df()
        catch = tables.catch.filter(own).join(legs, "analysis, trip, year, stratum_id")
        self._catch = (
            catch.project("series_id, leg, catch, most_catch, unknown_hauls, unknown_effort")
            .order("series_id")
            .df()
        )

        self.years = np.union1d(self.fleet_rows.year, self._legs.year).astype(np.int64)
        self.year_has_hauls = np.isin(self.years, self._legs.year)
        self.shape = (len(self.years), len(strata))
        self.fleet_cells, self._leg_cells = self._cells(self.fleet_rows), self._cells(self._legs)
        self.fleet = Fleet(
            years=self.years,
            levels=_level_codes([levels for _, levels, _ in strata]),
            effort=self._on_grid("fleet_effort"),
            effort_se=self._on_grid("fleet_effort_se"),
            multiplier_cv=self._on_grid("multiplier_cv").max(axis=1, initial=0),
        )

    def legs(self, series: Series) -> Legs:
        """The observed legs, less the years and hauls in which the series' catch is unknown."""
        first, end = np.searchsorted(self._catch.series_id, [series.series_id, series.series_id + 1])
        rows = self._catch.iloc[first:end]
        catch, unknown_hauls, unknown_effort = (
            np.bincount(rows.leg, rows[column], len(self._legs)).astype(float)
            for column in ("catch", "unknown_hauls", "unknown_effort")
        )
        hauls, effort, year, trip_id = (
            self._legs[c].to_numpy() for c in ("hauls", "effort", "year", "trip_id")
        )
        known = (hauls > unknown_hauls) & ~np.isin(year, series.unrecorded_years)
        return Legs(
            self.shape,
            self._leg_cells[known],
            trip_id[known],
            (effort - unknown_effort)[known],
            catch[known],
            hauls=float((hauls - unknown_hauls)[known].sum()),
            record=float(rows.most_catch.to_numpy()[known[rows.leg]].max(initial=0)),
        )

    def _cells(self, rows: pd.DataFrame) -> Integers:
        year, stratum = (
            np.searchsorted(self.years, rows.year),
            np.searchsorted(self._stratum_ids, rows.stratum_id),
        )
        return year * self.shape[1] + stratum

    def _on_grid(self, column: str) -> Floats:
        grid = np.zeros(self.shape)
        grid.flat[self.fleet_cells] = self.fleet_rows[column].fillna(0).to_numpy()
        return grid


def _level_codes(levels: list[list[str | None]]) -> Integers:
    factors = pd.DataFrame(levels)
    codes = [pd.factorize(factors[factor])[0] for factor in factors]
    return np.array(codes, dtype=np.int64).reshape(len(codes), len(levels)).T
