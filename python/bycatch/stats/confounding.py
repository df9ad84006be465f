"""Finds the years that a variable divides, so that its effect cannot be told from a change between them.

Two sets of years with n and m hauls in a level can be compared within it with the weight nm/(n + m), as in
Mantel and Haenszel's estimator. The sum over levels, as a share of that weight for all of their hauls, is the
part of the comparison that the hauls support. The rest is a model's assumption: that a dropped term does
nothing, or that a random effect, smooth or field has the mean of its prior.

The measure uses no fit, since a fit gives a confounded effect to the years and then reports it as nil.
"""

from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by

# Years are linked if this share of their comparison lies within levels: a variance inflation factor of 5.
LEAST_SHARE = 0.2
# So many hauls with catch are enough to calibrate two levels, however large the years are.
ENOUGH_CATCHES = 20
# Covariates and positions are cut into at most this many bands or blocks, of about this many values each.
MOST_BANDS, FEWEST_BANDS, VALUES_A_BAND = 100, 8, 6
# With fewer degrees of freedom within the sets of years, nothing shows how much levels differ.
FEWEST_DF = 3
BY_CHANCE = 0.001
# A set with this share of the years is sound by itself, and only the others are in doubt.
MAIN_SHARE = 2 / 3
# A level is foreign to a set of years, or hardly observed in it, if that has under this share of its hauls.
FOREIGN_SHARE = 0.1
# With fewer levels than this a year, a change in their kind is easily overlooked.
FEW_LEVELS = 10

Kind = Literal["factor", "covariate", "place"]


@dataclass(frozen=True)
class Division:
    """Sets of years that cannot be compared. `sets` has each year's, or -1, and set 0 has the most years."""

    sets: Integers
    # A row a set and a column a level.
    hauls: Floats

    @property
    def in_doubt(self) -> Mask:
        has_main = (self.sets == 0).sum() >= MAIN_SHARE * (self.sets >= 0).sum()
        return self.sets >= has_main

    def is_foreign(self, year: Integers, level: Integers) -> Mask:
        """Whether each row is in a level that was observed, but hardly in the set of its year."""
        is_foreign = self.hauls < FOREIGN_SHARE * self.hauls.sum(axis=0)
        is_foreign &= self.hauls < self.hauls.max(axis=0)
        return is_foreign[self.sets[year], level] & (self.sets[year] >= 0)


def band_count(distinct_values: int) -> int:
    return int(np.clip(distinct_values // VALUES_A_BAND, FEWEST_BANDS, MOST_BANDS))


def band_edges(values: Floats, hauls: Floats, count: int) -> Floats:
    """The edges between bands of about equal numbers of hauls. Equal values stay together."""
    distinct, place = np.unique(values, return_inverse=True)
    share = sum_by(place, hauls) / hauls.sum()
    last = np.flatnonzero(np.diff(np.floor(count * (np.cumsum(share) - share / 2))))
    return (distinct[last] + distinct[last + 1]) / 2


def divide(
    year: Integers,
    level: Integers,
    hauls: Floats,
    positives: Floats,
    shape: tuple[int, int],
    kind: Kind = "factor",
    unit: Integers | None = None,
) -> Division | None:
    """How a variable divides the years, or None if it does not.

    Parameters
    ----------
    year, level : array of int
        Each row's codes. A covariate's levels are bands, and those of positions are blocks.
    hauls, positives : array
        Each row's hauls, and those with catch.
    shape : tuple
        The numbers of years and levels.
    kind : str
    unit : array of int, optional
        Rows of one year, level and unit were sampled together. By default all of a year and level were.

    Examples
    --------
    A second ship takes over in the third of four years. One haul of the first ship does not link them:

    >>> year, ship = np.array([0, 1, 2, 2, 3]), np.array([0, 0, 0, 1, 1])
    >>> hauls = np.array([80.0, 80, 1, 79, 80])
    >>> divide(year, ship, hauls, hauls, (4, 2)).sets
    array([0, 0, 1, 1])
    """
    if not positives.any():
        return None
    cell = year * shape[1] + level

    def table(cells: Integers, weights: Floats) -> Floats:
        return sum_by(cells, weights, shape[0] * shape[1]).reshape(shape)

    counts = table(cell, hauls)
    seen = np.flatnonzero(counts.any(axis=1))
    # A level where the species is absent links nothing. Each level has one catch at the overall rate added.
    chance = (sum_by(level, positives, shape[1]) + 1) / (counts.sum(axis=0) + hauls.sum() / positives.sum())
    linked = _linked_sets(counts[seen] * chance, kind)
    if len(linked) == 1:
        return None
    distinct = np.unique(cell) if unit is None else np.unique([cell, unit], axis=1)[0]
    units = table(distinct, np.ones(len(distinct)))
    apart = _apart([seen[own] for own in linked], units)
    if len(apart) < 2:
        return None
    sets = np.full(shape[0], -1)
    for number, own in enumerate(sorted(apart, key=lambda own: (-len(own), own.min()))):
        sets[own] = number
    return Division(sets, np.array([counts[sets == number].sum(axis=0) for number in range(len(apart))]))


def is_never_repeated(year: Integers, level: Integers, hauls: Floats) -> bool:
    """Whether each year has a few levels of its own, so that only an assumption links the years."""
    years, levels = np.unique([year, level], axis=1)
    is_shared = np.bincount(levels)[level] > 1
    by_year = np.unique(years, return_counts=True)[1]
    is_few = len(by_year) > 1 and np.median(by_year) < FEW_LEVELS
    return bool(is_few and hauls @ is_shared < FOREIGN_SHARE * hauls.sum())


def _weight(first: Floats, second: Floats) -> Floats:
    total = first + second
    return first * second / np.where(total > 0, total, 1)


def _typical_link(catches: Floats, kind: Kind) -> float:
    """The weight that links two like years. Where many levels come and go, it is a year's usual link."""
    alike = float(np.median(catches.sum(axis=1))) / 2
    if kind != "factor" or np.median((catches > 0).sum(axis=1)) <= FEWEST_DF:
        return alike
    best = [
        np.delete(_weight(own, catches).sum(axis=1), year).max(initial=0) for year, own in enumerate(catches)
    ]
    return min(alike, float(np.median(best))) or alike


def _linked_sets(catches: Floats, kind: Kind) -> list[list[int]]:
    """Pools the two sets of years that are best linked, until none are linked.

    A chain of overlaps calibrates a long series, so pools need no stronger link than two typical years do.
    That does not hold for places: the blocks on the border of two regions would link them in time.
    """
    sets, pools = [[year] for year in range(len(catches))], catches.copy()
    typical = LEAST_SHARE * _typical_link(catches, kind)
    most_needed = {"factor": min(typical, ENOUGH_CATCHES), "covariate": typical, "place": np.inf}[kind]

    def links(own: int) -> Floats:
        sizes = pools.sum(axis=1)
        needed = np.minimum(LEAST_SHARE * _weight(sizes[own], sizes), most_needed)
        shared = _weight(pools[own], pools).sum(axis=1) * (np.arange(len(pools)) != own)
        return shared / np.where(needed > 0, needed, 1)

    strength = np.array([links(own) for own in range(len(pools))])
    while strength.max() >= 1:
        kept, merged = divmod(int(strength.argmax()), len(pools))
        sets[kept], sets[merged] = sets[kept] + sets[merged], []
        pools[kept], pools[merged] = pools[kept] + pools[merged], 0
        for own in (kept, merged):
            strength[own] = strength[:, own] = links(own)
    return [own for own in sets if own]


def _apart(linked: list[Integers], units: Floats) -> list[Integers]:
    """The sets that are apart by design, and the rest as one.

    Trips, or a few vessels drawn from many, differ between years by chance, which intervals allow for. A set
    is apart by design if it shares far fewer levels with the rest than it would by chance.
    """
    by_set = np.array([units[own].sum(axis=0) for own in linked])
    by_level, total, sizes = by_set.sum(axis=0), by_set.sum(), by_set.sum(axis=1)
    if (by_level > 0).sum() - len(linked) < FEWEST_DF:
        return linked
    shared = (by_set * (by_level - by_set)).sum(axis=1)
    expected = by_level @ (by_level - 1) * sizes * (total - sizes) / (total * (total - 1))
    # Any of the years might have been the odd one.
    is_apart = (shared < expected / 2) & (special.pdtr(shared, expected) < BY_CHANCE / sum(map(len, linked)))
    rest = list(compress(linked, ~is_apart))
    return [*compress(linked, is_apart), *([np.concatenate(rest)] if rest else [])]
