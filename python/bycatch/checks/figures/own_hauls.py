"""The catch of each figure's own hauls, beside the catch that the figure implies for them."""

from dataclasses import fields

import numpy as np
import pandas as pd

from bycatch.checks.figures.tables import FIGURE, SERIES, STRATUM, FigureTables
from bycatch.stats import rates
from bycatch.stats.arrays import Floats


def own_hauls(inputs: FigureTables, figures: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    """The sums of `stats.sanity.OwnHauls` and the number of the `largest_haul`, indexed by figure."""
    cells = inputs["cells"][inputs["cells"].effort > 0]
    is_index = inputs.trait("is_index", cells)
    parts = [_under_totals(inputs, cells[~is_index], strata), _under_indices(cells[is_index], figures)]
    cells = pd.concat(parts, ignore_index=True)
    variance = _catch_variance(cells)
    raised_largest = cells.raising * cells.most_catch
    by_figure = pd.DataFrame(
        {
            **cells[[*FIGURE, "positive_hauls", "catch"]],
            "catch_variance": variance,
            "raised_catch": cells.raising * cells.catch,
            "raised_variance": cells.raising**2 * variance,
            "raised_expected": cells.raising * cells.expected,
            "twice_raised_expected": cells.raising**2 * cells.expected,
            "raised_largest": raised_largest,
        }
    ).groupby(FIGURE)
    largest = (
        cells.loc[raised_largest == by_figure.raised_largest.transform("max")]
        .sort_values(["most_catch", "most_catch_haul"], ascending=[False, True])
        .drop_duplicates(FIGURE)
        .rename(columns={"most_catch": "largest_catch", "most_catch_haul": "largest_haul"})
        .set_index(FIGURE)[["largest_catch", "largest_haul"]]
    )
    return by_figure.sum(min_count=1).assign(raised_largest=by_figure.raised_largest.max()).join(largest)


def _catch_variance(cells: pd.DataFrame) -> Floats:
    """The variance of each cell's catch, which is that of its ratio estimate times its effort squared."""
    sums = {each.name: np.nan_to_num(np.asarray(cells.get(each.name, 0))) for each in fields(rates.Sums)}
    return rates.ratio(rates.Sums(**sums)).variance * sums["effort"] ** 2


def _under_totals(inputs: FigureTables, cells: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    """The cells with their `expected` catch, and `raising`: how many like it each haul stands for."""
    if inputs.analyses.has_other_fleets.any():
        cells = cells.merge(_fleet_stratum_ids(inputs), on=STRATUM)
        cells["stratum_id"] = cells.pop("fleet_stratum_id")
    keys = [*FIGURE, "stratum_id"]
    cells = cells.merge(strata[strata.fleet_effort > 0], on=keys)
    return cells.assign(
        expected=cells.estimate / cells.fleet_effort * cells.effort,
        raising=cells.fleet_effort / cells.groupby(keys).effort.transform("sum"),
    )


def _fleet_stratum_ids(inputs: FigureTables) -> pd.DataFrame:
    """The stratum of the fleet that each stratum lies in. Hauls may have a factor that the fleet's lack."""
    strata = inputs["strata"]
    fleet_levels = [
        tuple(level if place in factors else None for place, level in enumerate(each))
        for each, factors in zip(strata.levels, inputs.trait("factors", strata), strict=True)
    ]
    of_fleet = strata.rename(columns={"stratum_id": "fleet_stratum_id"})
    return strata.assign(levels=fleet_levels).merge(of_fleet)[[*STRATUM, "fleet_stratum_id"]]


def _under_indices(cells: pd.DataFrame, figures: pd.DataFrame) -> pd.DataFrame:
    """An index gives the years' rates up to a factor, which each stratum takes from its own catch."""
    cells = cells.merge(figures[[*FIGURE, "estimate"]], on=FIGURE)
    cells["expected"] = cells.estimate * cells.effort
    totals = cells.groupby([*SERIES, "stratum_id"])[["catch", "expected"]].transform("sum")
    return cells.assign(expected=cells.expected * totals.catch / totals.expected, raising=1.0)
