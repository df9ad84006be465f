"""The mean of a rate over what the hauls leave unknown of the fields, which is above its value at their mode.

TMB's bias correction (Thorson and Kristensen 2016) finds this mean for each total by a Laplace approximation
of its own. Here one variational normal serves every row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.families import Bernoulli
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.variational import nearest_normal
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.means import (
    known_effects,
    linear_predictor,
    mean_over,
    unknown_variance,
    unseen_levels,
)

# Each variance is then known to 7%, and the errors of different places cancel in a total.
DRAWS = 400
ROWS_AT_ONCE = 4_000
# The mean is Winsorised where the draws end. Where nothing was caught a field's SD may be 5 or more, and a
# lognormal's mean then comes from rates that no draw reaches and that the zeros rule out.
WINSORISED_TAIL = 1e-3


class FieldMean(NamedTuple):
    mode: LaplacePoint
    # The nearest normal, and draws of its effects' errors.
    centre: LaplacePoint
    errors: Floats


def field_mean(design: ModelDesign, point: LaplacePoint) -> FieldMean:
    centre = nearest_normal(point, lambda each: each.posterior.variances)
    normals = np.random.default_rng(0).standard_normal((design.latent.size, DRAWS))
    # A level that no haul has is averaged over already.
    is_drawn = known_effects(design)
    for _, levels, _ in unseen_levels(design, point):
        is_drawn &= ~levels
    errors = centre.curvature.correlate(normals) * (centre.scales * is_drawn)[:, None]
    return FieldMean(point, centre, errors.astype(np.float32))


def _variances(design: ModelDesign, latent: sparse.csr_array, errors: Floats) -> Floats:
    """The variance of each row's effects. A smooth may lower it, as where it mimics a field.

    It may not raise it. Where nothing was caught a smooth has no lower bound, and a normal that wide would
    have an absurd mean.
    """
    split, rows, variances = design.latent.split, latent.astype(np.float32), np.empty(latent.shape[0])
    for start in range(0, len(variances), ROWS_AT_ONCE):
        own = rows[start : start + ROWS_AT_ONCE]
        drawn = own[:, :split] @ errors[:split]
        squares = np.einsum("ij,ij->i", drawn, drawn)
        if design.splines:
            drawn += own[:, split:].toarray() @ errors[split:]
            squares = np.minimum(squares, np.einsum("ij,ij->i", drawn, drawn))
        variances[start : start + ROWS_AT_ONCE] = squares / DRAWS
    return variances


def _winsorised_share(sd: Floats) -> Floats:
    """The Winsorised mean of a lognormal, as a share of its whole mean.

    >>> _winsorised_share(np.array([0.0, 1, 2, 6])).round(3)
    array([1.   , 0.995, 0.928, 0.004])
    """
    z = special.ndtri(1 - WINSORISED_TAIL)
    return special.ndtr(z - sd) + WINSORISED_TAIL * np.exp(z * sd - sd**2 / 2)


def bias_correction(
    design: ModelDesign, means: Sequence[FieldMean], fixed: sparse.csr_array, latent: sparse.csr_array
) -> Floats:
    """For each row, the mean of its rate over the fields, divided by its rate at their mode."""
    times = np.ones(fixed.shape[0])
    for point, centre, errors in means:
        spread = _variances(design, latent, errors)
        variance = unknown_variance(design, point, latent, point.sds)
        if not isinstance(point.family, Bernoulli):
            times *= _winsorised_share(np.sqrt(spread))
        times *= mean_over(point.family, linear_predictor(design, centre, fixed, latent), variance + spread)
        times /= mean_over(point.family, linear_predictor(design, point, fixed, latent), variance)
    return times
