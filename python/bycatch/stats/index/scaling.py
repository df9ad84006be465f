"""The error of an index's trend, as distinct from the error that all of its years share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.index.cells import Cells
from bycatch.stats.index.part_models import PartFit, PartName

# A level is thin if its weight in the year means is over this many times its share of the information.
MOST_LEVERAGE = 5


@dataclass(frozen=True)
class ThinLevels:
    """Levels of one factor, and about how much they add to the variance of ln(index) in every year."""

    factor: str
    codes: Integers
    log_variance: float


def log_slopes(estimate: Floats, proportion: Floats, constant: float | None) -> dict[PartName, Floats]:
    """The slope of ln(index) in each part's year mean; 0 for a year with no positive index.

    ln p has the slope 1 − p in its logit, and ln(c − constant) has the slope c/(c − constant) in ln c.
    """
    usable = estimate > 0
    return {
        "proportion": np.where(usable, 1 - proportion, 0),
        "positive": np.where(usable, 1 + (constant or 0) / np.where(usable, estimate, 1), 0),
    }


def log_covariance(
    fits: Mapping[PartName, PartFit], estimate: Floats, proportion: Floats, constant: float | None
) -> Floats:
    """The covariance of ln(index) between years, by the delta method; 0 for a year with no positive index.

    ln c is the year's log mean plus σ²/2, and the estimate of σ² has variance 2σ⁴/k.
    """
    covariance = np.zeros((len(estimate), len(estimate)))
    if not (estimate > 0).any():
        return covariance
    slopes = log_slopes(estimate, proportion, constant)
    for name, fit in fits.items():
        from_variance = fit.residual_variance**2 / (2 * fit.residual_df) if name == "positive" else 0
        covariance += np.outer(slopes[name], slopes[name]) * (fit.means.covariance + from_variance)
    return covariance


def centring_matrix(estimate: Floats, positives: Floats) -> Floats:
    """The matrix that takes the mean over years off each year's log index.

    `positives` are the hauls with catch. The log of a year with under two is hardly known, and would pass its
    error to all of the others, so it is left out of the mean as long as two years remain.
    """
    usable = estimate > 0
    well_known = usable & (positives > 1)
    in_mean = well_known if well_known.sum() > 1 else usable
    return np.eye(len(estimate)) - in_mean / max(in_mean.sum(), 1)


def scaled_log_se(estimate: Floats, covariance: Floats, positives: Floats) -> Floats:
    """The SE of ln(estimate) less its mean over years, from its covariance; NaN unless it is above 0.

    Of two years with independent errors of 0.2, each keeps half of its variance, whatever their sizes:

    >>> scaled_log_se(np.array([1, 50]), 0.2**2 * np.eye(2), np.array([9, 9])) ** 2
    array([0.02, 0.02])
    """
    centring = centring_matrix(estimate, positives)
    variance = (centring @ covariance * centring).sum(axis=1)
    return np.where(estimate > 0, np.sqrt(np.maximum(variance, 0)), np.nan)


def thin_levels(cells: Cells, fits: Mapping[PartName, PartFit]) -> Iterator[ThinLevels]:
    """Levels that weigh far more in the year means than their hauls can bear.

    A level's effect has a variance of about 1/information, and enters each mean times its weight squared.
    """
    absence = 1 - cells.positives.sum() / cells.hauls.sum()
    added: dict[str, Floats] = {}
    for name, fit in fits.items():
        for factor, weights in fit.means.weights.items():
            if name == "positive":
                information, scale = cells.total(factor, cells.responses), fit.residual_variance
            else:
                hauls, positives = cells.total(factor, cells.hauls), cells.total(factor, cells.positives)
                information, scale = positives * (hauls - positives) / hauls, absence**2
            thin = (information > 0) & (weights * information.sum() > MOST_LEVERAGE * information)
            variance = added.setdefault(factor, np.zeros(len(weights)))
            variance[thin] += scale * weights[thin] ** 2 / information[thin]
    for factor, variance in added.items():
        if variance.sum() > 0:
            yield ThinLevels(factor, np.flatnonzero(variance), float(variance.sum()))
