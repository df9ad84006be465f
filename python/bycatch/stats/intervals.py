"""95% intervals from a standard error."""

import numpy as np
from numpy.typing import ArrayLike

from bycatch.stats.arrays import Floats

NORMAL_POINT = 1.96


def t_point(degrees_of_freedom: ArrayLike) -> Floats:
    """The 97.5% point of Student's t, or 1.96 for NaN. Degrees of freedom are rounded down, to at least 1.

    >>> t_point([1, 10.9, np.nan]).round(3)
    array([12.706,  2.228,  1.96 ])
    """
    whole = np.maximum(1, np.floor(np.asarray(degrees_of_freedom, float) + 1e-6))
    if np.isnan(whole).all():
        return np.full(whole.shape, NORMAL_POINT)
    from scipy.special import stdtrit

    return np.where(np.isnan(whole), NORMAL_POINT, stdtrit(whole, 0.975))


def lognormal_spread(cv: ArrayLike, point: ArrayLike = NORMAL_POINT) -> Floats:
    """exp(point · √ln(1 + cv²)). Lognormal bounds are the estimate over this and times this.

    >>> lognormal_spread([0, np.sqrt(np.e - 1)], point=2).round(3)
    array([1.   , 7.389])
    """
    return np.exp(np.asarray(point) * np.sqrt(np.log1p(np.asarray(cv, float) ** 2)))


def confidence_bounds(
    kind: np.ndarray, estimate: Floats, se: Floats, summed_se: Floats, degrees_of_freedom: Floats
) -> tuple[Floats, Floats]:
    """The lower and upper bounds. A zero has none.

    The `kind` "normal" is estimate ± t·se, and "summed_bounds" is estimate ± t·summed_se. Both stop at zero.
    Any other is lognormal.
    """
    t = t_point(degrees_of_freedom)
    margin = np.where(estimate > 0, t * np.where(kind == "summed_bounds", summed_se, se), np.nan)
    factor = lognormal_spread(se / np.where(estimate > 0, estimate, np.nan), t)
    is_symmetric = (kind == "normal") | (kind == "summed_bounds")
    lower = np.where(is_symmetric, np.maximum(0, estimate - margin), estimate / factor)
    return lower, np.where(is_symmetric, estimate + margin, estimate * factor)
