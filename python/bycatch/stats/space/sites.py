"""The distinct places at which an analysis has hauls, logbook rows or grid cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.space.surface import Globe, Plane, Surface

# More sites are rounded to a lattice, with at least eight sites to each node of the finest chosen mesh.
MOST_SITES = 20_000
FINEST_SHARE = 1e-4


@dataclass(frozen=True)
class Sites:
    surface: Surface
    points: Floats

    def extent(self, which: Integers | slice = slice(None)) -> float:
        """The width of a disc with the same median distance from its middle, which no stray site moves."""
        points = self.points[which if isinstance(which, slice) else np.unique(which)]
        return float(np.sqrt(8) * np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)))

    def spacing_for(self, count: int, which: Integers | slice = slice(None)) -> float:
        """The spacing of a lattice on which these sites round to about this many nodes, and no more."""
        points = self.points[which]
        return spacing_for(count, self.extent(which), lambda h: len(self.surface.rounded(points, h)[0]))

    def distances_to(self, which: Integers) -> Floats:
        """Each site's straight distance from the nearest of these."""
        return KDTree(self.points[np.unique(which)]).query(self.points)[0]


def spacing_for(count: int, extent: float, nodes_at: Callable[[float], int]) -> float:
    """The finest spacing with at most this many nodes, to about 4%, by bisection."""
    fine, coarse = FINEST_SHARE * extent, 4 * extent
    for _ in range(8):
        middle = np.sqrt(fine * coarse)
        fine, coarse = (middle, coarse) if nodes_at(middle) > count else (fine, middle)
    return float(coarse)


def find_sites(
    north: Floats, east: Floats, *, is_degrees: bool, most: int = MOST_SITES, coarsest: float = np.inf
) -> tuple[Sites, Integers]:
    """The sites, and that of each position. No position is rounded on a lattice wider than `coarsest`."""
    place, distinct = pd.factorize(north + 1j * east, sort=True)
    surface = (Globe if is_degrees else Plane)(distinct.real, distinct.imag)
    sites = Sites(surface, surface.points(distinct.real, distinct.imag))
    if len(distinct) <= most:
        return sites, place
    sample = slice(None, None, len(distinct) // (10 * MOST_SITES) + 1)
    spacing = min(sites.spacing_for(most, sample), max(coarsest, FINEST_SHARE * sites.extent(sample)))
    points, node = surface.rounded(sites.points, spacing)
    return Sites(surface, points), node[place]
