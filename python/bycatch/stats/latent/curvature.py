"""H = AᵀWA + R: the precision of the latent values given the data, with A their design times their SDs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.latent.cholesky import CholeskyFactor
from bycatch.stats.latent.prior import LatentPrior
from bycatch.stats.latent.problem import Latent


class PosteriorSummary(NamedTuple):
    # The variance of each row's η: aᵢᵀH⁻¹aᵢ.
    variances: Floats
    # The effective degrees of freedom of each block: tr(I − H⁻¹R).
    effective_df: Floats
    # For each shape: tr(H⁻¹R′).
    traces: Floats


class Curvature:
    """A factor of H. Its few dense columns border the sparse ones, with a Schur complement of their own."""

    def __init__(self, latent: Latent, prior: LatentPrior, scales: Floats, weights: Floats) -> None:
        self._prior = prior
        self._latent, self._scales, split = latent, scales, latent.split
        self._pair_scales = scales[latent.pattern.rows] * scales[latent.pattern.columns]
        values = np.zeros(len(self._pair_scales))
        values[latent.prior_places] = prior.matrix.data[: len(latent.prior_places)]
        values += (latent.products_transposed @ weights) * self._pair_scales
        self._sparse = CholeskyFactor(latent.pattern, values)
        weighted, dense_scales = latent.dense * weights[:, None], scales[split:]
        border = scales[:split, None] * (latent.sparse_transposed @ weighted) * dense_scales
        self._solved_border = self._sparse.solve(border)
        corner = np.outer(dense_scales, dense_scales) * (latent.dense.T @ weighted) + np.eye(
            len(dense_scales)
        )
        lower = np.linalg.cholesky(corner - border.T @ self._solved_border)
        # H⁻¹ is the sparse part's inverse, plus this times its transpose.
        self._root = np.vstack([-self._solved_border, np.eye(len(lower))]) @ np.linalg.inv(lower).T
        self.log_determinant = self._sparse.log_determinant + 2 * float(np.log(lower.diagonal()).sum())

    def solve(self, right: Floats) -> Floats:
        result = self._root @ (self._root.T @ right)
        result[: self._latent.split] += self._sparse.solve(right[: self._latent.split])
        return result

    def correlate(self, normals: Floats) -> Floats:
        split = self._latent.split
        result = self._root @ normals[split:]
        result[:split] += self._sparse.correlate(normals[:split])
        return result

    def posterior(self) -> PosteriorSummary:
        latent, pattern, inverse = self._latent, self._latent.pattern, self._sparse.inverse()
        doubled = inverse * np.where(pattern.rows == pattern.columns, 1, 2)
        through_root = latent.times(self._root * self._scales[:, None])
        by_row = latent.products @ (doubled * self._pair_scales) + np.einsum("ij,ij->i", *[through_root] * 2)
        at_prior = inverse[latent.prior_places]

        def diagonal(matrix: sparse.csr_array) -> Floats:
            own = sum_by(
                latent.priors.rows[: len(at_prior)], at_prior * matrix.data[: len(at_prior)], latent.size
            )
            return own + (self._root * (matrix @ self._root)).sum(axis=1)

        traces = np.array([diagonal(slope).sum() for slope in self._prior.slopes])
        return PosteriorSummary(by_row, latent.by_block(1 - diagonal(self._prior.matrix)), traces)
