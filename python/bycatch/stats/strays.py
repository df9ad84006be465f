"""Finds positions that lie apart from the rest, and the slip that would have put them there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats
from bycatch.stats.space.surface import EARTH_RADIUS, on_unit_sphere

# However small a fishery is, a vessel may go this far from it.
LEAST_GAP_KM = 100.0
# A group that no slip explains is another fishing ground, unless it has less than this share of the rows.
MOST_FAR_SHARE = 0.01

# The usual mistakes in a position. Each undoes itself, so it does not matter which of two tables has it.
SLIPS: dict[str, Callable[[Floats, Floats], tuple[Floats, Floats]]] = {
    "east_sign": lambda north, east: (north, -east),
    "swapped": lambda north, east: (east, north),
    "north_sign": lambda north, east: (-north, east),
    "both_signs": lambda north, east: (-north, -east),
}


@dataclass(frozen=True)
class Places:
    """Positions in degrees or in km, each standing for `weight` of its table's rows."""

    north: Floats
    east: Floats
    weight: Floats
    is_degrees: bool

    def __getitem__(self, kept: NDArray[np.bool_]) -> "Places":
        return Places(self.north[kept], self.east[kept], self.weight[kept], self.is_degrees)

    def points(self, slip: str | None = None) -> Floats:
        """In km, in three dimensions, so that the date line is no edge. Distances between them are chords."""
        north, east = SLIPS[slip](self.north, self.east) if slip else (self.north, self.east)
        if not self.is_degrees:
            return np.column_stack([east, north, np.zeros_like(north)])
        unit = on_unit_sphere(np.radians(north), np.radians(east))
        # A latitude past a pole is near nothing.
        return unit * np.where(np.abs(north) > 90, 100, 1)[:, None] * EARTH_RADIUS

    @property
    def spread(self) -> float:
        """The median distance of a row from the middle, which stray rows hardly move."""
        points = self.points()
        middle = [_median(column, self.weight) for column in points.T]
        return _median(np.linalg.norm(points - middle, axis=1), self.weight)

    @property
    def gap(self) -> float:
        """How far from all others a position must be to stray."""
        return max(LEAST_GAP_KM, self.spread)


def _median(values: Floats, weight: Floats) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2)])


def distances(points: Floats, others: Floats, most: float) -> Floats:
    """From each point to the nearest of the others, or infinity if that is further than `most`."""
    return np.asarray(KDTree(others).query(points, distance_upper_bound=most)[0], dtype=float)


def groups(points: Floats, gap: float) -> NDArray[np.intp]:
    """Single-linkage clusters that part at about `gap`. Points are first merged in small cubes."""
    cubes, cube = np.unique(np.round(points / (gap / 8)), axis=0, return_inverse=True)
    pairs = KDTree(cubes).query_pairs(8, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(len(cubes), len(cubes)))
    return np.asarray(connected_components(links, directed=False)[1][cube.ravel()], dtype=np.intp)


def strays(places: Places, rows: Floats, table: NDArray[np.intp]) -> NDArray[np.str_]:
    """For each place, the slip that would bring its group into the largest, or `far`, or an empty text."""
    points, gap = places.points(), places.gap
    group = groups(points, gap)
    shares = np.bincount(group, places.weight) / places.weight.sum()
    is_main = group == shares.argmax()
    counts = np.bincount(group, rows)
    is_small = (shares < MOST_FAR_SHARE) | ((counts <= 2) & (counts.sum() >= 50))
    verdicts = np.where(is_small, "far", "").astype("U10")
    # Two tables seldom make one slip, so a large group that both have is real.
    tables = np.bincount(np.unique(np.column_stack([group, table]), axis=0)[:, 0])
    nearest = np.full(len(shares), gap / 2)
    for slip in SLIPS:
        away = distances(places[~is_main].points(slip), points[is_main], gap)
        mean = np.bincount(group[~is_main], np.minimum(away, gap) * rows[~is_main], len(shares)) / counts
        is_better = (mean < nearest) & (is_small | (tables == 1))
        verdicts[is_better], nearest[is_better] = slip, mean[is_better]
    return np.where(is_main, "", verdicts[group])


def overlap(one: Places, other: Places, slip: str | None = None) -> float:
    """The larger of each table's share of rows that are near the other's, once `one` has the slip undone."""
    own, others = one.points(slip), other.points()
    reach = max(LEAST_GAP_KM, min(one.spread, other.spread) / 5, _spacing(one), _spacing(other))
    return max(
        float(np.average(np.isfinite(distances(points, rest, reach)), weights=weight))
        for points, rest, weight in ((own, others, one.weight), (others, own, other.weight))
    )


def _spacing(places: Places) -> float:
    """A haul may be this far from the centre of its logbook's square, up to one of 10°."""
    points = places.points()
    return min(float(np.median(KDTree(points).query(points, k=2)[0][:, 1])), 1000)


def mismatch(one: Places, other: Places) -> str | None:
    """The slip that parts two tables, or `apart` if they do not meet and none explains it."""
    as_given = overlap(one, other)
    if as_given >= 0.9:
        return None
    mended = {slip: overlap(one, other, slip) for slip in SLIPS}
    # In a fishery on both sides of zero, no change of sign undoes the loss of them all.
    for slip, axis in (("north_sign", "north"), ("east_sign", "east")):
        if sum(bool(getattr(each, axis).min() < 0) for each in (one, other)) == 1:
            unsigned = [replace(each, **{axis: np.abs(getattr(each, axis))}) for each in (one, other)]
            mended[slip] = max(mended[slip], overlap(unsigned[0], unsigned[1]))
    best = max(mended, key=mended.__getitem__)
    if mended[best] >= 0.99 or mended[best] >= max(0.75, 2 * as_given):
        return best
    return "apart" if as_given < 0.05 else None
