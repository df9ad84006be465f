"""Reads an analysis's hauls and logbook into arrays, so that threads can fit it without the database."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bycatch.methods.model import places
from bycatch.methods.model.keys import ModelAnalysis, ModelIndexAnalysis
from bycatch.methods.model.tables import Tables
from bycatch.phrases import natural_order
from bycatch.sql import literal
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.model.data import MAP_CELL, SITE, YEAR, Hauls, Rows, Targets
from bycatch.study.schema import Study
from bycatch.warehouse.draws import Asked


class Series(NamedTuple):
    series_id: int
    species: str
    disposition: str
    unrecorded_years: list[int]


class Observed(NamedTuple):
    hauls: Hauls
    # For each of their rows, its row in `Analysis.haul_rows`.
    source: Integers


class Grid(NamedTuple):
    rows: Rows
    area: Floats


class Analysis:
    def __init__(
        self, study: Study, name: str, keys: ModelAnalysis | ModelIndexAnalysis, tables: Tables
    ) -> None:
        self.study, self.name, self.keys, own = study, name, keys, f"analysis = {literal(name)}"
        series = tables.series.filter(own).project("series_id, species, disposition, unrecorded_years")
        self.series = [Series(*row) for row in series.order("series_id").fetchall()]
        factors = list(
            dict.fromkeys(
                [*keys.fixed_factors, *keys.random_factors, *keys.field_factors, *keys.closure_factors]
            )
        )
        self._columns = {factor: f"levels[{study.factor_position(factor)}]" for factor in factors}
        self.value_columns = {
            each: f"value_{list(study.covariates).index(each) + 1}" for each in keys.needs.covariates
        }
        self._columns |= {YEAR: "year", **{each: each for each in keys.random_ids}}
        # Users' names stay out of the queries: columns are numbered.
        levels = [f"{column} as code_{place}" for place, column in enumerate(self._columns.values())]
        numbers = [*self.value_columns.values(), *places.COLUMNS * keys.has_space]
        wanted = ["stratum_id", "year", "trip", "effort", "hauls", *levels, *numbers]
        self.haul_rows = tables.hauls.filter(own).order("row_id").project(", ".join(wanted)).df()
        self._catch = tables.catch.filter(own).order("series_id, row_id, amount").df()
        cells = tables.cells.filter(f"{own} and input = 'fleet'").order("year, stratum_id, levels, cell_id")
        in_fleet = levels[: len(factors) + 1]
        self.base_cells = cells.project(", ".join(["cell_id", "stratum_id", "year", *in_fleet])).df()
        logbook = (
            tables.fleet.filter(own).project(", ".join(["cell_id", "fleet_effort", *numbers])).fetchnumpy()
        )
        grid = pd.DataFrame()
        if study.grid and keys.needs.uses_grid:
            in_grid = ["area", *levels[: len(factors)], *self.value_columns.values(), *places.COLUMNS]
            grid = tables.grid.filter(own).order("row_id").project(", ".join(in_grid)).df()
        self._name_levels(grid)
        haul_places, target_places = self._place(grid if len(grid) else logbook)
        self.rows = self._rows_of(self.haul_rows, haul_places)
        self.grid = Grid(self._rows_of(grid, target_places), grid.area.to_numpy(float)) if len(grid) else None
        self.fleet = Fleet(self, tables, logbook, target_places) if len(self.base_cells) else None

    def _place(self, targets: Mapping[str, Any] | pd.DataFrame) -> list[dict[str, Integers]]:
        """The sites and map cells of the hauls and of the rows to predict, where they have positions."""
        tables = [self.haul_rows, targets]
        placed = [place for place, table in enumerate(tables) if "north" in table and len(table["north"])]
        self.places, codes = None, [dict[str, Integers](), dict[str, Integers]()]
        if placed:
            is_degrees = any(position.is_degrees for position in self.study.positions.values())
            self.places = places.Places(
                [tables[each] for each in placed],
                self.keys.space_resolution,
                len(self.base_cells),
                is_degrees=is_degrees,
            )
            self.sizes |= {SITE: len(self.places.sites.points), MAP_CELL: len(self.places.map_cells)}
            for place, own in zip(placed, self.places.codes, strict=True):
                codes[place] = own
        return codes

    def _rows_of(self, rows: pd.DataFrame, own_places: dict[str, Integers]) -> Rows:
        values = {name: rows[column].to_numpy(float) for name, column in self.value_columns.items()}
        return Rows(self.codes(rows) | own_places, values)

    def _name_levels(self, grid: pd.DataFrame) -> None:
        years = pd.concat([self.haul_rows.year, self.base_cells.year]).to_numpy(int)
        self.years = np.arange(years.min(), years.max() + 1) if len(years) else years
        self.labels: dict[str, list[str]] = {}
        for place, factor in enumerate(self._columns):
            found = pd.concat(
                [
                    rows[f"code_{place}"]
                    for rows in (self.haul_rows, self.base_cells, grid)
                    if f"code_{place}" in rows
                ]
            )
            levels = self.years if factor == YEAR else sorted(found.dropna().unique(), key=natural_order)
            if self.keys.has_space and factor != YEAR:
                levels = places.levels_by_place(self.haul_rows, f"code_{place}", levels)
            self.labels[factor] = list(map(str, levels))
        self.sizes = {factor: len(levels) for factor, levels in self.labels.items()}

    def codes(self, rows: pd.DataFrame) -> dict[str, Integers]:
        """Of each factor that all of these rows have."""
        return {
            factor: pd.Index(self.labels[factor]).get_indexer(rows[column].astype(str)).astype(np.int64)
            for place, factor in enumerate(self._columns)
            if (column := f"code_{place}") in rows and rows[column].notna().all()
        }

    @property
    def ids_missing(self) -> list[str]:
        return [name for name in self.keys.random_ids if name not in self.rows.codes]

    def observed(self, series: Series) -> Observed:
        """The hauls with their zeros, less the years and hauls in which the series' catch is unknown."""
        rows, catch = self.haul_rows, self._catch[self._catch.series_id == series.series_id]
        zeros = rows.hauls.to_numpy(float) - sum_by(
            catch.row_id.to_numpy(int), catch.hauls.to_numpy(float), len(rows)
        )
        source = np.append(np.arange(len(rows)), catch.row_id.to_numpy(int))
        amount = np.append(np.zeros(len(rows)), catch.amount.to_numpy(float, na_value=np.nan))
        count = np.append(zeros, catch.hauls.to_numpy(float))
        known = (
            (count > 0) & ~np.isnan(amount) & ~np.isin(rows.year.to_numpy()[source], series.unrecorded_years)
        )
        source = source[known]
        trip = pd.factorize(rows.trip.to_numpy()[source])[0] if self.study.hauls.trip else None
        effort = rows.effort.to_numpy(float)[source]
        return Observed(Hauls(self.rows.take(source), effort, amount[known], count[known], trip), source)


class Fleet:
    """The logbook's rows, in groups that have the same levels and site, in cells of one year and stratum."""

    def __init__(
        self, analysis: Analysis, tables: Tables, rows: dict[str, Any], row_places: dict[str, Integers]
    ) -> None:
        base_cell = pd.Index(analysis.base_cells.cell_id).get_indexer(rows.pop("cell_id"))
        is_fished = np.bincount(base_cell, minlength=len(analysis.base_cells)) > 0
        fished = analysis.base_cells[is_fished].drop(columns="cell_id")
        is_first = ~fished.duplicated().to_numpy()
        kind = np.zeros(len(is_fished), np.int32)
        kind[is_fished] = np.cumsum(is_first) - 1
        kinds, group = fished[is_first], kind[base_cell]
        strata = tables.strata.filter(f"analysis = {literal(analysis.name)}").df()
        self.cells = kinds[["year", "stratum_id"]].drop_duplicates().merge(strata)
        self.asked = Asked(analysis.study, analysis.name, tables.parts)
        self.group_cell, self.haul_cell = (
            _places(self.cells[["year", "stratum_id"]], each) for each in (kinds, analysis.haul_rows)
        )
        groups = Rows(analysis.codes(kinds), {})
        # A haul's effort is taken off that of the groups in its patch: those with its levels and its map
        # cell.
        self.group_patch, self.haul_patch = (
            np.arange(len(kinds)),
            _places(kinds.dropna(axis=1), analysis.haul_rows),
        )
        if row_places:
            cells, sites = analysis.sizes[MAP_CELL], analysis.sizes[SITE]
            patch, patches = pd.factorize(group.astype(np.int64) * cells + row_places[MAP_CELL], sort=True)
            group, distinct = pd.factorize(patch * sites + row_places[SITE], sort=True)
            self.group_patch, site = np.divmod(distinct, sites)
            own, cell = np.divmod(patches[self.group_patch], cells)
            groups = Rows({**groups.take(own).codes, MAP_CELL: cell, SITE: site}, {})
            self.group_cell = self.group_cell[own]
            self.haul_patch = pd.Index(patches).get_indexer(
                self.haul_patch * cells + analysis.rows.codes.get(MAP_CELL, 0)
            )
        values = {name: np.asarray(rows[column], float) for name, column in analysis.value_columns.items()}
        self.targets = Targets(groups, group, values, np.asarray(rows["fleet_effort"], float))


def _places(distinct: pd.DataFrame, rows: pd.DataFrame) -> Integers:
    """Each row's place among the distinct ones, or -1."""
    return pd.MultiIndex.from_frame(distinct).get_indexer(pd.MultiIndex.from_frame(rows[distinct.columns]))
