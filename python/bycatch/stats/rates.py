"""Design-based estimators of a catch rate and its variance, from sums over a stratum's hauls."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Sums:
    """One element a stratum. `mean_`, `ss_` and `sp_` are the means and the centred sums of squares and
    products over its positive hauls, and 0 where it has none."""

    hauls: Floats
    effort: Floats
    effort_squares: Floats
    positive_hauls: Floats
    mean_catch: Floats
    ss_catch: Floats
    mean_effort: Floats
    ss_effort: Floats
    sp_catch_effort: Floats
    mean_rate: Floats
    ss_rate: Floats
    mean_log_rate: Floats
    ss_log_rate: Floats


@dataclass(frozen=True)
class Rate:
    rate: Floats
    variance: Floats


def series_excess(m: ArrayLike, t: ArrayLike) -> Floats:
    """G(t) − 1 for Pennington's (1983) series, G(t) = ₀F₁(; (m−1)/2; (m−1)²t/2m), with m ≥ 2 and t ≥ 0.

    The terms are all positive, and are added until they no longer change the sum. Leaving out the leading 1
    keeps the digits that the variance, a difference of two such series, depends on.
    """
    m, t = np.broadcast_arrays(np.asarray(m, float), np.asarray(t, float))
    b, z = (m - 1) / 2, (m - 1) ** 2 * t / (2 * m)
    term, total, k = np.ones(m.shape), np.zeros(m.shape), 0
    while np.any(term > total * 1e-17):
        term = term * z / ((b + k) * (k + 1))
        total = total + term
        k += 1
    return total


def pennington_rate(n: Floats, m: Floats, log_mean: Floats, log_variance: Floats) -> Floats:
    return m / n * np.exp(log_mean) * (1 + series_excess(np.maximum(m, 2), log_variance / 2))


def lognormal_rate(n: Floats, m: Floats, log_mean: Floats, log_variance: Floats) -> Floats:
    return m / n * np.exp(log_mean + log_variance / 2)


def pennington(sums: Sums) -> Rate:
    """Pennington (1983), as in equations 1 to 7 of SEDAR77-DW-38.

    rate = (m/n) e^L G(s²/2), and variance = (m/n) e^2L [(m/n) G(s²/2)² − (m−1)/(n−1) G(s²(m−2)/(m−1))].
    """
    n, m, s2 = sums.hauls, sums.positive_hauls, _log_variance(sums)
    size, others = np.maximum(m, 2), np.maximum(n - 1, 1)
    first, second = series_excess(size, s2 / 2), series_excess(size, s2 * (size - 2) / (size - 1))
    bracket = (n - m) / (n * others) + m / n * first * (2 + first) - (m - 1) / others * second
    variance = m / n * np.exp(2 * sums.mean_log_rate) * bracket
    return _with_lone_hauls(n, pennington_rate(n, m, sums.mean_log_rate, s2), variance)


def lognormal(sums: Sums) -> Rate:
    """The simplified delta-lognormal of SEDAR39-DW-05: rate = (m/n) exp(L + s²/2).

    By the delta method its squared CV is (1 − m/n)/m + s²/m + s⁴/2(m−1).
    """
    n, m, s2 = sums.hauls, sums.positive_hauls, _log_variance(sums)
    rate = lognormal_rate(n, m, sums.mean_log_rate, s2)
    squared_cv = (1 - m / n + s2) / np.maximum(m, 1) + s2**2 / (2 * np.maximum(m - 1, 1))
    return _with_lone_hauls(n, rate, rate**2 * squared_cv)


def mean(sums: Sums) -> Rate:
    """The mean of the hauls' rates, with variance var(x)/n."""
    n, m = sums.hauls, sums.positive_hauls
    squares = sums.ss_rate + m * (n - m) / n * sums.mean_rate**2
    return _with_lone_hauls(n, m / n * sums.mean_rate, squares / (n * np.maximum(n - 1, 1)))


def ratio(sums: Sums) -> Rate:
    """r = Σcatch/Σeffort, with variance var(catch − r·effort)/(n · mean effort²) (Cochran 1977)."""
    n, m = sums.hauls, sums.positive_hauls
    rate = m * sums.mean_catch / sums.effort
    within = sums.ss_catch - 2 * rate * sums.sp_catch_effort + rate**2 * sums.ss_effort
    positive = within + m * (sums.mean_catch - rate * sums.mean_effort) ** 2
    empty_effort_squares = np.where(n > m, sums.effort_squares - sums.ss_effort - m * sums.mean_effort**2, 0)
    squares = positive + rate**2 * empty_effort_squares
    return _with_lone_hauls(n, rate, squares / np.maximum(n - 1, 1) * n / sums.effort**2)


ESTIMATORS: dict[str, Callable[[Sums], Rate]] = {
    "pennington": pennington,
    "lognormal": lognormal,
    "mean": mean,
    "ratio": ratio,
}


def _log_variance(sums: Sums) -> Floats:
    return sums.ss_log_rate / np.maximum(sums.positive_hauls - 1, 1)


def _with_lone_hauls(n: Floats, rate: Floats, variance: Floats) -> Rate:
    """One haul says nothing of the spread, so its SE is taken to equal its rate."""
    return Rate(rate, np.where(n == 1, rate**2, np.maximum(variance, 0)))
