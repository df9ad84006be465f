"""The normal prior of the log catch rate of every year and stratum, given its variances.

ln rate = level + year + stratum + cell. Arrays are parameter draws by years by strata. A parameter draw is
one draw of the variance parameters and the shocks.
"""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.recommended.inputs import EffortGrid

# The level is measured from the pooled observed rate, and may be 400 times more or less.
LEVEL_SD = 3.0


@dataclass(frozen=True)
class QuadraticLikelihood:
    """Each cell's log likelihood of its log rate η, approximated by slope·η − precision·η²/2."""

    slope: Floats
    precision: Floats

    def without_cell_effect(self, cell_variance: Floats) -> tuple["QuadraticLikelihood", Floats]:
        """The likelihood with the cell's own effect integrated out, and the cell's shrinkage factor."""
        shrinkage = 1 / (1 + self.precision * cell_variance)
        return QuadraticLikelihood(self.slope * shrinkage, self.precision * shrinkage), shrinkage


@dataclass(frozen=True)
class Variances:
    """The first axis of each is the parameter draws, or has a length of 1 if they all share it."""

    years: Floats
    """The covariance matrix of the year effects."""
    stratum: Floats
    cell: Floats


class SharedEffects:
    """The effects that cells share, ordered as years, strata and the level."""

    def __init__(self, fleet: EffortGrid) -> None:
        years, strata = self.shape = fleet.effort.shape
        self.years, self.strata, self.size = slice(years), slice(years, years + strata), years + strata + 1
        # Strata are alike as far as they share levels: a main effect a factor, and one effect of their own.
        varying = fleet.levels[:, np.ptp(fleet.levels, axis=0) > 0]
        shared_levels = (varying[:, None] == varying).sum(axis=2)
        self._stratum_precision = np.linalg.inv((shared_levels + np.eye(strata)) / (varying.shape[1] + 1))

    def precision(self, variances: Variances) -> Floats:
        """The prior precision matrix of the effects, for each parameter draw."""
        matrix = np.zeros((len(variances.stratum), self.size, self.size))
        matrix[:, self.years, self.years] = np.linalg.inv(variances.years)
        matrix[:, self.strata, self.strata] = self._stratum_precision / variances.stratum[:, None, None]
        matrix[:, -1, -1] = LEVEL_SD**-2
        return matrix

    def sum_by_effect(self, cells: Floats) -> Floats:
        """For each effect, the sum over the cells that it acts on."""
        by_year = cells.sum(axis=-1)
        return np.concatenate([by_year, cells.sum(axis=-2), by_year.sum(axis=-1, keepdims=True)], axis=-1)

    def sum_by_cell(self, effects: Floats) -> Floats:
        """For each cell, the sum of the effects that act on it."""
        return effects[..., self.years, None] + (effects[..., self.strata] + effects[..., -1:])[..., None, :]

    def variance_by_cell(self, covariance: Floats) -> Floats:
        """The variance of `sum_by_cell`."""
        own = np.diagonal(covariance, axis1=1, axis2=2) + 2 * covariance[:, -1]
        own[:, -1] = covariance[:, -1, -1]
        return self.sum_by_cell(own) + 2 * covariance[:, self.years, self.strata]

    def information(self, precision: Floats) -> Floats:
        """The precision matrix that the cells' precisions give to the effects."""
        sums = self.sum_by_effect(precision)
        matrix = np.zeros((len(sums), self.size, self.size))
        matrix[:, self.years, self.strata] = precision
        matrix[:, self.strata, self.years] = precision.mT
        matrix[:, -1] = matrix[:, :, -1] = sums
        matrix[:, np.arange(self.size), np.arange(self.size)] = sums
        return matrix

    def log_likelihood(self, quadratic: QuadraticLikelihood, variances: Variances) -> Floats:
        """The log likelihood of each parameter draw, less a constant, with every effect integrated out."""
        shared, shrinkage = quadratic.without_cell_effect(variances.cell)
        # Bordered with the slopes, one Cholesky factor gives both the determinant and the quadratic form.
        bordered = np.empty((len(variances.stratum), self.size + 1, self.size + 1))
        bordered[:, :-1, :-1] = self.precision(variances) + self.information(shared.precision)
        bordered[:, -1, :-1] = bordered[:, :-1, -1] = self.sum_by_effect(shared.slope)
        bordered[:, -1, -1] = 1e100
        root = np.linalg.cholesky(bordered)
        cells = (np.log(shrinkage) + quadratic.slope * shared.slope * variances.cell).sum(axis=(1, 2))
        log_determinants = (
            np.linalg.slogdet(variances.years)[1]
            + len(self._stratum_precision) * np.log(variances.stratum)
            + 2 * np.log(np.diagonal(root, axis1=1, axis2=2)[:, :-1]).sum(axis=1)
        )
        return (cells - log_determinants + (root[:, -1, :-1] ** 2).sum(axis=1)) / 2
