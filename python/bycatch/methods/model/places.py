"""Gives the rows of an analysis their sites and map cells."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Integers
from bycatch.stats.model.data import MAP_CELL, SITE
from bycatch.stats.space.sites import MOST_SITES, sites_of

COLUMNS = ["north", "east", "map_north", "map_east"]
# Rounding to sites must be slight beside the finest mesh that was asked for.
SITES_A_RESOLUTION = 3
# Each site is predicted in each year and stratum. Where that makes more than this, there are fewer sites.
MOST_GROUPS, FEWEST_SITES = 500_000, 5_000


class Locations:
    """`codes` has the site and map cell of each table's rows, and `map_cells` the cells' centres.

    `strata` is the number of the last table's combinations of year and levels.
    """

    def __init__(
        self,
        tables: Sequence[pd.DataFrame],
        resolution: float | None,
        strata: int,
        *,
        is_degrees: bool,
    ) -> None:
        def joined(column: str) -> np.ndarray:
            return np.concatenate([np.asarray(table[column], float) for table in tables])

        most = MOST_SITES
        if len(tables[-1]["north"]) > MOST_GROUPS:
            most = int(np.clip(MOST_GROUPS // max(strata, 1), FEWEST_SITES, MOST_SITES))
        coarsest = (resolution or np.inf) / SITES_A_RESOLUTION
        self.sites, site = sites_of(
            joined("north"), joined("east"), is_degrees=is_degrees, most=most, coarsest=coarsest
        )
        cell, centres = pd.factorize(joined("map_north") + 1j * joined("map_east"), sort=True)
        # Effort with no position has a last cell of its own, with no centre.
        if (cell < 0).any():
            cell, centres = (
                np.where(cell < 0, len(centres), cell),
                np.append(centres, complex(np.nan, np.nan)),
            )
        self.map_cells = pd.DataFrame({"map_north": centres.real, "map_east": centres.imag})
        ends = np.cumsum([len(table["north"]) for table in tables])[:-1]
        self.codes: list[dict[str, Integers]] = [
            {SITE: sites, MAP_CELL: cells}
            for sites, cells in zip(np.split(site, ends), np.split(cell, ends), strict=True)
        ]


def levels_by_place(hauls: pd.DataFrame, column: str, levels: Iterable[str]) -> list[str]:
    """The levels in an order that their hauls decide, and not their names.

    A fit with fields stops near its maximum, at a point that depends on the order of its coefficients. The
    next mesh follows from that point, and a small difference there can be a large one in an interval.
    """
    sums = hauls.groupby(column)[["hauls", "effort", "north", "east", "year"]].sum().round(6)
    return list(sums.reindex(levels).sort_values(list(sums), ascending=False).index)
