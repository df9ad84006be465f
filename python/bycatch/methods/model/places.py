"""Gives the rows of an analysis their sites and map cells."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Integers
from bycatch.stats.model.data import MAP_CELL, SITE
from bycatch.stats.space.sites import MOST_SITES, find_sites

COLUMNS = ["north", "east", "map_north", "map_east"]
# Rounding to sites must be slight beside the finest mesh that the user set.
SITES_A_RESOLUTION = 3
# Each site is predicted in each year and stratum. Where that makes more than this, there are fewer sites.
MOST_GROUPS, FEWEST_SITES = 500_000, 5_000


class Locations:
    """The `sites`, the centres of the `map_cells`, and in `codes` those of the hauls and of the targets.

    A table without positions has no codes. `strata` counts the targets' combinations of year and levels.
    """

    def __init__(
        self,
        hauls: pd.DataFrame,
        targets: pd.DataFrame,
        resolution: float | None,
        strata: int,
        is_degrees: bool,
    ) -> None:
        tables = [each for each in (hauls, targets) if "north" in each]

        def joined(column: str) -> np.ndarray:
            return np.concatenate([np.asarray(table[column], float) for table in tables])

        most, coarsest = MOST_SITES, (resolution or np.inf) / SITES_A_RESOLUTION
        if len(tables[-1]) > MOST_GROUPS:
            most = int(np.clip(MOST_GROUPS // max(strata, 1), FEWEST_SITES, MOST_SITES))
        self.sites, site = find_sites(
            joined("north"), joined("east"), is_degrees=is_degrees, most=most, coarsest=coarsest
        )
        cell, centres = pd.factorize(joined("map_north") + 1j * joined("map_east"), sort=True)
        # Effort with no position has a last cell of its own, with no centre.
        if (cell < 0).any():
            cell[cell < 0] = len(centres)
            centres = np.append(centres, complex(np.nan, np.nan))
        self.map_cells = pd.DataFrame({"map_north": centres.real, "map_east": centres.imag})
        split = len(hauls) * ("north" in hauls)
        self.codes: list[dict[str, Integers]] = [
            {SITE: site[own], MAP_CELL: cell[own]} if len(site[own]) else {}
            for own in (slice(split), slice(split, None))
        ]


def levels_by_place(hauls: pd.DataFrame, column: str, levels: Iterable[str]) -> list[str]:
    """The levels, sorted by sums of their hauls, so that renaming one changes no result.

    A fit with fields stops near its maximum, at a point that depends on the order of its coefficients. The
    next mesh follows from that point, and a small difference there can be a large one in an interval.
    """
    sums = hauls.groupby(column)[["hauls", "effort", "north", "east", "year"]].sum().round(6)
    return list(sums.reindex(levels).sort_values(list(sums), ascending=False).index)
