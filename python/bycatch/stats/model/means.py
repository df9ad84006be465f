"""A part's mean for rows whose random effects are not all known."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse, special

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.latent.families import Bernoulli, Family
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.model.design import ModelDesign

# Gauss-Hermite quadrature with this many nodes gives a logit's mean to 0.1% up to an SD of 3.
NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def mean_over(family: Family, eta: Floats, variance: Floats | float, power: int = 1) -> Floats:
    """The mean of the family's mean, or of a power of it, over a normal effect that is added to η.

    >>> from bycatch.stats.latent.families import Poisson
    >>> mean_over(Poisson(np.zeros(0), np.zeros(0)), np.zeros(1), 2.0)
    array([2.71828183])
    """
    if not isinstance(family, Bernoulli):
        return family.mean(eta + power * variance / 2) ** power
    if not np.any(variance):
        return special.expit(eta) ** power
    total, sd = np.zeros(np.shape(eta)), np.sqrt(variance)
    for node, weight in zip(NODES, WEIGHTS, strict=True):
        total += weight * special.expit(eta + node * sd) ** power
    return total


def known_effects(design: ModelDesign) -> Mask:
    """Whether a prediction is conditional on each latent value. It averages over the others."""
    return ~design.averaged[design.latent.block_of]


def linear_predictor(
    design: ModelDesign, point: LaplacePoint, fixed: sparse.csr_array, latent: sparse.csr_array
) -> Floats:
    beta = np.zeros(design.fixed_width)
    beta[design.kept] = point.beta
    return fixed @ beta + latent @ (point.scales * point.mode * known_effects(design))


def unseen_levels(design: ModelDesign, point: LaplacePoint) -> Iterator[tuple[int, Mask, Floats]]:
    """Each random term with levels that no haul has: its block, those levels, and the others' effects."""
    problem, block_of = point.problem, design.latent.block_of
    is_unseen = problem.latent.transposed_times(problem.weights) == 0
    for block in np.flatnonzero(design.is_random & ~design.averaged):
        if (own := is_unseen & (block_of == block)).any():
            yield int(block), own, (point.scales * point.mode)[~is_unseen & (block_of == block)]


def unknown_variance(
    design: ModelDesign, point: LaplacePoint, latent: sparse.csr_array, sds: Floats
) -> Floats:
    """The variance of each row's effects that are averaged over, and of those whose level no haul has.

    In a calibrated model such a level has no more than the mean rate of those seen (Duan's smearing
    estimate).
    """
    variances = np.zeros(design.latent.size)
    for block, levels, effects in unseen_levels(design, point):
        variances[levels] = sds[block] ** 2
        if design.formula.is_calibrated and len(effects):
            variances[levels] = np.clip(2 * np.log(np.exp(effects).mean()), 0, sds[block] ** 2)
    return (sds[design.averaged] ** 2).sum() + latent @ variances


def marginal_rate(
    design: ModelDesign, points: Sequence[LaplacePoint], fixed: sparse.csr_array, latent: sparse.csr_array
) -> Floats:
    """Each row's rate on the scale of the fit: the product of its parts' means."""
    rate = np.ones(fixed.shape[0])
    for point in points:
        variance = unknown_variance(design, point, latent, point.sds)
        rate *= mean_over(point.family, linear_predictor(design, point, fixed, latent), variance)
    return rate
