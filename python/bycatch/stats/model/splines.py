"""The penalised part of a cubic regression spline, as independent random effects (Wood 2017, §5.8)."""

import numpy as np
from scipy.interpolate import CubicSpline

from bycatch.stats.arrays import Floats

# As in mgcv. The penalty, not the number of knots, sets the smoothness.
MOST_KNOTS = 10


def spline_basis(x: Floats, weights: Floats) -> CubicSpline | None:
    """Basis functions whose squared coefficients add up to the penalty ∫f″², or None with under 3 values.

    Over the data they are free of any straight line, and their squares add up to 1 on average. So the SD of
    their coefficients is the typical distance of the smooth from its line.

    Examples
    --------
    >>> x = np.linspace(0, 1, 50)
    >>> basis = spline_basis(x, np.ones(50))(x)
    >>> basis.shape, bool(np.abs(x @ basis).max() < 1e-9), round(float((basis**2).sum() / 50), 9)
    ((50, 8), True, 1.0)
    """
    distinct = np.unique(x)
    if len(distinct) < 3:
        return None
    knots = np.quantile(distinct, np.linspace(0, 1, min(MOST_KNOTS, len(distinct))))
    cardinal = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    # f″ is straight between knots, so Simpson's rule integrates its square exactly.
    penalty = sum(
        share * (bends := cardinal(at, 2)).T @ (np.diff(knots)[:, None] * bends)
        for at, share in ((knots[:-1], 1 / 6), ((knots[:-1] + knots[1:]) / 2, 4 / 6), (knots[1:], 1 / 6))
    )
    sizes, shapes = np.linalg.eigh(penalty)
    at_knots = shapes[:, 2:] / np.sqrt(sizes[2:])
    at_knots *= np.sign(at_knots[0])
    basis, line = cardinal(x) @ at_knots, np.vander(x, 2)
    slopes = np.linalg.solve(line.T @ (weights[:, None] * line), line.T @ (weights[:, None] * basis))
    size = np.sqrt(np.average(((basis - line @ slopes) ** 2).sum(axis=1), weights=weights))
    return CubicSpline(knots, (at_knots - np.vander(knots, 2) @ slopes) / size, bc_type="natural")
