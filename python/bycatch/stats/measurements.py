"""Finds codes among measurements, and the change of unit that parts two sets of them."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bycatch.stats.arrays import Floats

_NINES = re.compile(r"-9|-?(99+(\.9+)?|9\.99+|888+(\.8+)?)")
# Among fewer distinct values, as on a scale of sea states, gaps and piles are usual.
FEWEST_VALUES = 10
# Neighbours are compared only if at least so many pairs of them have this rank correlation.
FEWEST_PAIRS, LEAST_CORRELATION = 20, 0.5
MOST_CELSIUS = 50


def is_code(value: float) -> bool:
    """Whether it is written as 'not measured' often is."""
    return value in (0, -1) or bool(_NINES.fullmatch(f"{value:.10g}"))


def far_values(values: Floats) -> Floats:
    """The distinct values that lie far from all others, however many rows have them."""
    distinct, counts = np.unique(values, return_counts=True)
    # A code ends at its third decimal, which spares most values the pattern.
    codes = np.array(
        [at for at in np.flatnonzero(distinct == distinct.round(3)) if is_code(distinct[at])], int
    )
    rest, rest_counts = np.delete(distinct, codes), np.delete(counts, codes)
    if len(rest) < 3:
        return np.array([])
    far = [*_beyond_a_gap(rest, rest_counts), *-_beyond_a_gap(-rest[::-1], rest_counts[::-1])]
    kept = ~np.isin(rest, far)
    far += [
        distinct[at] for at in codes if _stands_out(distinct[at], counts[at], rest[kept], rest_counts[kept])
    ]
    return np.sort(far)


def _beyond_a_gap(distinct: Floats, counts: NDArray[np.intp]) -> Floats:
    """The few highest values, if a gap wider than the range of all others parts them from those."""
    for first in range(max(FEWEST_VALUES, len(distinct) - max(3, len(distinct) // 50)), len(distinct)):
        low, high, value = distinct[0], distinct[first - 1], distinct[first]
        is_pile = counts[first] >= max(5, 3 * counts[first - FEWEST_VALUES : first].max())
        # Skewed values have wide gaps in their tail, but their logarithms do not.
        least = distinct[distinct > 0][0] if low >= 0 else 0
        is_tail = least > 0 and np.log(value / high) < np.log(high / least) / 2
        if value - high > (1 if is_pile else 3) * (high - low) and (is_pile or not is_tail):
            return distinct[first:]
    return np.array([])


def _stands_out(code: float, count: int, rest: Floats, counts: NDArray[np.intp]) -> bool:
    gap, spread = max(rest[0] - code, code - rest[-1]), rest[-1] - rest[0]
    nearest = np.argsort(abs(rest - code))[:FEWEST_VALUES]
    if code not in (0, -1):
        is_pile = count >= max(5, counts.sum() / 100, 5 * counts[nearest].max())
        return bool(gap > spread / 2 or (is_pile and len(rest) >= FEWEST_VALUES))
    if len(rest) < FEWEST_VALUES:
        return False
    if gap < 0:
        return bool(count >= max(10, 3 * counts.max()))
    # None at all is a true value of many things, such as ice cover. Then many other values are close to it.
    sizes = abs(np.repeat(rest, counts))
    is_rare_nearby = np.mean(sizes < np.median(sizes) / 5) < 0.07
    return bool(gap > spread or (is_rare_nearby and count >= max(3, 3 * counts[nearest[0]])))


class Conversion(NamedTuple):
    """value × scale + offset turns the first unit into the second."""

    scale: float
    offset: float = 0
    units: tuple[str, str] | None = None
    # An unclear conversion is only the best of those tried, and the values may differ for another reason.
    is_clear: bool = True

    @property
    def inverse(self) -> "Conversion":
        units = self.units and (self.units[1], self.units[0])
        return Conversion(1 / self.scale, -self.offset / self.scale, units, self.is_clear)


_LENGTHS = [
    Conversion(1.8288, 0, ("fathoms", "metres")),
    Conversion(0.3048, 0, ("feet", "metres")),
    Conversion(6, 0, ("fathoms", "feet")),
]
_OTHERS = [
    Conversion(1.8, 32, ("degrees Celsius", "degrees Fahrenheit")),
    Conversion(1, 273.15, ("degrees Celsius", "kelvin")),
    Conversion(60, 0, ("hours", "minutes")),
    *(Conversion(10**power) for power in (1, 2, 3)),
]
_NEGATIVE = [each._replace(scale=-each.scale) for each in _LENGTHS]
CONVERSIONS = [
    Conversion(-1),
    *(way for each in _LENGTHS + _OTHERS + _NEGATIVE for way in (each, each.inverse)),
]


class SortedSample(NamedTuple):
    values: Floats
    # How many independent values they are worth.
    size: float


def distance(one: Floats, other: Floats) -> float:
    """The Kolmogorov–Smirnov distance between ordered values, at 200 quantiles of each."""
    at = np.concatenate([each[:: len(each) // 200 + 1] for each in (one, other)])
    shares = [np.searchsorted(each, at, side="right") / len(each) for each in (one, other)]
    return float(abs(shares[0] - shares[1]).max())


def _converted(values: Floats, by: Conversion) -> Floats:
    return (values * by.scale + by.offset)[:: 1 if by.scale > 0 else -1]


def _possible(one: Floats, other: Floats) -> list[Conversion]:
    """The conversions to try. Large values are no temperatures, though 1.8 passes for a fathom's 1.83."""
    is_heat = min(abs(np.median(one)), abs(np.median(other))) < MOST_CELSIUS
    return [each for each in CONVERSIONS if is_heat or not each.offset]


def _outside(part: Floats, whole: Floats) -> float:
    return float(np.mean((part < whole[0]) | (part > whole[-1])))


def conversion_between(part: SortedSample, whole: SortedSample, tests: int = 1) -> Conversion | None:
    """The change of unit that would make `part` a sample of `whole`, if it is clearly none as it stands.

    A sample that favours one end keeps inside the whole's range and changes its shape. So a conversion must
    either leave no more than chance between them, or bring back values that lie outside that range.
    """
    error = np.sqrt(1 / part.size + 1 / whole.size)
    before = distance(part.values, whole.values)
    # The Kolmogorov distribution's tail, at 0.1% over all tests.
    if before < max(0.2, error * np.sqrt(np.log(2 * tests / 0.001) / 2)):
        return None
    outside = _outside(part.values, whole.values)
    fitting, alike = {}, []
    for each in _possible(part.values, whole.values):
        mended = _converted(part.values, each)
        after, left = distance(mended, whole.values), _outside(mended, whole.values)
        is_same = after < min(before / 2.5, 0.03 + 1.36 * error) and left <= outside + 0.02
        # Inside the range only the shape is left to go by, and a favoured sample has thin tails.
        if outside < 0.01:
            tails = _outside(mended, np.quantile(whole.values, [0.1, 0.9]))
            expected = _outside(_converted(whole.values, each.inverse), whole.values) * part.size
            is_same = is_same and tails > 0.16 and (outside > 0 or expected < 3)
        if is_same:
            alike.append(each)
        if is_same or (outside >= 0.1 and left <= outside / 2 and after < 0.6 * before):
            fitting[each] = after
    if not fitting:
        return None
    best, *rivals = sorted(fitting, key=fitting.__getitem__)
    # Hauls that favour one end come close under a wrong unit, but they do not change the sign.
    is_close = best in alike or best == Conversion(-1)
    return best._replace(is_clear=is_close and all(fitting[each] > 1.5 * fitting[best] for each in rivals))


def are_related(own: Floats, near: Floats) -> bool:
    """Whether values follow those of their nearest neighbours in another table, in whatever unit."""
    if len(own) < FEWEST_PAIRS or min(len(np.unique(each)) for each in (own, near)) < FEWEST_VALUES:
        return False
    ranks = [np.searchsorted(np.sort(each), each) for each in (own, near)]
    return bool(abs(np.corrcoef(ranks[0], ranks[1])[0, 1]) >= max(LEAST_CORRELATION, 3 / np.sqrt(len(own))))


def conversion_of_pairs(own: Floats, near: Floats) -> Conversion | None:
    """The change of unit that takes each value to its neighbour's, if most lie well to one side of it.

    Where the hauls were made does not matter to this, as it does to a comparison of distributions.
    """
    gaps, spread = near - own, np.ptp(np.quantile(near, [0.25, 0.75]))
    one_sided, bias = max(np.mean(gaps > 0), np.mean(gaps < 0)), abs(np.median(gaps))
    if one_sided < max(0.8, 0.5 + 2 / np.sqrt(len(own))):
        return None
    left = {each: near - (own * each.scale + each.offset) for each in _possible(own, near)}
    best = min(left, key=lambda each: np.median(abs(left[each])))
    error, bias_left = np.median(abs(left[best])), abs(np.median(left[best]))
    if error < 0.7 * np.median(abs(gaps)) and bias_left < bias / 2:
        return best._replace(is_clear=bool(bias_left < min(bias / 4, 0.15 * spread)))
    return best._replace(is_clear=False) if one_sided > 0.95 and bias > spread else None


def _is_step(one: Floats, other: Floats, by: Conversion) -> bool:
    before = distance(one, other)
    return before >= 0.2 and distance(_converted(one, by), other) < 0.6 * before


def pooled(samples: list[SortedSample]) -> SortedSample:
    return SortedSample(
        np.sort(np.concatenate([each.values for each in samples])), sum(each.size for each in samples)
    )


def odd_parts(parts: list[SortedSample]) -> dict[int, Conversion]:
    """The parts of one table, such as its years, that a conversion would bring to the unit of the most.

    They are in order of time. A unit changes at one step, which a drift to deeper water does not.
    """
    # Something measured once a year differs between years by any ratio.
    judged = [at for at, part in enumerate(parts) if len(np.unique(part.values)) >= FEWEST_VALUES]
    if len(judged) < 2:
        return {}
    steps = [way for pair in pairwise(judged) for way in (pair, pair[::-1])]
    judged.sort(key=lambda at: float(np.median(parts[at].values)))
    sizes = np.cumsum([parts[at].size for at in judged])
    middle = parts[judged[np.searchsorted(sizes, sizes[-1] / 2)]]
    usual = pooled([parts[at] for at in judged if not conversion_between(parts[at], middle)])
    found = {at: conversion_between(parts[at], usual, len(judged)) for at in judged}
    groups: dict[Conversion, list[int]] = {}
    for at, conversion in sorted(found.items()):
        if conversion:
            groups.setdefault(conversion._replace(is_clear=False), []).append(at)
    odd: dict[int, Conversion] = {}
    for conversion, group in groups.items():
        if any(_is_step(parts[one].values, parts[other].values, conversion) for one, other in steps):
            clear = conversion._replace(is_clear=True)
            together = conversion_between(pooled([parts[at] for at in group]), usual)
            odd |= dict.fromkeys(group, clear if together == clear else conversion)
    return odd
