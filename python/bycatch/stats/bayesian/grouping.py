"""Groups hauls in a canonical order, so that the same hauls always give the same arrays.

A chain magnifies any difference in its input, so results repeat only if they depend on neither the order of
rows nor the last digits of a floating-point sum.
"""

from typing import NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.bayesian.model import HaulGroups

# About ten significant digits.
KEPT_BITS = 33


class HaulRows(NamedTuple):
    """`hauls` hauls in this cell had this effort, and each caught `catch`."""

    cells: Integers
    effort: Floats
    catch: Floats
    hauls: Floats


def drop_last_digits(values: Floats) -> Floats:
    """Drop the digits that depend on the order of a sum. In binary, decimal inputs seldom land on a tie."""
    fractions, exponents = np.frexp(np.asarray(values, dtype=float))
    return np.ldexp(np.rint(np.ldexp(fractions, KEPT_BITS)), exponents - KEPT_BITS)


def group_hauls(every: HaulRows, caught: HaulRows) -> tuple[Integers, HaulGroups]:
    """The cells that have hauls, and their groups.

    `every` lists all the hauls, and its catches are not read. `caught` lists again those of them that
    caught something, and may list others.
    """
    keys = np.vstack(
        [np.column_stack([rows.cells, drop_last_digits(rows.effort)]) for rows in (every, caught)]
    )
    groups, group_of_row = _distinct(keys)
    cells, cell = _distinct(groups[:, :-1])
    hauls = sum_by(group_of_row[: len(every.hauls)], every.hauls, len(groups))

    positive = caught.catch > 0
    catches, which = _distinct(np.column_stack([group_of_row[len(every.hauls) :], caught.catch])[positive])
    catch_groups = catches[:, 0].astype(int)
    catch_hauls = sum_by(which, caught.hauls[positive], len(catches))
    if (sum_by(catch_groups, catch_hauls, len(groups)) > hauls).any() or not hauls.all():
        raise ValueError("some of the hauls that have a catch are not among the hauls")
    grouped = HaulGroups(cell, groups[:, -1].copy(), hauls, catch_groups, catches[:, 1].copy(), catch_hauls)
    return cells.astype(int), grouped


def _distinct(rows: Floats) -> tuple[Floats, Integers]:
    """`np.unique` along the first axis with its inverse, several times faster."""
    order = np.lexsort(rows.T[::-1])
    ordered = rows[order]
    is_first = np.ones(len(rows), dtype=bool)
    is_first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    inverse = np.empty(len(rows), dtype=int)
    inverse[order] = np.cumsum(is_first) - 1
    return ordered[is_first], inverse


# Its name in earlier releases.
Rows = HaulRows
