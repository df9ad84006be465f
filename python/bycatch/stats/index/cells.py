"""The sums that an index is fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by

YEAR = "year"


@dataclass(frozen=True)
class Cells:
    """The hauls' sums. Each array has an element for each combination of year and factor levels.

    `codes[factor]` indexes `levels[factor]`, and the year is one of the factors. The response of the normal
    model is ln x over the positive hauls, or ln(x + constant) over all hauls: a cell has `responses` of them,
    with this `mean` (0 if there are none) and this sum of `squares` about the mean.
    """

    levels: dict[str, list[str]]
    codes: dict[str, Integers]
    hauls: Floats
    positives: Floats
    responses: Floats
    mean: Floats
    squares: Floats

    def __len__(self) -> int:
        return len(self.hauls)

    def only(self, keep: Mask) -> "Cells":
        codes = {factor: code[keep] for factor, code in self.codes.items()}
        sums = (self.hauls, self.positives, self.responses, self.mean, self.squares)
        return Cells(self.levels, codes, *(values[keep] for values in sums))

    def total(self, factor: str, values: Floats) -> Floats:
        """The sum of `values` in each level of a factor."""
        return sum_by(self.codes[factor], values, len(self.levels[factor]))

    def combinations(self, factors: Sequence[str]) -> tuple[Integers, Integers]:
        """The first cell of each observed combination of levels, and each cell's combination."""
        first, number = np.zeros(min(len(self), 1), np.intp), np.zeros(len(self), np.intp)
        for factor in factors:
            key = number * len(self.levels[factor]) + self.codes[factor]
            _, first, number = np.unique(key, return_index=True, return_inverse=True)
        return first, number

    def pooled(self, factors: Sequence[str]) -> tuple["Cells", Integers]:
        """The cells of these factors alone, and the pool that each of the present cells went into."""
        first, pool = self.combinations(factors)
        hauls, positives = sum_by(pool, self.hauls), sum_by(pool, self.positives)
        moments = pooled_moments(pool, self.responses, self.mean, self.squares)
        codes = {factor: self.codes[factor][first] for factor in factors}
        return Cells(self.levels, codes, hauls, positives, *moments), pool


@dataclass(frozen=True)
class ClusterCells:
    """The same sums as `Cells`, with an element for each cluster's hauls in the cell numbered `cell`.

    `cluster` numbers the trips or vessels, of which there are `clusters`.
    """

    clusters: int
    cluster: Integers
    cell: Integers
    hauls: Floats
    positives: Floats
    responses: Floats
    mean: Floats
    squares: Floats

    def only(self, keep: Mask) -> "ClusterCells":
        sums = (self.hauls, self.positives, self.responses, self.mean, self.squares)
        return ClusterCells(
            self.clusters, self.cluster[keep], self.cell[keep], *(values[keep] for values in sums)
        )

    def in_cells(self, cells: Mask, keep: Mask) -> "ClusterCells":
        """The elements of `keep`, which must lie in the chosen `cells`, with those cells numbered afresh."""
        return replace(self.only(keep), cell=(np.cumsum(cells) - 1)[self.cell[keep]])


# Its released name.
Legs = ClusterCells


@dataclass(frozen=True)
class Frequencies:
    """Values that occur `count` times each in the cell numbered `cell`."""

    cell: Integers
    value: Floats
    count: Floats


def pooled_moments(
    group: Integers, count: Floats, mean: Floats, squares: Floats, length: int = 0
) -> tuple[Floats, Floats, Floats]:
    """The count, mean and centred sum of squares of each group, from those of its samples.

    The values 1 and 3, pooled with 8:

    >>> pooled_moments(np.array([0, 0]), np.array([2, 1]), np.array([2, 8]), np.array([2, 0]))
    (array([3.]), array([4.]), array([26.]))
    """
    total = sum_by(group, count, length)
    centre = sum_by(group, count * mean, length) / np.maximum(total, 1)
    return total, centre, sum_by(group, squares + count * (mean - centre[group]) ** 2, length)
