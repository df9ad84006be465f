"""Infers the areas of a grid's cells from their centres, and tests whether the grid covers the hauls."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats
from bycatch.stats.strays import SLIPS, Places

NEIGHBOURS = 12
FEWEST_CELLS, FEWEST_HAULS = 9, 20
# The share of one table that must lie within the other.
LEAST_INSIDE = 0.8


def lattice_areas(cells: Places) -> Floats | None:
    """Each cell's km²: the parallelogram to its nearest neighbour and the nearest that is off that line.

    That holds for squares, rectangles and hexagons at any angle. It is NaN for a cell unlike its neighbours,
    and None for centres that are no lattice.
    """
    if len(cells.north) < FEWEST_CELLS:
        return None
    points = cells.points()
    lengths, nearest = KDTree(points).query(points, k=range(2, min(NEIGHBOURS + 1, len(points)) + 1))
    steps = points[nearest] - points[:, None]
    areas = np.linalg.norm(np.cross(steps[:, :1], steps), axis=2)
    is_across = areas > lengths[:, :1] * lengths / 2
    own = np.where(is_across.any(axis=1), areas[np.arange(len(points)), is_across.argmax(axis=1)], np.nan)
    # In a lattice, most of a cell's neighbours have about its own area.
    is_regular = (abs(own[nearest[:, :4]] / own[:, None] - 1) < 0.1).sum(axis=1) >= 3
    return np.where(is_regular, own, np.nan) if is_regular.mean() > 0.5 else None


class Misplacement(NamedTuple):
    # One of `SLIPS`, or `apart`.
    slip: str
    share_inside: float


def misplacement(grid: Places, hauls: Places) -> Misplacement | None:
    """A grid may cover more than the hauls, or part of them. It is misplaced if neither holds the other."""
    if len(grid.north) < FEWEST_CELLS or len(hauls.north) < FEWEST_HAULS:
        return None
    cells, hauled = grid.points(), hauls.points()
    reach = _reach(cells)

    def inside(points: Floats) -> float:
        return float(np.average(KDTree(points).query(hauled)[0] <= reach, weights=hauls.weight))

    share = inside(cells)
    if share >= LEAST_INSIDE:
        return None
    mended = {slip: inside(grid.points(slip)) for slip in SLIPS}
    best = max(mended, key=mended.__getitem__)
    if mended[best] >= 0.95:
        return Misplacement(best, share)
    among_hauls = np.mean(KDTree(hauled).query(cells)[0] <= max(reach, 1.5 * _reach(hauled)))
    return None if among_hauls >= LEAST_INSIDE and share >= 0.02 else Misplacement("apart", share)


def _reach(points: Floats) -> float:
    """The usual distance to the fourth neighbour, which spans a cell even if it is long and thin."""
    return float(np.median(KDTree(points).query(points, k=[5])[0]))
