"""Compares an index with the one that its hauls give within the levels of a factor, after Hausman (1978).

A dropped or random term gives part of its effect to the years if its levels come and go in order, as when
each new vessel is better than the last. The comparison within levels is less precise, but has no such bias.
"""

from typing import NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.index.scaling import centring_matrix

# A shift matters if it is over this many of the index's own SEs, and over this much on the log scale.
MOST_SES, LEAST_SHIFT = 2, 0.1
# A shift or a change is clear at this many SEs, since about two contrasts a year are tried.
CLEAR_SES = 3.3
# Levels link the years weakly if the shift's SE is this many times the index's.
WEAK_LINK = 1.5
# The precision, in catches, of a prior that keeps the shift finite where no level links a year.
RIDGE = 0.25
NEWTON_STEPS = 20


class IndexShift(NamedTuple):
    """How far each year's log index moves in a comparison within levels. NaN where that is unknown."""

    value: Floats
    covariance: Floats


class Discrepancy(NamedTuple):
    """The years in which the comparison within levels does not bear out the index."""

    years: Mask
    # Whether the two indices clearly differ. If not, the link is too weak to confirm a change.
    is_clear: bool
    # The greatest shift of a year's scaled index: its year, and the factor that it is multiplied by.
    year: int
    ratio: float


def _profile_levels(expected: Floats) -> tuple[Floats, Floats]:
    """Each year's share of each level, and the Poisson information on the years once levels are fitted."""
    totals = expected.sum(axis=0)
    shares = expected / np.where(totals > 0, totals, 1)
    return shares, np.diag(expected.sum(axis=1)) - shares @ expected.T


def poisson_shift(
    year: Integers, level: Integers, catch: Floats, fitted: Floats, squares: Floats, years: int
) -> IndexShift:
    """The year effects of a Poisson table of year by level, less those of year alone.

    Parameters
    ----------
    year, level : array of int
        The year and level of each unit: a trip's hauls in one level, or a single haul.
    catch, fitted : array
        Their catch, and what the index's model expects. As the offset, that allows for its other terms.
    squares : array
        Their squared residuals, which give the sandwich variance.
    years : int
    """
    levels = level.max() + 1
    observed, expected, variance = (
        sum_by(year * levels + level, each, years * levels).reshape(years, levels)
        for each in (catch, fitted, squares)
    )
    # In these units a catch varies as a Poisson count does.
    unit = max(variance.sum() / expected.sum(), 1e-9)
    observed, expected, ridge = observed / unit, expected / unit, RIDGE * np.eye(years)
    variance = np.maximum(variance / unit**2, expected)
    expected = expected * ((observed.sum(axis=1) + RIDGE) / (expected.sum(axis=1) + RIDGE))[:, None]
    value, by_level = np.zeros(years), observed.sum(axis=0)
    for _ in range(NEWTON_STEPS):
        mean = _profile_levels(expected * np.exp(value)[:, None])[0] * by_level
        score = (observed - mean).sum(axis=1) - RIDGE * value
        value += np.clip(np.linalg.solve(_profile_levels(mean)[1] + ridge, score), -1, 1)
    # Levels that have good and bad years add to the variance.
    degrees_of_freedom = (mean > 0).sum() - (by_level > 0).sum() - observed.any(axis=1).sum() + 1
    pearson = ((observed - mean) ** 2 * expected)[mean > 0] / (variance * mean)[mean > 0]
    inflation = max(pearson.sum() / degrees_of_freedom, 1) if degrees_of_freedom > 2 else 1
    shares, information = _profile_levels(expected)
    inverse = np.linalg.inv(information + ridge)
    direct, through_level = inverse - np.diag(1 / (expected.sum(axis=1) + RIDGE)), inverse @ shares
    cross = direct @ variance @ through_level.T
    covariance = (direct * variance.sum(axis=1)) @ direct.T - cross - cross.T
    covariance += (through_level * variance.sum(axis=0)) @ through_level.T
    return IndexShift(value, inflation * covariance)


def _contrasts(count: int) -> Floats:
    """The contrasts: each year against the mean, the trend, and each step with two years on each side."""
    place = np.arange(count)
    trend = place - place.mean()
    steps = [np.where(place < at, -1 / at, 1 / (count - at)) for at in range(2, count - 1)]
    return np.vstack([np.eye(count) - 1 / count, trend * (count - 1) / (trend @ trend), *steps])


def hausman_test(
    index: Floats, covariance: Floats, positives: Floats, shift: IndexShift
) -> Discrepancy | None:
    """Whether the shift puts an index in doubt. `covariance` is that of its logs."""
    used = np.flatnonzero((index > 0) & (positives > 1) & np.isfinite(shift.value + covariance.diagonal()))
    if len(used) < 2:
        return None
    contrasts = _contrasts(len(used))
    change, moved = contrasts @ np.log(index[used]), contrasts @ shift.value[used]
    se, shift_se = (
        np.sqrt(np.maximum((contrasts @ each[np.ix_(used, used)] * contrasts).sum(axis=1), 0))
        for each in (covariance, shift.covariance)
    )
    matters = np.abs(moved) > np.maximum(MOST_SES * se, LEAST_SHIFT)
    differs = matters & (np.abs(moved) > CLEAR_SES * shift_se)
    is_unconfirmed = np.sign(change) * (change + moved) < MOST_SES * np.hypot(se, shift_se)
    is_weak = (shift_se > WEAK_LINK * se) & (np.abs(change) > CLEAR_SES * se)
    fails = differs | (matters & is_weak & is_unconfirmed)
    if not fails.any():
        return None
    years = index > 0 if fails[len(used) :].any() else np.isin(range(len(index)), used[fails[: len(used)]])
    scaled = centring_matrix(index[used], positives[used]) @ shift.value[used]
    most = np.abs(scaled * years[used]).argmax()
    return Discrepancy(years, bool(differs.any()), int(used[most]), float(np.exp(scaled[most])))
