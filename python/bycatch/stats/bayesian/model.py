"""The model: its data, its priors, and the design matrix that joins them.

A haul's count is negative binomial with mean effort × e^η and size r. For each cell,
η = [mean +] year + Σ effects + local (SEDAR34-WP-18, equations 1 and 2).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import helmert

from bycatch.stats.arrays import Floats, Integers, sum_by


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True)
class ModelPriors:
    mean: Normal | None
    """The prior of the grand mean, or None in the model without one."""
    year: Normal
    effect_sds: tuple[float, ...]
    """The prior SD of each factor's effects."""
    log_precision: Normal
    """The prior of ln τ, where τ is the precision of the local terms."""
    dispersion: tuple[float, float]
    """The bounds of the uniform prior on r."""


@dataclass(frozen=True)
class HaulGroups:
    """Hauls of equal cell and effort, as groups in order of cell. Every cell has a group."""

    cell: Integers
    effort: Floats
    hauls: Floats
    # `positive_hauls` hauls of group `positive_group` caught `positive_count` each.
    positive_group: Integers
    positive_count: Floats
    positive_hauls: Floats

    @cached_property
    def catch(self) -> Floats:
        """The total of each group."""
        return sum_by(self.positive_group, self.positive_count * self.positive_hauls, len(self.cell))

    @cached_property
    def groups_per_cell(self) -> Integers:
        return np.bincount(self.cell)

    @cached_property
    def cell_starts(self) -> Integers:
        return np.cumsum(self.groups_per_cell) - self.groups_per_cell

    @cached_property
    def cell_hauls(self) -> Floats:
        return self.sum_by_cell(self.hauls)

    @cached_property
    def cell_catch(self) -> Floats:
        return self.sum_by_cell(self.catch)

    @cached_property
    def histogram(self) -> tuple[Floats, Floats]:
        """The distinct positive counts, and how many hauls had each."""
        counts, which = np.unique(self.positive_count, return_inverse=True)
        return counts, sum_by(which, self.positive_hauls, len(counts))

    def sum_by_cell(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.cell_starts)

    def at_groups(self, cell_values: Floats) -> Floats:
        """Each cell's value, once for each of its groups."""
        return np.repeat(cell_values, self.groups_per_cell)


@dataclass(frozen=True)
class BayesianModel:
    """The coefficients are, in order: the grand mean if any, the years, and each factor's contrasts."""

    levels: tuple[int, ...]
    """How many years there are, and then how many levels each factor has."""
    cells: Integers
    """One row for each cell with hauls: the number of its year, and of its level of each factor."""
    hauls: HaulGroups
    priors: ModelPriors

    @cached_property
    def coefficient_priors(self) -> tuple[Floats, Floats]:
        """The means and the standard deviations of the coefficients' independent normal priors."""
        normals = [self.priors.mean] if self.priors.mean else []
        normals += [self.priors.year] * self.levels[0]
        for levels, sd in zip(self.levels[1:], self.priors.effect_sds, strict=True):
            normals += [Normal(0, sd)] * (levels - 1)
        means, sds = np.array([(normal.mean, normal.sd) for normal in normals], dtype=float).T
        return means, sds

    @cached_property
    def term_maps(self) -> list[Floats]:
        """For the year and then each factor, the matrix from all the coefficients to its levels' terms.

        Independent normals times Helmert's contrasts have the same distribution as one normal a level less
        their average, without the one direction that no data could inform.
        """
        blocks = [np.eye(self.levels[0]), *(helmert(levels).T.copy() for levels in self.levels[1:])]
        width = len(self.coefficient_priors[0])
        start = 1 if self.priors.mean else 0
        maps = []
        for block in blocks:
            maps.append(np.pad(block, ((0, 0), (start, width - start - block.shape[1]))))
            start += block.shape[1]
        return maps

    @cached_property
    def design(self) -> Floats:
        return self.design_of(self.cells)

    def design_of(self, cells: Integers) -> Floats:
        """The matrix that turns the coefficients into these cells' η, less their local terms."""
        design = np.zeros((len(cells), len(self.coefficient_priors[0])))
        for term_map, level in zip(self.term_maps, cells.T, strict=True):
            design += term_map[level]
        if self.priors.mean:
            design[:, 0] = 1
        return design

    def numbers_of(self, cells: Integers) -> Integers:
        """Each cell's row in `self.cells`, or −1 if it has no hauls."""
        numbers = {tuple(cell): number for number, cell in enumerate(self.cells.tolist())}
        return np.array([numbers.get(tuple(cell), -1) for cell in cells.tolist()], dtype=int)


# The names in earlier releases.
Hauls, Model, Priors = HaulGroups, BayesianModel, ModelPriors
