"""What each HL record of a DATRAS exchange file adds to its haul's catch."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

NUMBER, KILOGRAMS = "NumberInHaul", "KgInHaul"
# SpecVal for a record that is invalid, and for one that is not for use in products.
UNUSABLE_SPECIES = ("0", "9")
# Numbers at length are rounded before they are raised.
ROUNDING = 0.05


@dataclass(frozen=True, slots=True)
class LengthRecord:
    """One HL record of a haul and species. A number that is missing is None."""

    category: str
    # The sex and stage, which may each have their own total.
    part: tuple[str, ...] = ()
    validity: str = "1"
    measured: float | None = None
    factor: float | None = None
    total: float | None = None
    grams: float | None = None


def numbers_caught(lengths: Sequence[LengthRecord]) -> list[float | None]:
    """The number measured times its factor, or else its group's total once. None is unknown.

    >>> unmeasured = LengthRecord("2", total=7)
    >>> numbers_caught([LengthRecord("1", measured=2, factor=5), unmeasured, unmeasured])
    [10, 7, 0]
    """
    groups = defaultdict(list)
    for place, length in enumerate(lengths):
        groups[length.category, length.part].append(place)
    numbers: dict[int, float | None] = {}
    for places in groups.values():
        numbers |= zip(places, _group_numbers([lengths[place] for place in places]), strict=True)
    return [
        None if each.validity in UNUSABLE_SPECIES else numbers[place] for place, each in enumerate(lengths)
    ]


def _group_numbers(group: list[LengthRecord]) -> list[float | None]:
    measured = sum(each.measured or 0 for each in group)
    totals = {each.total for each in group if each.total is not None}
    total = totals.pop() if len(totals) == 1 else None
    if all(each.measured is not None and each.factor for each in group) and (measured or not total):
        return [(each.measured or 0) * (each.factor or 0) for each in group]
    if total is None:
        return [0 if each.measured == 0 else None for each in group]
    return [total, *[0] * (len(group) - 1)]


def stated_totals(lengths: Sequence[LengthRecord]) -> set[float]:
    """The haul's total by TotalNo, which may be given for each sex, each category or both."""
    by_part = {(each.category, each.part, each.total) for each in lengths}
    by_category = {(each.category, each.total) for each in lengths}
    by_sex = {(each.part, each.total) for each in lengths}
    if any(each.total is None for each in lengths):
        return set()
    return {sum(entry[-1] or 0 for entry in entries) for entries in (by_part, by_category, by_sex)}


def agrees(number: float, totals: set[float]) -> bool:
    return not totals or any(math.isclose(number, each, rel_tol=ROUNDING, abs_tol=1) for each in totals)


def kilograms_caught(lengths: Sequence[LengthRecord]) -> list[float | None]:
    """Each category's weight on its first row. Sexes that have the same weight were weighed together."""
    weighed = {(each.category, each.part) for each in lengths if each.grams is not None}
    seen = set()
    weights: list[float | None] = []
    for each in lengths:
        if each.validity in UNUSABLE_SPECIES or (each.category, each.part) not in weighed:
            weights.append(None)
        else:
            weights.append(0 if (each.category, each.grams) in seen else (each.grams or 0) / 1000)
            seen.add((each.category, each.grams))
    return weights
