"""The prior of the log catch rate of every year and stratum, as a sum of partly pooled normal effects.

ln rate = level + trend(year) + year + stratum + cell. Arrays are variants by years by strata, where a
variant is one set of values of the variance parameters.
"""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.importance import Belief
from bycatch.stats.recommended.inputs import Fleet, Floats

# Median and log SD of the SD of: the trend's yearly step, the year, stratum and cell effects.
EFFECT_PRIOR = Belief.lognormal((0.12, 0.9), (0.2, 0.9), (1.0, 0.6), (0.4, 0.9))
TREND_CORRELATION = 0.95
# The level is measured from the pooled observed rate.
LEVEL_SD = 3.0


@dataclass(frozen=True)
class Evidence:
    """Each cell's log likelihood of its log rate η, approximated by pull·η − precision·η²/2."""

    pull: Floats
    precision: Floats

    def through_cell_effect(self, cell_variance: Floats) -> tuple["Evidence", Floats]:
        """The evidence on the shared effects, and the share of them that a cell's rate keeps."""
        kept = 1 / (1 + self.precision * cell_variance)
        return Evidence(self.pull * kept, self.precision * kept), kept


@dataclass(frozen=True)
class Variances:
    """One row of the four SDs a variant, and what shocks add to the years' covariance and cells' variance."""

    sds: Floats
    year_shocks: Floats | float = 0.0
    cell_shocks: Floats | float = 0.0

    @property
    def cell(self) -> Floats:
        return self.sds[:, 3, None, None] ** 2 + self.cell_shocks


class Effects:
    """The effects that cells share, ordered as years, strata and the level."""

    def __init__(self, fleet: Fleet) -> None:
        years, strata = fleet.effort.shape
        self.years, self.strata, self.size = slice(years), slice(years, years + strata), years + strata + 1
        apart = np.abs(fleet.years[:, None] - fleet.years)
        self._trend = TREND_CORRELATION**apart / (1 - TREND_CORRELATION**2)
        # Strata are alike as far as they share levels: a main effect a factor, and one effect of their own.
        varying = fleet.levels[:, np.ptp(fleet.levels, axis=0) > 0]
        shared_levels = (varying[:, None] == varying).sum(axis=2)
        self._stratum_precision = np.linalg.inv((shared_levels + np.eye(strata)) / (varying.shape[1] + 1))

    def precision(self, variances: Variances) -> tuple[Floats, Floats]:
        """Each variant's prior precision matrix, and its log determinant less a constant."""
        trend, year, stratum = (variances.sds[:, :3] ** 2).T[..., None, None]
        years = trend * self._trend + year * np.eye(len(self._trend)) + variances.year_shocks
        matrix = np.zeros((len(years), self.size, self.size))
        matrix[:, self.years, self.years] = np.linalg.inv(years)
        matrix[:, self.strata, self.strata] = self._stratum_precision / stratum
        matrix[:, -1, -1] = LEVEL_SD**-2
        return matrix, -np.linalg.slogdet(years)[1] - len(self._stratum_precision) * np.log(stratum.ravel())

    def gather(self, cells: Floats) -> Floats:
        """For each effect, the sum over the cells that it acts on."""
        by_year = cells.sum(axis=-1)
        return np.concatenate([by_year, cells.sum(axis=-2), by_year.sum(axis=-1, keepdims=True)], axis=-1)

    def scatter(self, effects: Floats) -> Floats:
        """For each cell, the sum of the effects that act on it."""
        return effects[..., self.years, None] + (effects[..., self.strata] + effects[..., -1:])[..., None, :]

    def scatter_variance(self, covariance: Floats) -> Floats:
        """The variance of `scatter`."""
        own = np.diagonal(covariance, axis1=1, axis2=2) + 2 * covariance[:, -1]
        own[:, -1] = covariance[:, -1, -1]
        return self.scatter(own) + 2 * covariance[:, self.years, self.strata]

    def information(self, precision: Floats) -> Floats:
        """The precision matrix that the cells' precisions give to the effects."""
        sums = self.gather(precision)
        matrix = np.zeros((len(sums), self.size, self.size))
        matrix[:, self.years, self.strata] = precision
        matrix[:, self.strata, self.years] = precision.mT
        matrix[:, -1] = matrix[:, :, -1] = sums
        matrix[:, np.arange(self.size), np.arange(self.size)] = sums
        return matrix

    def log_likelihood(self, evidence: Evidence, variances: Variances) -> Floats:
        """The likelihood of each variant, with every effect integrated out."""
        shared, kept = evidence.through_cell_effect(variances.cell)
        prior, log_determinant = self.precision(variances)
        # Bordered with the pull, one Cholesky factor gives both the determinant and the quadratic form.
        bordered = np.empty((len(prior), self.size + 1, self.size + 1))
        bordered[:, :-1, :-1] = prior + self.information(shared.precision)
        bordered[:, -1, :-1] = bordered[:, :-1, -1] = self.gather(shared.pull)
        bordered[:, -1, -1] = 1e100
        root = np.linalg.cholesky(bordered)
        cells = (np.log(kept) + evidence.pull * shared.pull * variances.cell).sum(axis=(1, 2))
        occam = log_determinant - 2 * np.log(np.diagonal(root, axis1=1, axis2=2)[:, :-1]).sum(axis=1)
        return (cells + occam + (root[:, -1, :-1] ** 2).sum(axis=1)) / 2
