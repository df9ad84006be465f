"""The checks that every yearly figure must pass, whatever its method. Each array has one value a figure."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.stats.arrays import ROUNDING, Floats, Integers, Mask, sum_by

# A study has hundreds of figures, so each must disagree with its hauls beyond a small chance.
BY_CHANCE = 0.001
# A haul is out of scale if it caught this many times what the others with catch did, on average.
OUT_OF_SCALE = 10
# A haul with less of a figure than this does not decide it, however narrow the interval.
LEAST_SHARE = 0.2
# With fewer hauls than these, their mean and their record say little of what a haul can catch.
HAULS_FOR_A_MEAN, HAULS_FOR_A_RECORD = 5, 30


class OwnHauls(NamedTuple):
    """Sums over the hauls of a figure's year. A raised haul is multiplied by the hauls that it stands for."""

    series: Integers
    positive_hauls: Floats
    catch: Floats
    catch_variance: Floats
    raised_catch: Floats
    raised_variance: Floats
    raised_expected: Floats
    """The catch that the figure implies for the hauls, raised."""
    twice_raised_expected: Floats
    """The same, with the raising factor squared. It is the variance of a raised Poisson catch."""
    design_effect: Floats
    largest_catch: Floats
    """The catch of the haul whose raised catch is largest."""
    raised_largest: Floats


def _totals(values: Floats, group: Integers) -> Floats:
    return sum_by(group, values)[group]


def _quotient(above: Floats, below: Floats, otherwise: float = np.nan) -> Floats:
    return np.divide(above, below, out=np.full(len(above), otherwise, float), where=below > 0)


def dispersion(hauls: OwnHauls) -> Floats:
    """The variance of a haul's catch over its mean, from all of a series' years but the most variable.

    A year's own hauls understate it when they miss the rare large catches, and one huge catch would hide any
    fault of the other years.
    """
    order = np.lexsort((hauls.catch_variance, hauls.series))
    is_kept = np.ones(len(order), bool)
    is_kept[order[np.append(np.diff(hauls.series[order]) != 0, True)]] = False
    is_kept |= _totals((hauls.catch > 0) * 1.0, hauls.series) < 3
    variance, catch = (_totals(each * is_kept, hauls.series) for each in (hauls.catch_variance, hauls.catch))
    return _quotient(variance, catch, 0)


def chance_of_catch(hauls: OwnHauls, run: Integers | None = None) -> Floats:
    """The two-sided chance of a raised catch so far from the expected one, if the figure were right.

    The raised catch is taken as a multiple of a Poisson count with the same mean and variance, as in the
    gamma interval of Fay and Feuer (1997). The multiple is the larger of the series' and the year's own.
    Years with the same number in `run` are added up and tested together.
    """
    from scipy import special

    run = np.arange(len(hauls.series)) if run is None else run
    catch, variance, expected, twice_raised = (
        _totals(each, run)
        for each in (
            hauls.raised_catch,
            hauls.raised_variance,
            hauls.raised_expected,
            hauls.twice_raised_expected,
        )
    )
    multiple = np.maximum(
        dispersion(hauls) * _quotient(twice_raised, expected, 0), _quotient(variance, catch, 0)
    )
    count, mean = (
        _quotient(each, multiple * np.maximum(hauls.design_effect, 1)) for each in (catch, expected)
    )
    at_least = np.where(count > 0, special.gammainc(count, mean), 1)
    return np.minimum(1, 2 * np.minimum(special.gammaincc(count + 1, mean), at_least))


def is_dominant(hauls: OwnHauls, own_estimate: Floats, lower: Floats) -> Mask:
    """Whether one haul, far larger than the rest, moves a figure more than its interval suggests.

    Either the year's other hauls give less than the `lower` bound, or the haul gives most of the figure and
    is far above the largest of a usual year. That a species often comes in schools is not enough.
    """
    others = hauls.positive_hauls - 1
    in_series = _quotient(
        _totals(hauls.catch, hauls.series) - hauls.largest_catch,
        _totals(hauls.positive_hauls, hauls.series) - 1,
    )
    usual = np.where(
        others >= HAULS_FOR_A_MEAN, _quotient(hauls.catch - hauls.largest_catch, others), in_series
    )
    share = _quotient(hauls.raised_largest, hauls.raised_catch)
    leaves_interval = (share > LEAST_SHARE) & (own_estimate * (1 - share) < lower)
    is_freak = (share > 0.5) & (hauls.largest_catch >= OUT_OF_SCALE * _usual_largest(hauls))
    return (hauls.largest_catch >= OUT_OF_SCALE * usual) & (leaves_interval | is_freak)


def _usual_largest(hauls: OwnHauls) -> Floats:
    """The median of a series' yearly largest catches, or 0 where under three years had catch."""
    by_series = pd.Series(hauls.largest_catch).where(hauls.largest_catch > 0).groupby(hauls.series)
    return np.where(by_series.transform("count") >= 3, by_series.transform("median"), 0)


def incoherence(estimate: Floats, se: Floats, lower: Floats, upper: Floats) -> np.ndarray:
    """How a figure contradicts itself, in words, or an empty string. A bound or SE of NaN is absent.

    >>> figures = np.array([[80.0, 20, 50, 130], [80, 574, 50, 130], [140, 20, 50, 130]])
    >>> incoherence(*figures.T).tolist()
    ['', 'its SE is above its upper bound', 'its estimate is outside its interval']
    """
    slack = ROUNDING * np.abs(estimate)
    faults = {
        "it is not a finite number of 0 or more": np.isinf([estimate, se, lower, upper]).any(axis=0)
        | (np.fmin(estimate, np.fmin(se, lower)) < 0),
        "its estimate is outside its interval": (estimate < lower - slack) | (estimate > upper + slack),
        "its SE is above its upper bound": se > upper + slack,
    }
    return np.select(list(faults.values()), list(faults), "")
