"""Arranges a logbook for prediction. A combination is a year, a stratum and a level of each factor."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.methods.model import gaps
from bycatch.stats.arrays import Integers, sum_by
from bycatch.stats.model.data import SITE, Predictors, Targets


class LogbookRows(NamedTuple):
    # Each row's `combination` is its place in `combinations`.
    rows: pd.DataFrame
    combinations: pd.DataFrame
    # The covariates or position that some rows lacked, and each year's share of effort in those rows.
    lacking: list[str]
    filled_shares: pd.Series


def logbook_rows(
    rows: pd.DataFrame, cells: pd.DataFrame, value_columns: Mapping[str, str], hauls: pd.DataFrame
) -> LogbookRows:
    """The rows with their gaps filled. `cells` has the year and levels of each `cell_id`, and is sorted."""
    cell = pd.Index(cells.cell_id).get_indexer(rows.pop("cell_id"))
    is_fished = np.bincount(cell, minlength=len(cells)) > 0
    fished = cells[is_fished].drop(columns="cell_id")
    is_first = ~fished.duplicated().to_numpy()
    combination = np.zeros(len(cells), np.int32)
    combination[is_fished] = np.cumsum(is_first) - 1
    numbers, effort = list(rows.columns.drop("fleet_effort")), rows.fleet_effort.to_numpy(float)
    combinations, rows["combination"], is_blank = fished[is_first], combination[cell], rows[numbers].isna()
    named = {"position": "north", **value_columns}
    lacking = [name for name, column in named.items() if column in is_blank and is_blank[column].any()]
    filled, whole = (
        pd.Series(sum_by(combination[cell], each, len(combinations)))
        .groupby(combinations.year.to_numpy())
        .sum()
        for each in (effort * is_blank.any(axis=1).to_numpy(), effort)
    )
    if lacking:
        rows = gaps.completed(rows, combinations, numbers, hauls)
    return LogbookRows(rows, combinations, lacking, filled / whole)


class LogbookGroups:
    """The logbook's rows, in groups of one combination and site, within cells of one year and stratum.

    A haul's effort is taken off that of the groups in its patch: those with its combination and, if `areas`
    gives one for each row and haul, its area. `predictors` has the rows' covariates and places, and `codes`
    the combinations' levels.
    """

    def __init__(
        self,
        logbook: LogbookRows,
        predictors: Predictors,
        codes: Mapping[str, Integers],
        strata: pd.DataFrame,
        hauls: pd.DataFrame,
        areas: tuple[Integers, Integers] | None,
    ) -> None:
        rows, combinations, self.lacking, self.filled_shares = logbook
        group, effort = rows.combination.to_numpy(), rows.fleet_effort.to_numpy(float)
        cells = combinations[["year", "stratum_id"]].drop_duplicates()
        self.cells = cells.merge(strata)
        self.group_cell, self.haul_cell = _row_in(cells, combinations), _row_in(cells, hauls)
        self.combinations = combinations.assign(
            cell=self.group_cell, fleet_effort=sum_by(group, effort, len(combinations))
        )
        groups = Predictors(codes, {})
        self.group_patch = np.arange(len(combinations))
        self.haul_patch = _row_in(combinations.dropna(axis=1), hauls)
        if areas:
            (area, haul_area), site, combination = areas, predictors.codes[SITE], group.astype(np.int64)
            # One more than any area, so that a haul in none matches no patch.
            area_count = int(np.max(np.append(area, haul_area))) + 2
            patch, patches = pd.factorize(combination * area_count + area, sort=True)
            group, distinct = pd.factorize(patch * (site.max() + 1) + site, sort=True)
            member = np.empty(len(distinct), np.int64)
            member[group] = np.arange(len(group))
            placed = {name: each[member] for name, each in predictors.codes.items()}
            groups = Predictors({**groups.take(combination[member]).codes, **placed}, {})
            self.group_patch, self.group_cell = patch[member], self.group_cell[combination[member]]
            self.haul_patch = pd.Index(patches).get_indexer(self.haul_patch * area_count + haul_area)
        self.targets = Targets(groups, group, predictors.values, effort)


def _row_in(distinct: pd.DataFrame, rows: pd.DataFrame) -> Integers:
    """Each row's place among the distinct ones, or -1."""
    return pd.MultiIndex.from_frame(distinct).get_indexer(pd.MultiIndex.from_frame(rows[distinct.columns]))
