"""A total's distribution as equally likely values, for its bounds and its chance of passing a limit."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit
from scipy.stats.qmc import Halton

from bycatch.stats.arrays import ROUNDING, Floats
from bycatch.stats.draws import BOUNDS
from bycatch.stats.sums import ReleaseMortality

POINTS = 10_000
SHARES = (np.arange(POINTS) + 0.5) / POINTS


def from_draws(draws: Floats) -> Floats:
    """Ascending values with the distribution of these draws."""
    return np.sort(draws)[(SHARES * len(draws)).astype(int)]


def from_interval(
    estimate: float, lower: float, upper: float, is_log: bool, degrees_of_freedom: float | None = None
) -> Floats:
    """Ascending values whose median is the estimate, and whose 2.5% and 97.5% points are the bounds.

    For a normal or lognormal interval this is its confidence distribution: the chance of passing a value
    is the one-sided level at which that value would be the bound.

    Parameters
    ----------
    estimate, lower, upper
        None is negative.
    is_log
        Whether the interval was made on the log scale.
    degrees_of_freedom
        The degrees of freedom of Student's t, which are rounded down, or None for the normal.

    Examples
    --------
    >>> values = from_interval(100, 50, 200, is_log=True)
    >>> [chance_over(values, limit) for limit in (50, 100, 200)]
    [0.975, 0.5, 0.025]
    """
    down, up = np.split(
        _scores(None if degrees_of_freedom is None else max(1, int(degrees_of_freedom + 1e-6))), 2
    )
    # A normal interval is cut off at zero, and its upper half says how far the lower would have gone.
    reach = estimate - lower if lower > 0 or is_log else max(estimate, upper - estimate)
    below = estimate * (estimate / lower) ** down if is_log and lower > 0 else estimate + reach * down
    if is_log and estimate > 0:
        above = estimate * np.exp(np.minimum(up * np.log(upper / estimate), 200))
    else:
        above = estimate + (upper - estimate) * up
    return np.maximum(np.concatenate([below, above]), 0)


@cache
def _scores(degrees_of_freedom: int | None) -> Floats:
    """Quantiles of t or the normal, in units of its 97.5% point."""
    if degrees_of_freedom is None:
        return ndtri(SHARES) / ndtri(BOUNDS[1])
    return stdtrit(degrees_of_freedom, SHARES) / stdtrit(degrees_of_freedom, BOUNDS[1])


def mortality_error(rates: Sequence[ReleaseMortality]) -> Floats:
    """Factors of mean 1, by which the releases' deaths err if each rate has a beta distribution.

    Examples
    --------
    >>> factors = mortality_error([ReleaseMortality(mean=0.2, se=0.05, share=1)])
    >>> round(float(factors.mean()), 3), round(float(factors.std()), 3)
    (1.0, 0.25)
    """
    # Sorted, so that the order in which the study lists its rates changes nothing.
    uncertain = enumerate(sorted(rate for rate in rates if rate.se))
    errors = (rate.share * (_beta(place, rate.mean, rate.se) / rate.mean - 1) for place, rate in uncertain)
    return sum(errors, np.ones(POINTS))


@cache
def _beta(place: int, mean: float, se: float) -> Floats:
    """Quantiles in the order of one dimension of Halton's sequence, to pair evenly with any other's."""
    size = mean * (1 - mean) / se**2 - 1
    order = Halton(place + 1, scramble=False).random(POINTS)[:, place].argsort().argsort()
    return betaincinv(mean * size, (1 - mean) * size, SHARES[order])


def chance_over(values: Floats, limit: float) -> float:
    """A total that equals its limit but for floating-point rounding has not passed it."""
    return float(np.mean(values > limit * (1 + ROUNDING)))
