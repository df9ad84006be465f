"""The errors of an index whose hauls came in clusters, such as trips."""

from collections.abc import Mapping

import numpy as np

from bycatch.stats.arrays import Floats, Mask, sum_by
from bycatch.stats.index.cells import YEAR, Cells, ClusterCells
from bycatch.stats.index.part_models import PartFit, PartName, has_response
from bycatch.stats.index.sandwich import Sandwich, sandwich

# Two years depend equally on a contrast if they differ by under this share of the largest standard error.
ALIKE = 1e-6


def cluster_errors(
    cells: Cells,
    by_cluster: ClusterCells,
    fits: Mapping[PartName, PartFit],
    slopes: Mapping[PartName, Floats],
    centring: Floats,
) -> tuple[Floats, Floats, Mask]:
    """The cluster-robust SEs, their degrees of freedom, and the years that rest on one cluster.

    The first two have a row for ln(index), and one for that times `centring`. `slopes` are the derivatives
    of ln(index) by each part's year means.

    A cluster's scores in the two parts are added before they are squared, which counts their covariance.
    The degrees of freedom are one fewer than the effective number of clusters (Carter, Schnepel and
    Steigerwald 2017), in which a cluster counts by the variance that it would give.
    """
    years = len(centring)
    # The first `years` columns are for the index, and the rest for the scaled index.
    outputs = np.hstack([np.eye(years), centring.T])
    errors, weights = np.zeros((2, by_cluster.clusters, 2 * years))
    model_based = np.zeros(2 * years)
    counts = _clusters_per_year(cells, by_cluster.only(by_cluster.responses > 0))
    lone = counts < 2
    for name, fit in fits.items():
        if fit.design is None or fit.solution is None or fit.residual_df < 1:
            continue
        own = by_cluster.in_cells(has_response(name, cells), has_response(name, by_cluster))
        part = sandwich(fit, fit.design, fit.solution, own)
        gradients = slopes[name][:, None] * outputs
        influence = part.influence @ gradients
        errors += part.scores @ influence + np.outer(part.variance_scores / 2, gradients.sum(axis=0))
        weights += part.information @ influence**2
        model_based += ((part.lone_contrasts @ influence) ** 2).sum(axis=0)
        model_based += (gradients * (part.random_covariance @ gradients)).sum(axis=0)
        lone |= _linked_by_one_cluster(fit, part, counts)
    se = np.sqrt(np.maximum((errors**2).sum(axis=0) + model_based, 0))
    squares = (weights**2).sum(axis=0)
    degrees_of_freedom = np.maximum(weights.sum(axis=0) ** 2 / np.where(squares > 0, squares, 1) - 1, 1)
    return se.reshape(2, years), degrees_of_freedom.reshape(2, years), lone


def _clusters_per_year(cells: Cells, by_cluster: ClusterCells) -> Floats:
    years = len(cells.levels[YEAR])
    pairs = np.unique(by_cluster.cluster * years + cells.codes[YEAR][by_cluster.cell])
    return sum_by(pairs % years, np.ones(len(pairs)), years)


def _linked_by_one_cluster(fit: PartFit, part: Sandwich, counts: Floats) -> Mask:
    """The years that only one cluster compares with the largest set of the others."""
    fitted = ~np.isnan(fit.means.mean)
    loadings = part.lone_contrasts @ part.influence
    apart = np.array([np.linalg.norm(loadings - year[:, None], axis=0) for year in loadings.T])
    alike = apart <= ALIKE * np.sqrt(fit.means.covariance.max())
    return fitted & ~alike[np.argmax(alike @ (counts * fitted))]
