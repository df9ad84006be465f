"""One part's residuals by cluster, with Bell and McCaffrey's (2002) correction for leverage, CR2."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.index.cells import ClusterCells
from bycatch.stats.index.design import DesignMatrix, Solution
from bycatch.stats.index.part_models import PartFit

# A leverage within this of 1 is 1: the model fits that contrast of the cluster's hauls exactly.
EXACT = 1e-8
# At most this many entries of the clusters' design matrices are held at once.
MOST_NUMBERS = 2_000_000


@dataclass(frozen=True)
class Sandwich:
    """The pieces of the cluster-robust variance of one part's year means.

    The columns of `scores`, `information` and `lone_contrasts` are the fitted cells, and `influence` says how
    far each year's mean moves with a cell's score. So `scores @ influence` is each cluster's contribution to
    each mean's error. Independent hauls would give that the variance `information @ influence²`.

    `lone_contrasts` has a row for each contrast that one cluster alone determines, scaled to the model's
    error. `random_covariance` is what the random effects add to the means' covariance. `variance_scores` is
    each cluster's contribution to the error of the residual variance.
    """

    influence: Floats
    scores: sparse.csr_array
    information: sparse.csr_array
    lone_contrasts: sparse.csr_array
    random_covariance: Floats
    variance_scores: Floats


def sandwich(fit: PartFit, design: DesignMatrix, solution: Solution, by_cluster: ClusterCells) -> Sandwich:
    """`by_cluster` numbers the cells that the part was given, and `design` and `solution` are the fit's."""
    by_cluster = by_cluster.only(fit.finite[fit.pool[by_cluster.cell]])
    cell = (np.cumsum(fit.finite) - 1)[fit.pool[by_cluster.cell]]
    predictor, variance_scores = solution.predictor[cell], np.zeros(by_cluster.clusters)
    if fit.part == "proportion":
        weights = by_cluster.hauls * expit(predictor) * expit(-predictor)
        scores = by_cluster.positives - by_cluster.hauls * expit(predictor)
    else:
        weights, scores = by_cluster.responses, by_cluster.responses * (by_cluster.mean - predictor)
        squares = by_cluster.squares + scores**2 / weights
        variance_scores += sum_by(
            by_cluster.cluster, squares - weights * squares.sum() / weights.sum(), by_cluster.clusters
        )

    shape = (by_cluster.clusters, len(solution.predictor))
    information, raw = (
        sparse.csr_array((each, (by_cluster.cluster, cell)), shape) for each in (weights, scores)
    )
    cell_weights = sum_by(cell, weights, shape[1])
    fixed = design.matrix
    if solution.shrinkage:
        # Generalised least squares has W⁻¹V⁻¹X: the design, less what the random effects take up of it.
        fixed = sparse.csr_array(fixed + solution.shrinkage[0] @ solution.shrinkage[1])
    whitening = linalg.solve_triangular(solution.root, np.eye(design.rank), lower=True).T
    influence = fixed @ (whitening @ (whitening.T @ fit.means.contrasts.T))
    corrected, lone_contrasts = _corrected(raw, information, fixed, whitening)
    variance = solution.residual_variance
    from_hauls = variance * influence.T @ (cell_weights[:, None] * influence)
    return Sandwich(
        influence,
        corrected,
        variance * information,
        np.sqrt(variance) * lone_contrasts,
        fit.means.covariance - from_hauls if len(solution.variances) else np.zeros_like(from_hauls),
        variance_scores / fit.residual_df,
    )


def _corrected(
    scores: sparse.csr_array, information: sparse.csr_array, fixed: sparse.csr_array, whitening: Floats
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Each cluster's residuals times (I − H)^−½, with H its block of the hat matrix; and the lone contrasts.

    H is BB′, so the singular vectors of B serve, and a cluster with many cells needs no square matrix.
    """
    corrected, width = scores.copy(), scores.shape[1]
    lone_contrasts = [sparse.csr_array((0, width))]
    for places in _batches(scores.indptr, len(whitening)):
        cells, roots = scores.indices[places], np.sqrt(information.data[places])
        blocks = roots[..., None] * (fixed[cells.ravel()] @ whitening).reshape(*cells.shape, -1)
        vectors, singular, _ = np.linalg.svd(blocks, full_matrices=False)
        left = 1 - singular**2
        stretch = np.where(left > EXACT, 1 / np.sqrt(np.maximum(left, EXACT)), 0) - 1
        along = np.einsum("gcv,gc->gv", vectors, scores.data[places] / roots)
        corrected.data[places] += roots * np.einsum("gcv,gv->gc", vectors, stretch * along)
        cluster, vector = np.nonzero(left <= EXACT)
        values = roots[cluster] * vectors[cluster, :, vector]
        starts = np.arange(len(cluster) + 1) * cells.shape[1]
        lone_contrasts.append(
            sparse.csr_array((values.ravel(), cells[cluster].ravel(), starts), (len(cluster), width))
        )
    return corrected, sparse.csr_array(sparse.vstack(lone_contrasts))


def _batches(starts: Integers, coefficients: int) -> Iterator[Integers]:
    """Clusters with the same number of cells, a row each, as the places of their entries."""
    sizes = np.diff(starts)
    for size in np.unique(sizes[sizes > 0]):
        places = starts[:-1][sizes == size, None] + np.arange(size)
        step = max(1, MOST_NUMBERS // (int(size) * coefficients))
        for first in range(0, len(places), step):
            yield places[first : first + step]
