"""Turns an analysis's tables into arrays. They are sorted by content, so the rows' order is no matter."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.fitting import Tables
from bycatch.methods.model import places, squares
from bycatch.methods.model.keys import ModelKeys
from bycatch.methods.model.logbook import LogbookGroups, logbook_rows
from bycatch.phrases import natural_order
from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.model.data import MAP_CELL, SITE, YEAR, ModelHauls, Predictors
from bycatch.study.schema import Study
from bycatch.study.series import CatchSeries, series_in
from bycatch.totals.draws import RequestedTotals

LEFT_OUT = ["series_id", "year", "hauls", "effort", "catch", "catch_on_unknown_hauls"]
# With more rows to fit or to predict, one series may take gigabytes, so the series are fitted in turn.
MANY_HAULS, MANY_TARGETS = 50_000, 1_000_000


@dataclass(frozen=True)
class SeriesData(CatchSeries):
    hauls: ModelHauls
    # For each row of `hauls`, its row in `AnalysisData.haul_rows`.
    haul_row: Integers
    # The sums of the hauls that the model cannot use, by year and levels.
    left_out: pd.DataFrame


class GridCells(NamedTuple):
    rows: Predictors
    area: Floats


class AnalysisData:
    """What the series of an analysis share: its hauls without their catch, and its logbook or grid."""

    def __init__(self, study: Study, name: str, keys: ModelKeys, tables: Tables, has_logbook: bool) -> None:
        self.study, self.name, self.keys = study, name, keys
        factors = [*keys.fixed_factors, *keys.random_factors, *keys.field_factors, *keys.closure_factors]
        # Columns are numbered, so that no name of the user's can clash with ours.
        self.factor_columns = {each: f"factor_{study.factor_position(each)}" for each in factors}
        self.value_columns = {
            each: f"value_{list(study.covariates).index(each) + 1}" for each in keys.needs.covariates
        }
        self._level_columns = self.factor_columns | {each: each for each in (YEAR, *keys.random_ids)}
        self.haul_rows, self.row_of_haul = self._merged_hauls(tables)
        cells, grid = self.haul_rows[:0], pd.DataFrame()
        if has_logbook and keys.kind == "bycatch":
            order = ["year", "stratum_id", *self._in_study_order(factors)]
            cells = tables.read("model_fleet_cells", ["cell_id", *order]).sort_values(order)
        if study.grid and keys.needs.uses_grid:
            columns = [*self.factor_columns.values(), *self.value_columns.values(), *places.COLUMNS]
            grid = tables.read("model_grid", ["area", *columns]).sort_values(["north", "east", *columns])
        self._name_levels(cells, grid)

        self.square_parts: squares.SquareParts | None = None
        logbook = None
        if len(cells):
            numbers = [*self.value_columns.values(), *places.COLUMNS * keys.has_space]
            rows = tables.read("model_fleet", ["cell_id", "fleet_effort", *numbers])
            logbook = logbook_rows(rows, cells, self.value_columns, self.haul_rows)
            targets = self._over_squares(logbook.rows, "fleet_effort", "fleet")
        else:
            targets = self._over_squares(grid, "area", "grid", len(self.years))
        self.places, (haul_places, target_places) = None, (dict[str, Integers](), dict[str, Integers]())
        if any("north" in each and len(each) for each in (self.haul_rows, targets)):
            is_degrees = any(position.is_degrees for position in study.positions.values())
            self.places = places.Locations(
                self.haul_rows, targets, keys.space_resolution, len(cells), is_degrees
            )
            self.sizes |= {SITE: len(self.places.sites.points), MAP_CELL: len(self.places.map_cells)}
            haul_places, target_places = self.places.codes
        self.rows = self._predictors(self.haul_rows, haul_places)
        predictors = self._predictors(targets, target_places)
        self.grid = GridCells(predictors, targets.area.to_numpy(float)) if len(grid) else None
        self.is_large = len(self.haul_rows) > MANY_HAULS or len(targets) > MANY_TARGETS
        self.logbook = logbook and LogbookGroups(
            logbook._replace(rows=targets),
            predictors,
            self._codes(logbook.combinations),
            tables["fleet_strata"],
            self.haul_rows,
            self._patch_areas(targets, predictors),
        )
        self.requested = logbook and RequestedTotals(study, name, tables["fleet_parts"])

    def _in_study_order(self, factors: Collection[str]) -> list[str]:
        return [f"factor_{at}" for at, each in enumerate(self.study.factors, start=1) if each in factors]

    def _merged_hauls(self, tables: Tables) -> tuple[pd.DataFrame, pd.Series]:
        """One row for the `hauls` that are alike but for their catch, and each haul's row by its number.

        The rows' order decides the folds of cross-validation and the use of random numbers.
        """
        keys = self.keys
        order = [
            "year",
            *places.COLUMNS * keys.has_space,
            *self._in_study_order([*keys.cell_factors, *keys.where, *keys.random_factors]),
            *["trip"] * bool(self.study.hauls.trip),
            "vessel",
            *(self.value_columns[each] for each in self.study.covariates if each in self.value_columns),
            "effort",
            "stratum_id",
        ]
        hauls = tables.read("model_hauls", ["haul_number", *order])
        alike = hauls.groupby(order, dropna=False)
        rows = alike.size().reset_index(name="hauls")
        return rows if "trip" in rows else rows.assign(trip=None), alike.ngroup().set_axis(hauls.haul_number)

    def _name_levels(self, cells: pd.DataFrame, grid: pd.DataFrame) -> None:
        years = np.append(self.haul_rows.year, cells.year).astype(int)
        self.years = np.arange(years.min(), years.max() + 1) if len(years) else years
        self.labels: dict[str, list[str]] = {}
        for factor, column in self._level_columns.items():
            found = pd.concat([rows[column] for rows in (self.haul_rows, cells, grid) if column in rows])
            levels = self.years if factor == YEAR else sorted(found.dropna().unique(), key=natural_order)
            if self.keys.has_space and factor != YEAR:
                levels = places.levels_by_place(self.haul_rows, column, levels)
            self.labels[factor] = list(map(str, levels))
        self.sizes = {factor: len(levels) for factor, levels in self.labels.items()}

    def _over_squares(self, rows: pd.DataFrame, amount: str, table: str, years: int = 1) -> pd.DataFrame:
        if self.keys.has_space:
            forms = self.study.positions
            self.square_parts = squares.spread(
                rows, amount, forms.get(table), self.haul_rows, forms.get("hauls"), years
            )
        return self.square_parts.rows if self.square_parts else rows

    def _patch_areas(self, rows: pd.DataFrame, predictors: Predictors) -> tuple[Integers, Integers] | None:
        """Each logbook row's and haul's square or map cell. Effort with no position has its own."""
        if parts := self.square_parts:
            area = 2 * rows.square.to_numpy() + rows.map_north.isna().to_numpy()
            return area, np.maximum(2 * parts.haul_square, -1)
        if MAP_CELL in predictors.codes:
            return predictors.codes[MAP_CELL], self.rows.codes.get(MAP_CELL, np.zeros(0, np.int64))
        return None

    def _codes(self, rows: pd.DataFrame) -> dict[str, Integers]:
        """The codes of each factor that all of these rows have."""
        return {
            factor: pd.Index(self.labels[factor]).get_indexer(rows[column].astype(str)).astype(np.int64)
            for factor, column in self._level_columns.items()
            if column in rows and rows[column].notna().all()
        }

    def _predictors(self, rows: pd.DataFrame, own_places: dict[str, Integers]) -> Predictors:
        values = {
            name: rows[each].to_numpy(float) for name, each in self.value_columns.items() if each in rows
        }
        return Predictors(self._codes(rows) | own_places, values)

    def level_names(self, rows: Predictors, factors: Sequence[str], which: Mask) -> list[str]:
        """Each combination of the factors in the chosen rows, such as "area north, season 2"."""
        codes = np.unique([rows.codes[factor][which] for factor in factors], axis=1)
        return [
            ", ".join(f"{name} {self.labels[name][code]}" for name, code in zip(factors, own, strict=True))
            for own in codes.T
        ]

    @property
    def ids_missing(self) -> list[str]:
        return [name for name in self.keys.random_ids if name not in self.rows.codes]

    def with_catch(self, catch: pd.DataFrame, unrecorded_years: Sequence[int]) -> tuple[ModelHauls, Integers]:
        """One series' hauls with their zeros, less those whose catch is unknown, and their `haul_rows`."""
        rows, catch = self.haul_rows, catch[catch.amount != 0]
        alike = catch.groupby(["row", "amount"], dropna=False).size().reset_index(name="hauls")
        row, count = alike.row.to_numpy(int), alike.hauls.to_numpy(float)
        count = np.append(rows.hauls.to_numpy(float) - sum_by(row, count, len(rows)), count)
        row = np.append(np.arange(len(rows)), row)
        amount = np.append(np.zeros(len(rows)), alike.amount.to_numpy(float))
        is_known = (count > 0) & ~np.isnan(amount) & ~np.isin(rows.year.to_numpy()[row], unrecorded_years)
        row = row[is_known]
        trip = pd.factorize(rows.trip.to_numpy()[row])[0] if self.study.hauls.trip else None
        effort = rows.effort.to_numpy(float)[row]
        return ModelHauls(self.rows.take(row), effort, amount[is_known], count[is_known], trip), row


def read_analysis(
    study: Study, name: str, keys: ModelKeys, tables: Tables, has_logbook: bool
) -> Iterator[tuple[AnalysisData, SeriesData]]:
    """Each series of the analysis. There are none if it is for totals and the fleet has no effort."""
    analysis = AnalysisData(study, name, keys, tables, has_logbook)
    left_out = pd.DataFrame(columns=LEFT_OUT)
    if has_logbook and analysis.keys.kind == "bycatch":
        if not (analysis.logbook and len(analysis.logbook.cells)):
            return
        columns = [*LEFT_OUT, *analysis.factor_columns.values()]
        left_out = tables.read("model_left_out", columns).sort_values(columns)
    catch = tables.read("analysis_catch", ["series_id", "haul_number", "amount"])
    catch = catch.assign(row=catch.haul_number.map(analysis.row_of_haul)).astype({"amount": float})
    for each in series_in(tables["series"]):
        hauls, row = analysis.with_catch(catch[catch.series_id == each.series_id], each.unrecorded_years)
        own = left_out[(left_out.series_id == each.series_id) & left_out.year.isin(analysis.years)]
        yield analysis, SeriesData(**vars(each), hauls=hauls, haul_row=row, left_out=own)
