"""The fleet's uncertain effort, and the rates at which it fishes.

The errors are normals truncated at 0, and a total is the rate times all of the effort, observed or not. So
these are not the lognormal draws of unobserved effort in `stats.unobserved`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.bayesian.model import BayesianModel

# Beyond a stratum's most uncertain rows, each holds under 1% of its variance, so their sum is normal.
ROWS_DRAWN_SINGLY = 100


@dataclass(frozen=True)
class TruncatedNormals:
    """Independent normals, each truncated at 0. Their means before truncation are not negative."""

    means: Floats
    sds: Floats

    @property
    def _scores(self) -> Floats:
        # A value without error is put 40 SDs above 0, where truncation has no effect.
        return np.divide(self.means, self.sds, out=np.full(len(self.means), 40.0), where=self.sds > 0)

    def draw(self, rng: Generator) -> Floats:
        share_above = rng.uniform(np.finfo(float).tiny, 1, len(self.means)) * ndtr(self._scores)
        return np.maximum(self.means - self.sds * ndtri(share_above), 0)

    def moments(self) -> tuple[Floats, Floats]:
        """The means and the variances after truncation."""
        scores = self._scores
        hazard = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) / ndtr(scores)
        return self.means + self.sds * hazard, self.sds**2 * (1 - hazard * (scores + hazard))


@dataclass(frozen=True)
class FleetEffort:
    cells: Integers
    """One row for each year and stratum, numbered as `BayesianModel.cells` is, at that year's dataset."""
    multipliers: TruncatedNormals
    """One for each of the model's years."""
    rows: TruncatedNormals
    row_cells: Integers
    # For each cell, the moments of the sum of the rows that are not drawn singly.
    pooled_means: Floats
    pooled_sds: Floats

    @classmethod
    def from_rows(
        cls, cells: Integers, multipliers: TruncatedNormals, rows: TruncatedNormals, row_cells: Integers
    ) -> Self:
        order = np.lexsort((rows.means, -rows.sds, row_cells))
        means, sds, row_cells = rows.means[order], rows.sds[order], row_cells[order]
        singly = np.arange(len(order)) - np.searchsorted(row_cells, row_cells) < ROWS_DRAWN_SINGLY
        pooled_means, pooled_variances = (
            sum_by(row_cells[~singly], moment, len(cells))
            for moment in TruncatedNormals(means[~singly], sds[~singly]).moments()
        )
        rows = TruncatedNormals(means[singly], sds[singly])
        return cls(cells, multipliers, rows, row_cells[singly], pooled_means, np.sqrt(pooled_variances))

    @property
    def years(self) -> Integers:
        return self.cells[:, 0]

    def draw_effort(self, rng: Generator) -> Floats:
        """One draw of each cell's effort. The cells of a year share that year's multiplier."""
        effort = sum_by(self.row_cells, self.rows.draw(rng), len(self.cells))
        pooled = np.maximum(rng.normal(self.pooled_means, self.pooled_sds), 0)
        return (effort + pooled) * self.multipliers.draw(rng)[self.years]


def draw_rates(
    model: BayesianModel,
    cells: Integers,
    coefficients: Floats,
    local_sds: Floats,
    log_rates: Floats,
    rng: Generator,
) -> Floats:
    """e^η of these cells, one row for each posterior draw. A cell without hauls draws a new local term."""
    drawn = coefficients @ model.design_of(cells).T
    drawn += local_sds[:, None] * rng.standard_normal(drawn.shape)
    match = model.numbers_of(cells)
    drawn[:, match >= 0] = log_rates[:, match[match >= 0]]
    return np.exp(drawn)


# The names in earlier releases.
CutNormals, Fleet = TruncatedNormals, FleetEffort
