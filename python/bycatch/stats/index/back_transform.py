"""From year means on the log and logit scales to rates and proportions (Lo et al. 1992, appendix 1)."""

import numpy as np
from scipy.special import expit, hyp0f1

from bycatch.stats.index.cells import Floats

# Above this many degrees of freedom scipy's ₀F₁ can overflow or lose its digits, and the series is short.
SERIES_FROM = 100


def lo_g(t: Floats, k: float) -> Floats:
    """g(t) = ₀F₁(; k/2; k²t / 2(k + 1)), which tends to eᵗ as the degrees of freedom k grow."""
    b, z = k / 2, k * k * t / (2 * (k + 1))
    if k < SERIES_FROM:
        return hyp0f1(b, z)
    term, total, size, count = np.ones_like(z), np.ones_like(z), np.ones_like(z), 0
    with np.errstate(over="ignore", invalid="ignore"):
        while (np.abs(term) > 1e-17 * size).any():
            term = term * z / ((b + count) * (count + 1))
            total, size, count = total + term, size + np.abs(term), count + 1
    # Far below zero the terms cancel, and g is 0 to within their rounding.
    return np.where(np.abs(total) < 1e-13 * size, 0.0, total)


def lognormal_mean(mean: Floats, variance: Floats, sigma2: float, k: float) -> tuple[Floats, Floats]:
    """The unbiased estimates of a mean rate and of its variance. With few hauls either may be negative.

    With a log mean L of variance s², and a residual variance σ² on k degrees of freedom:
    c = e^L g((k + 1)(σ² − s²)/2k) and V(c) = c² − e^2L g((k + 1)(σ² − 2s²)/k).
    """
    rate = np.exp(mean) * lo_g((k + 1) * (sigma2 - variance) / (2 * k), k)
    return rate, rate**2 - np.exp(2 * mean) * lo_g((k + 1) * (sigma2 - 2 * variance) / k, k)


def proportion(logit: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """A proportion and its variance by the delta method."""
    return expit(logit), (expit(logit) * expit(-logit)) ** 2 * variance
