"""Where in a square its effort lies, when a logbook or a grid gives only the square."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats, Integers, Mask

# Every part at sea keeps some effort, so that an even spread can be compared with the one that is used.
MOST_CLUSTERING = 0.99


@dataclass(frozen=True)
class Squares:
    """Centres and sides in degrees. Each is cut into `cuts` by `cuts` parts, numbered from the south-west."""

    north: Floats
    east: Floats
    height: Floats
    width: Floats
    cuts: int

    def parts(self) -> tuple[Floats, Floats]:
        """North and east of the parts' centres, one row a square.

        >>> Squares(*np.array([[1.0], [180], [2], [4]]), cuts=2).parts()
        (array([[0.5, 0.5, 1.5, 1.5]]), array([[ 179., -179.,  179., -179.]]))
        """
        up, across = (np.indices((self.cuts, self.cuts)).reshape(2, -1) + 0.5) / self.cuts - 0.5
        east = self.east[:, None] + self.width[:, None] * across
        return self.north[:, None] + self.height[:, None] * up, _wrapped(east)

    def holding(self, north: Floats, east: Floats) -> tuple[Integers, Integers]:
        """Each position's square, or -1, and its part of it. Of two squares, the smaller is used."""
        square = np.full(len(north), -1)
        for height, width in np.unique([self.height, self.width], axis=1).T[::-1]:
            own = np.flatnonzero((self.height == height) & (self.width == width))
            centres = np.column_stack([self.north[own] / height, self.east[own] % 360 / width])
            # The nudge gives a position on an edge to the square that starts there.
            points = np.column_stack([north / height, east / width]) + 1e-9
            distance, nearest = KDTree(centres, boxsize=[0, 360 / width]).query(points, p=np.inf)
            square = np.where(distance <= 0.5 + 1e-8, own[nearest], square)
        up, across = (
            np.clip((share + 0.5 + 1e-9) * self.cuts, 0, self.cuts - 1).astype(np.int64)
            for share in (
                (north - self.north[square]) / self.height[square],
                _wrapped(east - self.east[square]) / self.width[square],
            )
        )
        return square, up * self.cuts + across


def _wrapped(east: Floats) -> Floats:
    return (east + 180) % 360 - 180


def fishable(is_sea: Mask, seen: Floats) -> Mask:
    """The parts at sea, and any others that have hauls. `seen` counts those, one row a square.

    Land counts only if the hauls avoid it, which they do not on a lake. A square with no sea is kept whole.
    """
    if seen[~is_sea].sum() >= seen.sum(axis=1) @ (~is_sea).mean(axis=1) / 2 > 0:
        return np.ones_like(is_sea)
    is_open = is_sea | (seen > 0)
    return is_open | ~is_open.any(axis=1, keepdims=True)


def effort_shares(even: Floats, seen: Floats) -> Floats:
    """Each part's share of its square's effort: `even`, moved towards the share of the trips `seen` there.

    This is the posterior mean of a Dirichlet-multinomial, whose correlation comes from Pearson's χ² by the
    method of moments. Trips that are scattered as chance would have them leave the shares even.

    >>> effort_shares(np.full((2, 2), 0.5), np.array([[11.0, 9], [0, 0]]))
    array([[0.5, 0.5],
           [0.5, 0.5]])
    >>> effort_shares(np.full((1, 2), 0.5), np.array([[18.0, 2]])).round(3)
    array([[0.888, 0.112]])
    """
    trips = seen.sum(axis=1, keepdims=True)
    expected = trips * even
    chi_square = ((seen - expected)[expected > 0] ** 2 / expected[expected > 0]).sum()
    degrees_of_freedom = ((even > 0).sum(axis=1, keepdims=True) - 1) * (trips > 0)
    most = (degrees_of_freedom * (trips - 1)).sum()
    excess = chi_square - degrees_of_freedom.sum()
    correlation = np.clip(excess / most, 0, MOST_CLUSTERING) if most > 0.5 else 0
    return (correlation * seen + (1 - correlation) * even) / (correlation * trips + 1 - correlation)
