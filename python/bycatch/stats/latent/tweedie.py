"""The Tweedie distribution with a power between 1 and 2: a Poisson number of gamma amounts."""

from typing import NamedTuple

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.failure import NoFit

# Terms more than this many SDs from the largest are under 1e-17 of it. The spare ones cover a skewed series.
REACH, SPARE_TERMS = 9, 8
# A wide series is summed over every few terms, as the trapezoid rule, which is exact to rounding at this
# spacing.
TERMS_PER_SD = 3
ROWS_AT_ONCE = 20_000
# Past this many amounts in one catch, rounding in the terms hides the density's slope.
MOST_AMOUNTS = 1e9


class Series(NamedTuple):
    """ln a(y, φ, p), the part of the log density that is free of the mean, and its derivatives."""

    value: Floats
    by_log_dispersion: Floats
    by_power: Floats


def _counts(centre: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The numbers of amounts to sum over, one row for each centre, and the step between them."""
    if not (centre < MOST_AMOUNTS).all():
        raise NoFit("it fits the catches exactly, which leaves no variance to estimate")
    step = np.maximum(np.floor(sd / TERMS_PER_SD), 1)
    reach = int(np.max(REACH * sd / step, initial=0)) + SPARE_TERMS
    first = np.maximum(np.round(centre) - reach * step, 1)
    return first[:, None] + step[:, None] * np.arange(2 * reach + 1), step


def series(y: Floats, dispersion: float, power: float) -> Series:
    """The series of Dunn and Smyth (2005) for positive `y`.

    a = Σⱼ exp(jz) / (y j! Γ(jα)), with α = (2 − p)/(p − 1) and
    z = α ln y − α ln(p − 1) − (1 + α) ln φ − ln(2 − p).

    Examples
    --------
    With p = 1.5 and φ = 2 the amounts are exponential, and a(1) is the Bessel function I₁(2).

    >>> np.exp(series(np.ones(1), 2.0, 1.5).value), float(special.i1(2).round(8))
    (array([1.59063685]), 1.59063685)
    """
    if len(y) > ROWS_AT_ONCE:
        halves = (series(half, dispersion, power) for half in np.array_split(y, 2))
        return Series(*map(np.concatenate, zip(*halves, strict=True)))
    shape, shape_slope = (2 - power) / (power - 1), -1 / (power - 1) ** 2
    log_size = np.log(y / ((power - 1) * dispersion))
    z = shape * log_size - np.log(dispersion * (2 - power))
    largest = y ** (2 - power) / (dispersion * (2 - power))
    counts, step = _counts(largest, np.sqrt(largest / (1 + shape)))
    distinct, place = _distinct(counts)
    terms = counts * z[:, None] - (special.gammaln(distinct + 1) + special.gammaln(distinct * shape))[place]
    peak = terms.max(axis=1)
    weights = np.exp(terms - peak[:, None])
    total = weights.sum(axis=1)
    mean_count = (weights * counts).sum(axis=1) / total
    mean_digamma = (weights * (distinct * special.digamma(distinct * shape))[place]).sum(axis=1) / total
    z_slope = shape_slope * log_size - shape / (power - 1) + 1 / (2 - power)
    return Series(
        peak + np.log(total * step / y),
        -(1 + shape) * mean_count,
        mean_count * z_slope - shape_slope * mean_digamma,
    )


def _distinct(counts: Floats) -> tuple[Floats, np.ndarray]:
    """A table of counts, and each count's place in it, so that the gamma function is taken once for each."""
    most = counts.max(initial=0)
    if most < counts.size:
        return np.arange(1, most + 1), counts.astype(np.int64) - 1
    return counts.ravel(), np.arange(counts.size).reshape(counts.shape)


def cdf(y: Floats, mean: Floats, dispersion: float, power: float) -> Floats:
    """The chance of at most `y`, as the sum over the number of amounts.

    >>> cdf(np.zeros(1), np.ones(1), 2.0, 1.5)  # none, of a Poisson number with mean 1
    array([0.36787944])
    """
    if len(y) > ROWS_AT_ONCE:
        halves = zip(np.array_split(y, 2), np.array_split(mean, 2), strict=True)
        return np.concatenate([cdf(*half, dispersion, power) for half in halves])
    number = mean ** (2 - power) / (dispersion * (2 - power))
    chance, some = np.exp(-number), y > 0
    counts, step = _counts(number[some], np.sqrt(number[some]))
    poisson = np.exp(counts * np.log(number[some, None]) - number[some, None] - special.gammaln(counts + 1))
    scaled = (y / (dispersion * (power - 1) * mean ** (power - 1)))[some, None]
    chance[some] += step * (poisson * special.gammainc(counts * (2 - power) / (power - 1), scaled)).sum(
        axis=1
    )
    return np.minimum(chance, 1)
