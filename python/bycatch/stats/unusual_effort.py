"""Finds the rows and years whose effort seems to be in another unit.

Effort is counted in classes of its logarithm, ten to each power of ten, so that a long logbook becomes a
short histogram. docs/data-quality.md gives the reason for each constant.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by

# These are ratios of effort: to the median, and across a gap.
LEAST_RATIO, LEAST_GAP = 10, 3
MOST_SHARE, TAIL_ROWS, FALSE_ALARMS, ROWS_OF_A_KIND = 0.25, 20, 0.01, 3
# Hauls and trips are often cut short, and a few small efforts move no total, so those need a wider gap.
HARMLESS_SHARE, GAP_WITH_CATCH, GAP_WITHOUT_CATCH = 0.01, 10, 30
LEAST_SES = 4


def effort_class(effort: Floats) -> Floats:
    return np.round(10 * np.log10(effort))


def effort_ratio(classes: Any) -> Any:
    """The ratio of two efforts that are so many classes apart."""
    return 10.0 ** (classes / 10)


class TailGap(NamedTuple):
    first_beyond: int
    median: int
    # The ratio of the efforts on its two sides, and the share of the rows that lie beyond it.
    ratio: float
    share: float


def tail_gaps(classes: Integers, counts: Integers, comparisons: int) -> Iterator[TailGap]:
    """The gaps in a histogram's upper tail that are too wide for chance. Its classes may repeat.

    In an exponential tail, each gap times the number of rows beyond it has one exponential distribution. The
    ratio of one such product to the mean of the next k is then F(2, 2k), whose tail is (1 + ratio / k)^-k.
    """
    negated, index = np.unique(-classes, return_inverse=True)
    falling, beyond = -negated, np.cumsum(sum_by(index, counts.astype(float)))
    total, median = beyond[-1], falling[np.argmax(beyond >= beyond[-1] / 2)]
    gaps, falling, beyond = np.diff(negated), falling[:-1], beyond[:-1]
    is_wide = (effort_ratio(gaps) >= LEAST_GAP) & (effort_ratio(falling - median) >= LEAST_RATIO)
    for at in np.flatnonzero(is_wide & (beyond <= MOST_SHARE * total)):
        tail = min(max(beyond[at], TAIL_ROWS), (total - beyond[at]) // 2)
        in_tail = (beyond > beyond[at]) & (beyond <= beyond[at] + tail)
        # Classes hide gaps under half their width, so the mean is at least that.
        products = max(beyond[in_tail] @ gaps[in_tail], tail / 2)
        if (1 + beyond[at] * gaps[at] / products) ** -tail < FALSE_ALARMS / comparisons:
            yield TailGap(falling[at], median, effort_ratio(gaps[at]), beyond[at] / total)


def unusual_classes(
    classes: Integers, counts: Integers, groupings: list[Integers], *, has_catch: bool
) -> tuple[Floats, Mask]:
    """Finds the entries of a histogram that a gap cuts off from the rest of a group that they are in.

    Each of `groupings` numbers the entries' groups from 0, as the levels of a factor do. The result is each
    entry's usual effort, or NaN if it is not unusual, and whether it matters even on a row with no catch.
    `has_catch` is false for a logbook.
    """
    comparisons = sum(len(np.unique(groups)) for groups in groupings)
    usual, group_size = np.full(len(classes), np.nan), np.full(len(classes), np.inf)
    always_matters = np.zeros(len(classes), bool)
    for members in (each for groups in groupings for each in _members(groups)):
        own, rows = classes[members], counts[members]
        if effort_ratio(np.ptp(own)) < LEAST_RATIO:
            continue
        for side in (-1, 1):
            for gap in tail_gaps(side * own, rows, comparisons):
                matters = side == 1 or gap.share >= HARMLESS_SHARE or gap.ratio >= GAP_WITHOUT_CATCH
                if not (matters or (has_catch and gap.ratio >= GAP_WITH_CATCH)):
                    continue
                is_beyond = side * own >= gap.first_beyond
                kinds = [_is_own_kind(groups[members], rows, is_beyond) for groups in groupings]
                unusual = members[is_beyond & ~np.any(kinds, axis=0)]
                always_matters[unusual] |= matters
                # The smallest group that shows a gap is the most like the row.
                unusual = unusual[rows.sum() < group_size[unusual]]
                usual[unusual], group_size[unusual] = effort_ratio(side * gap.median), rows.sum()
    return usual, always_matters


def _members(groups: Integers) -> list[Integers]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def _is_own_kind(groups: Integers, counts: Integers, is_beyond: Mask) -> Mask:
    """A group whose rows are mostly beyond the gap is another kind of fishing, such as a second gear."""
    beyond, total = np.bincount(groups, counts * is_beyond), np.bincount(groups, counts)
    return ((beyond >= ROWS_OF_A_KIND) & (beyond > total / 2))[groups]


def yearly_steps(
    classes: Integers, counts: Integers, year: Integers, stratum: Integers, *, needs_total: bool
) -> tuple[Floats, Mask]:
    """Each year's change in mean class from the year before, and whether it is a leap. Years count from 0.

    The change is taken within strata, so that a new mix of gears is no change of unit. A stratum with n and m
    rows has the weight 1 / (1/n + 1/m), and the change's variance is the pooled variance over all the weight.
    A logbook may go from one row a year to one row a trip, so with `needs_total` its total must change too.
    """
    years = year.max() + 1
    cells, cell = np.unique(stratum * years + year, return_inverse=True)
    rows = np.bincount(cell, counts)
    means = np.bincount(cell, counts * classes) / rows
    variance = counts @ (classes - means[cell]) ** 2 / max(rows.sum() - len(rows), 1)
    later = np.flatnonzero((np.diff(cells) == 1) & (cells[1:] % years > 0)) + 1
    weights = 1 / (1 / rows[later] + 1 / rows[later - 1])
    weight = sum_by(cells[later] % years, weights, years)
    changes = sum_by(cells[later] % years, weights * (means[later] - means[later - 1]), years)
    steps = np.divide(changes, weight, out=np.zeros(years), where=weight > 0)
    if needs_total:
        totals = np.bincount(year, counts * effort_ratio(classes))
        of_total = np.append(0, 10 * np.log10(totals[1:] / totals[:-1]))
        steps = np.where(steps * of_total > 0, np.sign(steps) * np.minimum(abs(steps), abs(of_total)), 0)
    return steps, (effort_ratio(abs(steps)) >= LEAST_RATIO) & (steps**2 * weight >= LEAST_SES**2 * variance)


def unusual_years(steps: Floats, is_leap: Mask) -> Floats:
    """How many classes each year lies above the others, or 0 unless a leap cuts it off from them."""
    heights = np.cumsum(steps)
    distance = heights - np.quantile(heights, 0.5, method="lower")
    side = np.sign(distance) * (effort_ratio(abs(distance)) >= LEAST_RATIO)
    next_step, is_before_leap = _after(steps), _after(is_leap)
    # A trend can hide one year's distance from the rest, but not its leap up and back.
    is_spike = (side == 0) & is_leap & is_before_leap & (steps * next_step < 0)
    is_spike &= _before(side) + _after(side) != -2 * np.sign(steps)
    is_edge = (is_leap & ~_before(is_spike)) | (is_before_leap & ~_after(is_spike))
    run = np.cumsum(side != _before(side))
    is_cut_off = (side != 0) & np.isin(run, run[is_edge])
    return np.where(is_spike, (steps - next_step) / 2, distance * is_cut_off)


def _before(values: Any) -> Any:
    return np.pad(values[:-1], (1, 0))


def _after(values: Any) -> Any:
    return np.pad(values[1:], (0, 1))
