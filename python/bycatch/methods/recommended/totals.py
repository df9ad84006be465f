"""Hands a recommended fit's joint draws on, for subtotals, periods, deaths and limits."""

import numpy as np
import pandas as pd

from bycatch.methods.recommended.inputs import Analysis
from bycatch.stats.draws import Drawn
from bycatch.stats.recommended.inputs import Split
from bycatch.stats.recommended.results import Bycatch, Total
from bycatch.totals.draws import Asked


def splits(analysis: Analysis, asked: Asked) -> list[Split]:
    """For each year of the grid, its rows of `asked.levels`."""
    parts = asked.parts(analysis.fleet_rows)
    strata = analysis.fleet_cells[parts["cell"].to_numpy(int)] % analysis.shape[1]
    grids = np.zeros((2, len(asked.levels), analysis.shape[1]))
    grids[:, parts["row"].to_numpy(int), strata] = parts[["share", "own_cv"]].to_numpy(float).T
    return [Split(*grids[:, asked.levels["year"] == year]) for year in analysis.years]


def results(analysis: Analysis, asked: Asked, bycatch: Bycatch, one_catch: float) -> dict[str, pd.DataFrame]:
    return asked.results(analysis.years, _drawn(bycatch.drawn_years), _drawn(bycatch.drawn_parts), one_catch)


def _drawn(totals: list[Total]) -> Drawn:
    if not totals:
        return Drawn(np.zeros((0, 2)))
    estimate, se, draws = map(np.array, zip(*totals, strict=True))
    return Drawn(draws, estimate, se)
