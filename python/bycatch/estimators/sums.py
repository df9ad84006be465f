"""The tables that the methods read, made by pandas as `models/intermediate` makes them in a build."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from bycatch.checks.inputs import Inputs
from bycatch.stats.design.pooling import merge
from bycatch.stats.map_frame import MapFrame, choose_map_frame
from bycatch.stats.rates import Sums
from bycatch.study.schema import Study

STRATUM = ["year", "stratum_id"]
CELL = ["series_id", *STRATUM]
# Trip ids often start again each year, but a vessel is the same in all.
_CLUSTERS = {"haul": ["haul_number"], "trip": ["trip", "year"], "vessel": ["vessel"]}
# A study of plain frames has no subtotals, and leaves no haul out.
_EMPTY = {
    "fleet_parts": "year stratum_id factor level share own_cv is_subtotal has_mortality",
    "model_left_out": "series_id year hauls effort catch catch_on_unknown_hauls",
}


class FrameTables:
    """The `fitting.Tables` of one analysis. Each table is the method of its name, after an underscore."""

    def __init__(self, study: Study, inputs: Inputs, catch: pd.DataFrame) -> None:
        [(self.analysis, self.keys)] = study.haul_analyses.items()
        self._study, self._inputs, self._factors = study, inputs, list(inputs.factors)
        self._catch = catch[sorted(catch)].set_axis(range(1, catch.shape[1] + 1), axis=1)
        self._species = sorted(catch)
        names = [name for name in ("hauls", "fleet", "grid") if inputs.file(name)]
        used = {name: self._with_numbers(inputs.rows(name, [self.analysis])) for name in names}
        self._grid_rows = used.pop("grid", None)

        # Strata are numbered in the order of their levels, which is the order of a method's random draws.
        factors = [column for column, name in inputs.factors.items() if name in self.keys.cell_factors]
        both = pd.concat([rows[factors] for rows in used.values()], ignore_index=True).assign(all=0)
        numbers = both.groupby(["all", *factors]).ngroup().rename("stratum_id") + 1
        self.levels = both[factors].groupby(numbers).first()
        for rows, own in zip(used.values(), np.split(numbers.to_numpy(), [len(used["hauls"])]), strict=False):
            rows["stratum_id"] = own
        self._fleet = used.get("fleet", used["hauls"].iloc[:0])
        hauls = used["hauls"].assign(haul_number=used["hauls"].index)
        # Vessels often number their own trips. Without trips, a haul is its own.
        trip = hauls.trip + " / " + hauls.vessel if study.hauls.trip and study.hauls.vessel else hauls.trip
        self._hauls = hauls.assign(trip=trip if study.hauls.trip else hauls.haul_number)
        self._made: dict[str, pd.DataFrame] = {}

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._made:
            if table in _EMPTY:
                rows = pd.DataFrame(columns=[*_EMPTY[table].split(), *self._factors], dtype=float)
            elif make := getattr(self, f"_{table}", None):
                rows = make()
            else:
                raise KeyError(table)
            self._made[table] = (
                rows if table == "haul_places" else rows.assign(analysis=self.analysis).reset_index(drop=True)
            )
        return self._made[table].copy(deep=False)

    def read(self, table: str, columns: Sequence[str]) -> pd.DataFrame:
        return self[table][list(columns)]

    def only(self, analyses: Collection[str]) -> Self:
        return self

    def _with_numbers(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the covariates and the map's cells, under the names that a model reads."""
        rows = rows.rename(columns=lambda name: name.replace("covariate_", "value_"))
        if not self._study.positions:
            return rows
        map_north, map_east = self._map_frame.centres(rows.north.to_numpy(float), rows.east.to_numpy(float))
        return rows.assign(map_north=map_north, map_east=map_east)

    @cached_property
    def _map_frame(self) -> MapFrame:
        positions = self._study.positions
        places = pd.concat(
            self._inputs.rows(name)[["north", "east"]].assign(input=name) for name in positions
        )
        counts = places.groupby(["input", "north", "east"]).size().reset_index(name="row_count")
        return choose_map_frame(counts, is_degrees=any(each.is_degrees for each in positions.values()))

    @cached_property
    def _each(self) -> pd.DataFrame:
        """One row for each series and haul."""
        hauls = self._hauls
        parts = (
            hauls.assign(series_id=series, catch=catch.loc[hauls.index])
            for series, catch in self._catch.items()
        )
        return pd.concat(parts, ignore_index=True)

    def _series(self) -> pd.DataFrame:
        series = pd.DataFrame(
            {"series_id": self._catch.columns, "species": self._species, "disposition": "all"}
        )
        return series.assign(members=[[name] for name in self._species], unrecorded_years=[[]] * len(series))

    def _strata(self) -> pd.DataFrame:
        names, strata = self._inputs.factors, self.levels.to_dict("index")
        return pd.DataFrame(
            {
                "stratum_id": self.levels.index,
                "levels": [[levels.get(column) for column in names] for levels in strata.values()],
                "label": [
                    ", ".join(f"{names[column]} {level}" for column, level in levels.items()) or "all strata"
                    for levels in strata.values()
                ],
            }
        )

    def _cells(self) -> pd.DataFrame:
        each = self._each.assign(rate=lambda rows: rows.catch / rows.effort)
        is_positive, cells = each.catch > 0, each.groupby(CELL)
        log_rate = np.log(each.rate.where(is_positive, 1))
        # Each haul is a cell of its own, with no spread, and these are merged.
        alone = dict.fromkeys((field.name for field in fields(Sums)), 0 * log_rate) | {
            "hauls": 1 + 0 * log_rate,
            "effort": each.effort,
            "effort_squares": each.effort**2,
            "positive_hauls": is_positive,
            "mean_catch": each.catch,
            "mean_effort": each.effort,
            "mean_rate": each.rate,
            "mean_log_rate": log_rate,
        }
        merged = merge(
            Sums(**{name: sums.to_numpy(float) for name, sums in alone.items()}), cells.ngroup().to_numpy()
        )
        powers = each.assign(log_rate_cubes=log_rate**3, log_rate_fourths=log_rate**4).groupby(CELL)
        sums = powers[["catch", "log_rate_cubes", "log_rate_fourths"]].sum().assign(**vars(merged))
        return sums.assign(**_largest(each, CELL, "catch"), **_largest(each, CELL, "rate")).reset_index()

    def _cluster_cells(self) -> pd.DataFrame:
        each, method = self._each, self.keys.method
        unit, weight = _CLUSTERS[self.keys.needs.clusters], each.get("weight", 1.0)
        log_rate = np.log((each.catch / each.effort).where(each.catch > 0, 1))
        if method == "ratio":
            terms = {"x": weight * each.effort, "y": weight * each.catch, "log_sum": 0.0, "log_squares": 0.0}
        else:
            terms = {"x": 1.0, "y": 1.0 * (each.catch > 0), "log_sum": log_rate, "log_squares": log_rate**2}
        each, keys = each.assign(cluster_id=each.groupby(unit).ngroup(), **terms), [*CELL, "cluster_id"]
        return each.groupby(keys)[list(terms)].sum().assign(**_largest(each, keys, "y")).reset_index()

    def _trips(self) -> pd.DataFrame:
        return self._hauls.groupby(["trip", *STRATUM], as_index=False).effort.agg(hauls="size", effort="sum")

    def _trip_catch(self) -> pd.DataFrame:
        caught = self._each[self._each.catch > 0]
        rate = caught.catch / caught.effort
        trips = caught.assign(rate=rate, log_rate=np.log(rate)).groupby([*CELL, "trip"])
        sums = trips.catch.agg(positive_hauls="size", catch="sum", most_catch="max")
        sums["rate_sum"], sums["mean_log_rate"] = trips.rate.sum(), trips.log_rate.mean()
        sums["ss_log_rate"] = trips.log_rate.var(ddof=0) * trips.size()
        return sums.assign(unknown_hauls=0, unknown_effort=0.0).reset_index()

    def _trip_sums(self) -> pd.DataFrame:
        trips = self._each.groupby([*CELL, "trip"], as_index=False)[["catch", "effort"]].sum()
        sums = trips.groupby(CELL)[["catch", "effort"]].sum()
        for unit, rows in (("haul", self._each), ("trip", trips)):
            terms = {f"{unit}s": 1, f"{unit}_products": rows.catch * rows.effort}
            terms |= {f"{unit}_{name}_squares": rows[name] ** 2 for name in ("catch", "effort")}
            sums = sums.join(rows[CELL].assign(**terms).groupby(CELL).sum())
        return sums[sums.catch > 0].reset_index()

    def _observed_strata(self) -> pd.DataFrame:
        left_out = self._inputs.rows("hauls").drop(self._hauls.index)[["year"]]
        return pd.concat([self._hauls[STRATUM], left_out]).drop_duplicates()

    def _counted_catch(self) -> pd.DataFrame:
        """What observers counted in each year, even where `rate_years` leaves the year out."""
        hauls = self._inputs.rows("hauls")
        # As for a grid, only `where` applies.
        hauls = hauls[self._inputs.is_kept("grid", hauls, [self.analysis])]
        years = self._catch.loc[hauls.index].groupby(hauls.year).sum()
        return years.melt(var_name="series_id", value_name="counted", ignore_index=False).reset_index()

    def _haul_places(self) -> pd.DataFrame:
        return self._hauls[["haul_number", "file", "row"]].assign(haul_id=None)

    def _fleet_strata(self) -> pd.DataFrame:
        strata = self._fleet.assign(variance=self._fleet.get("effort_se", 0.0) ** 2).groupby(STRATUM)
        sums = {"fleet_effort": strata.effort.sum(), "fleet_effort_se": np.sqrt(strata.variance.sum())}
        sums |= {"multiplier_cv": 0.0, "fleet_hauls": strata.hauls.sum(skipna=False)}
        return pd.DataFrame(sums).reset_index()

    def _model_hauls(self) -> pd.DataFrame:
        return self._hauls

    def _analysis_catch(self) -> pd.DataFrame:
        caught = self._each[self._each.catch > 0]
        return caught[["series_id", "haul_number"]].assign(amount=caught.catch)

    def _model_fleet(self) -> pd.DataFrame:
        rows = self._in_cells
        numbers = list(rows.filter(regex="^value_"))
        numbers += ["north", "east", "map_north", "map_east"] * self.keys.needs.uses_positions
        sums = rows.groupby(["cell_id", *numbers], as_index=False).effort.agg(fleet_effort="sum")
        return sums[sums.fleet_effort > 0]

    def _model_fleet_cells(self) -> pd.DataFrame:
        return self._in_cells[["cell_id", *STRATUM, *self._factors]].drop_duplicates("cell_id")

    @cached_property
    def _in_cells(self) -> pd.DataFrame:
        return self._fleet.assign(
            cell_id=self._fleet.groupby(["year", *self._factors], dropna=False).ngroup()
        )

    def _grid(self) -> pd.DataFrame:
        return self._inputs.rows("grid")

    def _model_grid(self) -> pd.DataFrame:
        return self._grid_rows


def _largest(hauls: pd.DataFrame, keys: list[str], column: str) -> dict[str, np.ndarray]:
    """Each group's largest value, and the haul that has it."""
    rows = hauls.loc[hauls.groupby(keys)[column].idxmax()]
    return {f"most_{column}": rows[column].to_numpy(), f"most_{column}_haul": rows.haul_number.to_numpy()}
