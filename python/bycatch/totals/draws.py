"""What a method with joint draws hands to SQL, for its subtotals, periods, deaths and limits."""

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Floats
from bycatch.stats.draws import Drawn, summarise
from bycatch.stats.unobserved import lognormal_errors
from bycatch.study.schema import Study

LEVEL = ["year", "factor", "level"]


class RequestedTotals:
    """The subtotals and other sums that a study needs from one analysis. It is false if there are none.

    `fleet_parts` has a row for each stratum that a level of a factor fished in a year, and may be empty. Its
    columns are analysis, year, factor, level, stratum_id, share, own_cv, is_subtotal and has_mortality.
    """

    def __init__(self, study: Study, analysis: str, fleet_parts: pd.DataFrame) -> None:
        parts = fleet_parts[fleet_parts["analysis"] == analysis].sort_values([*LEVEL, "stratum_id"])
        self._parts = parts.assign(row=(~parts.duplicated(LEVEL)).cumsum() - 1)
        firsts = self._parts.drop_duplicates("row").reset_index(drop=True)
        names = firsts["level"].astype(object)
        self.levels = firsts[LEVEL].assign(level=names.where(names.notna(), None))
        self.factors: list[str] = sorted(set(self.levels["factor"]))
        self._is_subtotal = firsts["is_subtotal"].to_numpy(bool)
        self._has_mortality = firsts["has_mortality"].to_numpy(bool)
        self._sums_years = study.sums_years

    def __bool__(self) -> bool:
        return self._sums_years or bool(self.factors)

    def parts(self, cells: pd.DataFrame) -> pd.DataFrame:
        """One row for each `row` of `levels` and each `cell`, a row of `cells`, that they have in common.

        `share` is the level's share of the cell's effort, and `own_cv` that effort's error beyond the cell's.
        """
        numbered = cells[["year", "stratum_id"]].assign(cell=np.arange(len(cells)))
        return self._parts.merge(numbered)[["row", "cell", "share", "own_cv"]]

    def split(self, cells: pd.DataFrame, draws: Floats, rng: np.random.Generator) -> Floats:
        """The draws of `levels`, from those of the years and strata in `cells`, shared out by effort."""
        sums = np.zeros((len(self.levels), draws.shape[1]))
        for row, cell, share, own_cv in self.parts(cells).itertuples(index=False):
            sums[row] += share * draws[cell] * lognormal_errors(own_cv, draws.shape[1], rng)
        return sums

    def results(
        self, years: np.ndarray, by_year: Drawn, by_level: Drawn, one_catch: float = 1.0
    ) -> dict[str, pd.DataFrame]:
        """The results `subtotal` and `joint`. The second has the draws that SQL goes on to add up."""
        subtotals = self.levels.assign(**summarise(by_level, one_catch))[self._is_subtotal]
        joint = [_joint(self.levels, by_level, one_catch)[self._has_mortality]]
        if self._sums_years:
            joint.append(_joint(pd.DataFrame({"year": years}), by_year, one_catch))
        return {"subtotal": subtotals, "joint": pd.concat(joint, ignore_index=True)}


def _joint(keys: pd.DataFrame, drawn: Drawn, one_catch: float) -> pd.DataFrame:
    summary = summarise(drawn, one_catch)
    return keys.assign(
        estimate=np.nan if drawn.estimate is None else drawn.estimate,
        se=np.nan if drawn.se is None else summary["se"],
        ci_upper=summary["ci_upper"],
        # Draws that overflowed give no total.
        joint_draws=pd.Series([row if np.isfinite(row).all() else None for row in drawn.draws], dtype=object),
    )
