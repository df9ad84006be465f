"""The design matrix of a model of main effects, its aliased columns, and its fitted coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, sparse

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.index.cells import YEAR, Cells

# A smaller pivot of X'X, scaled to a unit diagonal, is 0. One linking cell in a million leaves about 1e-6.
RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class DesignMatrix:
    """Indicator columns for every level of the first term, and for all but one level of the others.

    `columns[term][level]` is a level's column among all of these, or -1 if it has none. `matrix` holds only
    the linearly independent columns, `kept`. A function of the coefficients is estimable when it is
    orthogonal to each column of `null_space`.
    """

    matrix: sparse.csr_array
    columns: dict[str, Integers]
    kept: Integers
    null_space: Floats

    @property
    def rank(self) -> int:
        return len(self.kept)


@dataclass(frozen=True)
class Solution:
    """A model's estimates.

    `root` is the Cholesky root of the coefficients' information, per unit of `residual_variance`.
    `predictor` is each cell's linear predictor with its random effects. `criterion` is -2 ln L: the Laplace
    approximation for the logit model and REML for the normal one. `variances` are the random effects'.
    """

    coefficients: Floats
    root: Floats
    predictor: Floats
    deviance: float
    criterion: float
    residual_variance: float = 1.0
    variances: Floats = field(default_factory=lambda: np.zeros(0))
    # From `glmm.shrinkage`, if there are random effects.
    shrinkage: tuple[sparse.csr_array, sparse.csr_array] | None = None


def design_of(cells: Cells, terms: Sequence[str]) -> DesignMatrix:
    """Year goes first, so that each year has a coefficient of its own. No terms means an intercept."""
    columns: dict[str, Integers] = {}
    width = 0
    for term in sorted(terms, key=lambda term: term != YEAR):
        present = np.unique(cells.codes[term])[1 if columns else 0 :]
        columns[term] = np.full(len(cells.levels[term]), -1)
        columns[term][present] = width + np.arange(len(present))
        width += len(present)
    by_cell = [column[cells.codes[term]] for term, column in columns.items()]
    full = indicators(by_cell or [np.zeros(len(cells), np.intp)], max(width, 1))
    kept, null_space = _independent_columns(gram(full, np.ones(len(cells))))
    return DesignMatrix(full[:, kept], columns, kept, null_space)


def indicators(columns_by_cell: Sequence[Integers], width: int) -> sparse.csr_array:
    """A row a cell, with a 1 in the column that each array names for it, unless that is -1."""
    columns = np.column_stack(columns_by_cell)
    filled = columns >= 0
    starts = np.concatenate([[0], np.cumsum(filled.sum(axis=1))])
    return sparse.csr_array((np.ones(starts[-1]), columns[filled], starts), shape=(len(columns), width))


def gram(matrix: sparse.csr_array, weights: Floats) -> Floats:
    """X'WX, dense."""
    data = matrix.data * np.repeat(weights, np.diff(matrix.indptr))
    return (matrix.T @ sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)).toarray()


def _independent_columns(products: Floats) -> tuple[Integers, Floats]:
    """A basis of the columns and of the null space, from a pivoted Cholesky factorisation of X'X."""
    norms = np.sqrt(np.diag(products))
    upper, pivots, rank, _ = linalg.lapack.dpstrf(products / np.outer(norms, norms), tol=RANK_TOLERANCE)
    kept, aliased = pivots[:rank] - 1, pivots[rank:] - 1
    null_space = np.zeros((len(norms), len(aliased)))
    if len(aliased):
        null_space[kept] = -linalg.solve_triangular(upper[:rank, :rank], upper[:rank, rank:])
        null_space[aliased] = np.eye(len(aliased))
        null_space /= norms[:, None]
        null_space /= np.abs(null_space).max(axis=0)
    return np.sort(kept).astype(np.intp), null_space
