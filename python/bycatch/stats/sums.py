"""The errors of sums and products of totals whose own errors are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats


class DrawnTerm(NamedTuple):
    """A total with joint draws, and its weight in a sum. `se` is NaN if it is only the SD of the draws."""

    weight: float
    draws: Floats
    se: float
    upper: float


class ReleaseMortality(NamedTuple):
    """A share of releases that die, and its `share` of all their deaths. Its error is independent."""

    mean: float
    se: float
    share: float


def variance_of_drawn_sum(terms: Sequence[DrawnTerm]) -> float:
    """Σ w_i w_j se_i se_j r_ij, where r is the correlation of the draws.

    A term that states its SE has its draws capped at their 99.5% point, since the few beyond would settle
    its correlations. A catch too rare for its draws to show is independent of the others.
    """
    scaled, independent = [], 0.0
    for weight, draws, se, _ in terms:
        if np.isnan(se):
            scaled.append(weight * draws)
            continue
        capped = np.minimum(draws, np.quantile(draws, 0.995, method="inverted_cdf"))
        if np.ptp(capped) > 0:
            scaled.append(weight * se * capped / capped.std(ddof=1))
        else:
            independent += (weight * se) ** 2
    return independent + (float(np.sum(scaled, axis=0).var(ddof=1)) if scaled else 0)


def least_upper_bound(terms: Sequence[DrawnTerm]) -> float:
    """A sum's upper bound is at least any one term's, plus what was seen in the rest.

    The draws of a rare catch may not reach that, since its bound allows for one more catch however unlikely.
    """
    seen = np.array([term.weight * term.draws.min() for term in terms])
    return float(seen.sum() + np.max([term.weight * term.upper for term in terms] - seen))


def widened(draws: Floats, centre: float, variance: float, more: float) -> Floats:
    """Draws stretched about the centre so that their `variance` grows by `more`. None falls below zero."""
    if not (more > 0 and variance > 0):
        return draws
    return np.maximum(0, centre + (draws - centre) * np.sqrt(1 + more / variance))


def se_of_deaths(se: float, released: float, released_se: float, squared_cv: float) -> float:
    """Adds to `se` the error of a release mortality, by Goodman's (1960) exact variance of a product.

    `released` is the deaths of the releases, with its SE if the mortality were exact.
    """
    return float(np.sqrt(se**2 + squared_cv * (released**2 + released_se**2)))
