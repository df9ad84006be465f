"""Reads an analysis's hauls and logbook into arrays, so that threads can fit it without the database."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.methods.model import gaps, places, squares
from bycatch.methods.model.keys import ModelAnalysis, ModelIndexAnalysis
from bycatch.methods.model.tables import Tables
from bycatch.phrases import natural_order
from bycatch.sql import literal
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.model.data import MAP_CELL, SITE, YEAR, Hauls, Rows, Targets
from bycatch.study.schema import Study
from bycatch.totals.draws import Asked


class Series(NamedTuple):
    series_id: int
    species: str
    disposition: str
    unrecorded_years: list[int]


class Observed(NamedTuple):
    hauls: Hauls
    # For each of their rows, its row in `Analysis.haul_rows`.
    source: Integers
    # The sums of the hauls that the model cannot use, by year and levels.
    left_out: pd.DataFrame


class Grid(NamedTuple):
    rows: Rows
    area: Floats


class Logbook(NamedTuple):
    # Each has a `kind`, which is its place in `kinds`: the distinct years and levels.
    rows: pd.DataFrame
    kinds: pd.DataFrame
    # What some rows lacked, and each year's share of effort in those rows.
    lacking: list[str]
    filled_shares: pd.Series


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
        left_out = ["series_id", "year", "hauls", "effort", "catch", "catch_on_unknown_hauls"]
        self._left_out = (
            tables.left_out.filter(own)
            .order("cell_id")
            .project(", ".join(left_out + levels[: len(factors)]))
            .df()
        )
        grid = pd.DataFrame()
        if study.grid and keys.needs.uses_grid:
            in_grid = ["area", *levels[: len(factors)], *self.value_columns.values(), *places.COLUMNS]
            grid = tables.grid.filter(own).order("row_id").project(", ".join(in_grid)).df()
        self._name_levels(grid)
        self.spread: squares.Spread | None = None
        logbook = None
        if len(self.base_cells):
            rows = tables.fleet.filter(own).project(", ".join(["cell_id", "fleet_effort", *numbers])).df()
            logbook = _logbook(self, rows, numbers)
            targets = self._over_squares(logbook.rows, "fleet_effort", "fleet")
        else:
            targets = self._over_squares(grid, "area", "grid", len(self.years))
        haul_places, target_places = self._place(targets)
        self.rows = self._rows_of(self.haul_rows, haul_places)
        self.grid = (
            Grid(self._rows_of(targets, target_places), targets.area.to_numpy(float)) if len(grid) else None
        )
        self.fleet = Fleet(self, tables, logbook._replace(rows=targets), target_places) if logbook else None

    def _over_squares(self, rows: pd.DataFrame, amount: str, table: str, years: int = 1) -> pd.DataFrame:
        if self.keys.has_space:
            forms = self.study.positions
            self.spread = squares.spread(
                rows, amount, forms.get(table), self.haul_rows, forms.get("hauls"), years
            )
        return self.spread.rows if self.spread else rows

    def _place(self, targets: pd.DataFrame) -> list[dict[str, Integers]]:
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
        hauls = Hauls(self.rows.take(source), effort, amount[known], count[known], trip)
        left_out = self._left_out[self._left_out.series_id == series.series_id]
        return Observed(hauls, source, left_out[left_out.year.isin(self.years)])


def _logbook(analysis: Analysis, rows: pd.DataFrame, numbers: list[str]) -> Logbook:
    base_cell = pd.Index(analysis.base_cells.cell_id).get_indexer(rows.pop("cell_id"))
    is_fished = np.bincount(base_cell, minlength=len(analysis.base_cells)) > 0
    fished = analysis.base_cells[is_fished].drop(columns="cell_id")
    is_first = ~fished.duplicated().to_numpy()
    kind = np.zeros(len(is_fished), np.int32)
    kind[is_fished] = np.cumsum(is_first) - 1
    kinds, rows["kind"] = fished[is_first], kind[base_cell]
    is_blank, effort = rows[numbers].isna(), rows.fleet_effort.to_numpy(float)
    named = {"position": "north", **analysis.value_columns}
    lacking = [name for name, column in named.items() if column in is_blank and is_blank[column].any()]
    sums = {"filled": effort * is_blank.any(axis=1).to_numpy(), "all": effort}
    by_kind = pd.DataFrame({name: sum_by(kind[base_cell], each, len(kinds)) for name, each in sums.items()})
    by_year = by_kind.groupby(kinds.year.to_numpy()).sum()
    if lacking:
        rows = gaps.completed(rows, kinds, numbers, analysis.haul_rows)
    return Logbook(rows, kinds, lacking, by_year["filled"] / by_year["all"])


class Fleet:
    """The logbook's rows, in groups that have the same levels and site, in cells of one year and stratum."""

    def __init__(
        self, analysis: Analysis, tables: Tables, logbook: Logbook, row_places: dict[str, Integers]
    ) -> None:
        rows, kinds, self.lacking, self.filled_shares = logbook
        group, effort = rows.kind.to_numpy(), rows.fleet_effort.to_numpy(float)
        strata = tables.strata.filter(f"analysis = {literal(analysis.name)}").df()
        self.cells = kinds[["year", "stratum_id"]].drop_duplicates().merge(strata)
        self.asked = Asked(analysis.study, analysis.name, tables.parts)
        self.group_cell, self.haul_cell = (
            _places(self.cells[["year", "stratum_id"]], each) for each in (kinds, analysis.haul_rows)
        )
        self.kinds = kinds.assign(cell=self.group_cell, fleet_effort=sum_by(group, effort, len(kinds)))
        groups = Rows(analysis.codes(kinds), {})
        # A haul's effort is taken off that of the groups in its patch: those with its levels, and its square
        # or else its map cell. Effort with no position has patches of its own.
        self.group_patch, self.haul_patch = (
            np.arange(len(kinds)),
            _places(kinds.dropna(axis=1), analysis.haul_rows),
        )
        if row_places:
            area, haul_area = row_places[MAP_CELL], analysis.rows.codes.get(MAP_CELL, 0)
            if analysis.spread:
                area = 2 * rows.square.to_numpy() + rows.map_north.isna().to_numpy()
                haul_area = np.maximum(2 * analysis.spread.haul_square, -1)
            # One more than any area, so that a haul in none matches no patch.
            areas = int(np.max(np.append(area, haul_area))) + 2
            kind = group.astype(np.int64)
            patch, patches = pd.factorize(kind * areas + area, sort=True)
            group, distinct = pd.factorize(patch * analysis.sizes[SITE] + row_places[SITE], sort=True)
            one = np.empty(len(distinct), np.int64)
            one[group] = np.arange(len(group))
            placed = {name: codes[one] for name, codes in row_places.items()}
            groups = Rows({**groups.take(kind[one]).codes, **placed}, {})
            self.group_patch, self.group_cell = patch[one], self.group_cell[kind[one]]
            self.haul_patch = pd.Index(patches).get_indexer(self.haul_patch * areas + haul_area)
        values = {name: rows[column].to_numpy(float) for name, column in analysis.value_columns.items()}
        self.targets = Targets(groups, group, values, effort)


def _places(distinct: pd.DataFrame, rows: pd.DataFrame) -> Integers:
    """Each row's place among the distinct ones, or -1."""
    return pd.MultiIndex.from_frame(distinct).get_indexer(pd.MultiIndex.from_frame(rows[distinct.columns]))
