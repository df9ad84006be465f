"""The errors of an index whose hauls came in clusters, such as trips."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats, Mask, sum_by
from bycatch.stats.index import scaling
from bycatch.stats.index.cells import YEAR, Cells, Legs
from bycatch.stats.index.parts import Fit, PartName, responds
from bycatch.stats.index.sandwich import Sandwich, sandwich

# Two years load alike on a contrast if they differ by under this share of the larger's standard error.
ALIKE = 1e-6


@dataclass(frozen=True)
class ClusterErrors:
    """One element a year. The errors are those of ln(index), and of that less its mean over years.

    A `lone` year rests on one cluster, so nothing shows how far another would have differed.
    """

    log_se: Floats
    freedom: Floats
    scaled_log_se: Floats
    scaled_freedom: Floats
    lone: Mask


def cluster_errors(
    cells: Cells,
    legs: Legs,
    fits: Mapping[PartName, Fit],
    estimate: Floats,
    slopes: Mapping[PartName, Floats],
) -> ClusterErrors:
    """`slopes` are those of ln(index) in each part's year means.

    A cluster's parts in the two models are added before they are squared, which counts their covariance.
    The degrees of freedom are one fewer than the effective number of clusters (Carter, Schnepel and
    Steigerwald 2017), in which a cluster counts by the variance that it would give.
    """
    years = len(estimate)
    # The first `years` columns are for the index, and the rest for the scaled index.
    outputs = np.hstack(
        [np.eye(years), scaling.centring_matrix(estimate, cells.total(YEAR, cells.positives)).T]
    )
    errors, weights = np.zeros((2, legs.clusters, 2 * years))
    modelled = np.zeros(2 * years)
    counts = _clusters_a_year(cells, legs.only(legs.responses > 0))
    lone = counts < 2
    for name, fit in fits.items():
        if fit.design is None or fit.solution is None or fit.residual_df < 1:
            continue
        part = sandwich(
            fit, fit.design, fit.solution, legs.within(responds(name, cells), responds(name, legs))
        )
        gradients = slopes[name][:, None] * outputs
        leverage = part.leverage @ gradients
        errors += part.scores @ leverage + np.outer(part.of_variance / 2, gradients.sum(axis=0))
        weights += part.information @ leverage**2
        modelled += ((part.unseen @ leverage) ** 2).sum(axis=0)
        modelled += (gradients * (part.random_covariance @ gradients)).sum(axis=0)
        lone |= _linked_by_one_cluster(fit, part, counts)
    se = np.sqrt(np.maximum((errors**2).sum(axis=0) + modelled, 0))
    squares = (weights**2).sum(axis=0)
    freedom = np.maximum(weights.sum(axis=0) ** 2 / np.where(squares > 0, squares, 1) - 1, 1)
    return ClusterErrors(se[:years], freedom[:years], se[years:], freedom[years:], lone)


def _clusters_a_year(cells: Cells, legs: Legs) -> Floats:
    years = len(cells.levels[YEAR])
    pairs = np.unique(legs.cluster * years + cells.codes[YEAR][legs.cell])
    return sum_by(pairs % years, np.ones(len(pairs)), years)


def _linked_by_one_cluster(fit: Fit, part: Sandwich, counts: Floats) -> Mask:
    """The years that only one cluster compares with the largest set of the others."""
    fitted = ~np.isnan(fit.means.mean)
    loadings = part.unseen @ part.leverage
    apart = np.array([np.linalg.norm(loadings - year[:, None], axis=0) for year in loadings.T])
    alike = apart <= ALIKE * np.sqrt(fit.means.covariance.max())
    return fitted & ~alike[np.argmax(alike @ (counts * fitted))]
