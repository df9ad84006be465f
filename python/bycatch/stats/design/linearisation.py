"""Variances by clusters, from Taylor linearisation.

To first order, a cluster's part in the error of a rate is a weighted sum of the cluster's own sums, and the
squares of those parts add up to the rate's variance. The sums are x and y for a ratio Σy/Σx. For a
delta-lognormal rate they are the hauls, the positive hauls, Σ ln(rate) and Σ ln²(rate).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by

# A sum of squares that is below this share of its terms is only a rounding error.
CANCELLED = 1e-13


def ratio_gradient(x: Floats, y: Floats) -> Floats:
    """How r = Σy/Σx moves with Σx and Σy, so that a cluster's part is (y − r·x)/Σx."""
    return np.column_stack([-y / x**2, 1 / x])


def delta_lognormal_gradient(rate: Floats, n: Floats, m: Floats, logs: Floats, squares: Floats) -> Floats:
    """How (m/n) exp(L + s²/2) moves with n, m, Σ ln(rate) and Σ ln²(rate)."""
    m = np.maximum(m, 1)
    log_mean, half = logs / m, np.where(m > 1, 0.5 / np.maximum(m - 1, 1), 0)
    by_m = (1 - log_mean) / m + half * (2 * log_mean**2 - squares / m)
    return rate[:, None] * np.column_stack([-1 / n, by_m, 1 / m - 2 * half * log_mean, half])


def error_weights(gradient: Floats, rate: Floats, x: Floats, k: Floats) -> Floats:
    """The weights of a cluster's sums in the error of a rate from k clusters: √(k/(k−1)) times the gradient.

    One cluster says nothing of the spread, so its error is taken to equal the rate.
    """
    alone = np.outer(rate / x, np.eye(gradient.shape[1])[0])
    return np.where((k == 1)[:, None], alone, np.sqrt(k / np.maximum(k - 1, 1))[:, None] * gradient)


def linearise(is_linear: Mask, rate: Floats, totals: Floats, k: Floats) -> tuple[Floats, Floats]:
    """Each rate and its `error_weights`, from the totals of its k clusters' four sums.

    A linear rate is Σy/Σx, which allows for sampling weights. A delta-lognormal `rate` is taken as given.
    """
    x, y, logs, squares = totals.T
    rate = np.where(is_linear, y / x, rate)
    of_ratio = np.pad(ratio_gradient(x, y), [(0, 0), (0, 2)])
    gradient = np.where(is_linear[:, None], of_ratio, delta_lognormal_gradient(rate, x, y, logs, squares))
    return rate, error_weights(gradient, rate, x, k)


def share_errors(own: Floats, identified: Floats, share: Integers) -> Floats:
    """Each cluster's part in the error of its share of unidentified catch, p = Σown/Σidentified.

    One cluster says nothing of the spread, so its share takes the largest variance possible, p(1 − p).
    """
    k, whole = np.bincount(share)[share], sum_by(share, identified)[share]
    p = sum_by(share, own)[share] / whole
    errors = np.sqrt(k / np.maximum(k - 1, 1)) * (own - p * identified) / whole
    return np.where(k == 1, np.sqrt(np.maximum(0, p * (1 - p))), errors)


def se_with_shares(variance: Floats, correction: Floats, covariance: Floats, of_shares: Floats) -> Floats:
    """A rate's SE, with the variance that comes from its shares and their covariance with the rest.

    The finite population `correction` applies only to the rate's own error, since observing every haul
    would leave the shares unknown. The sum is one of squares, and is below zero only by rounding.
    """
    return np.sqrt(np.abs(variance * correction + 2 * np.sqrt(correction) * covariance + of_shares))


def row_squares(matrix: csr_array) -> Floats:
    return (matrix * matrix).sum(axis=1)


@dataclass(frozen=True)
class Clusters:
    """The sums of the clusters in each cell.

    Clusters that lie wholly in one cell reach every total alike, so they need not be listed one by one:
    their number and their sums of products are enough. A matrix of `weights` has a row for each rate or
    total, and a column for each sum of each cell.
    """

    totals: Floats  # Cells by sums.
    listed: csr_array  # Sums of cells by listed clusters.
    has_hauls: csr_array  # Cells by listed clusters.
    unlisted: Floats  # The number in each cell.
    products: csr_array  # Those of the unlisted clusters, as a block for each cell.

    @classmethod
    def from_rows(
        cls,
        shape: tuple[int, int],
        cell: Integers,
        cluster: Integers,
        sums: Floats,
        unlisted: Floats,
        products: Floats,
    ) -> Self:
        """`shape` counts the cells and the listed clusters. `sums` has a row for each `cell` and `cluster`.

        A row whose cluster is −1 stands for several, and has an entry in `unlisted` and in `products`.
        """
        size, is_listed = sums.shape[1], cluster >= 0
        places, width = size * cell[:, None] + np.arange(size), size * shape[0]
        blocks = np.broadcast_arrays(places[~is_listed, :, None], places[~is_listed, None, :])
        return cls(
            sum_by(places.ravel(), sums.ravel(), width).reshape(-1, size),
            sparse(sums[is_listed], places[is_listed], cluster[is_listed, None], (width, shape[1])),
            sparse(1.0, cell[is_listed], cluster[is_listed], shape),
            sum_by(cell[~is_listed], unlisted, shape[0]),
            sparse(products, blocks[0], blocks[1], (width, width)),
        )

    def weights(self, members: csr_array, by_sum: Floats) -> csr_array:
        """Each row of `by_sum`, in every cell that is a member of that row."""
        (row, cell), size = members.nonzero(), by_sum.shape[1]
        places = size * cell[:, None] + np.arange(size)
        return sparse(by_sum[row], row[:, None], places, (len(by_sum), self.totals.size))

    def count(self, members: csr_array, others: csr_array | int = 0) -> Floats:
        """The clusters with hauls in each row's cells. `others` marks more of the listed ones."""
        return (members > 0) @ self.unlisted + (members @ self.has_hauls + others > 0).sum(axis=1)

    def variance(self, weights: csr_array, others: csr_array | int = 0) -> Floats:
        """Σ (weights · sums)² over the clusters. `others` adds to the errors of the listed ones."""
        variance = row_squares(weights @ self.listed + others) + (weights @ self.products * weights).sum(
            axis=1
        )
        terms = (weights * weights) @ (row_squares(self.listed) + self.products.diagonal())
        return np.where(variance <= CANCELLED * terms, 0, variance)


def sparse(
    values: Floats | float, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> csr_array:
    """A matrix with the sum of the values that fall at each row and column."""
    values, rows, columns = np.broadcast_arrays(values, rows, columns)
    kept = values != 0
    return csr_array((values[kept], (rows[kept], columns[kept])), shape, dtype=float)
