"""Joint draws of several totals, whatever model they come from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bycatch.stats.arrays import ROUNDING, Floats

BOUNDS = (0.025, 0.975)
# A 95% interval is 3.9 SDs wide for a normal, 3.7 for an exponential and 3.2 for a lognormal of log SD 1.
FEWEST_SES_IN_INTERVAL = 3


class Drawn(NamedTuple):
    """Several totals. A column of `draws` is one draw of them all, so rows may be added."""

    draws: Floats
    estimate: Floats | None = None
    """Without it, the estimate of a total or of any sum of them is the median of its draws."""
    se: Floats | None = None
    """The SD, if known better than the draws show it. A sum then takes only its correlations from them."""


def standard_error(sd: Floats, lower: Floats, upper: Floats) -> Floats:
    """The SE of any total that is drawn: its SD, but at most a third of the width of its 95% interval.

    A larger SD comes from the few draws beyond the bounds, so it changes with the seed and says nothing of
    the interval.

    >>> standard_error(np.array([10.0, 7e9]), np.array([80.0, 0]), np.array([120.0, 900]))
    array([ 10., 300.])
    """
    return np.minimum(sd, (upper - lower) / FEWEST_SES_IN_INTERVAL)


def sd_of_mixture(mean: Floats, variance: Floats) -> Floats:
    """The SD of a catch, from draws of its mean and variance along the last axis."""
    return np.sqrt(mean.var(axis=-1) + variance.mean(axis=-1))


def upper_if_rare(upper: Floats, estimate: Floats, seen: Floats, one_catch: float) -> Floats:
    """The upper bound, raised to one more catch than was `seen` where even one is unlikely.

    With 0.02 animals expected, the 97.5% point is 0, which is under the mean and would claim certainty. An
    estimate that is a whole catch or more above `seen` has no such excuse, and is left outside its interval.

    >>> upper_if_rare(np.array([5.0, 5, 5]), np.array([5.0, 5.02, 80]), np.full(3, 5.0), 1)
    array([5., 6., 5.])
    """
    unseen = estimate - seen
    is_rare = (upper <= estimate) & (unseen > ROUNDING * estimate) & (unseen < one_catch)
    return np.where(is_rare, seen + one_catch, upper)


def record_ceiling(
    hauls: ArrayLike, record: ArrayLike, at_least: ArrayLike, observed_hauls: ArrayLike, fewest_hauls: int
) -> Floats:
    """The catch if each of so many `hauls` took the `record`, or infinity if too few were observed to say.

    Where all hauls catch much the same, an honest bound can pass that, so the ceiling is `at_least` so much.

    >>> record_ceiling([1000, 1000], 7, [1000, 9000], observed_hauls=200, fewest_hauls=30)
    array([7000., 9000.])
    """
    is_known = np.greater_equal(observed_hauls, fewest_hauls) & np.greater(record, 0)
    return np.where(is_known, np.maximum(np.multiply(hauls, record), at_least), np.inf)


def summarise(drawn: Drawn, one_catch: float = 1.0) -> dict[str, Floats]:
    """Each total's estimate, SE and 95% bounds. `one_catch` is the mean catch of a haul that has any.

    Nothing forces the bounds to hold the estimate. If they do not, the draws are broken, and it must show.

    Examples
    --------
    >>> summary = summarise(Drawn(np.arange(201.0)[None]))
    >>> [round(summary[name][0]) for name in ("ci_lower", "estimate", "ci_upper", "se")]
    [5, 100, 195, 58]
    """
    least, lower, median, upper = np.quantile(drawn.draws, [0, BOUNDS[0], 0.5, BOUNDS[1]], axis=1)
    estimate = median if drawn.estimate is None else drawn.estimate
    upper = upper_if_rare(upper, estimate, least, one_catch)
    sd = drawn.draws.std(axis=1, ddof=1) if drawn.se is None else drawn.se
    return {
        "estimate": estimate,
        "se": standard_error(sd, lower, upper),
        "ci_lower": lower,
        "ci_upper": upper,
    }


def through_bounds(draws: Floats, lower: float, upper: float) -> Floats:
    """Stretch draws each side of their median, until their 2.5% and 97.5% points are the given bounds.

    The draws keep their order, and so their dependence on other totals. Those beyond a bound move with it,
    and none falls below both the least of them and `lower`.

    Examples
    --------
    >>> through_bounds(np.arange(201.0), 5, 290)[[0, 5, 100, 150, 195, 200]]
    array([  0.,   5., 100., 200., 290., 295.])
    """
    low, median, high = np.quantile(draws, [BOUNDS[0], 0.5, BOUNDS[1]])
    centre = np.clip(median, lower, upper)
    within = np.clip(draws, low, high)
    down = (centre - lower) * ((median - np.minimum(within, median)) / (median - low or np.inf))
    up = (upper - centre) * ((np.maximum(within, median) - median) / (high - median or np.inf))
    return np.maximum(centre - down + up + (draws - within), min(draws.min(), lower))
