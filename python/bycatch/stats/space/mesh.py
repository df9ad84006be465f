"""A mesh of triangles that is finest at the hauls and coarsest around the sites, with its finite elements."""

from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree, QhullError

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.latent.cholesky import CholeskyFactor, Pattern
from bycatch.stats.space.sites import Sites
from bycatch.stats.space.surface import EARTH_RADIUS, Surface

_STEPS = np.array([step for step in product((-1, 0, 1), repeat=3) if sum(map(abs, step)) % 2])
DIRECTIONS = np.vstack([np.zeros(3), _STEPS / np.linalg.norm(_STEPS, axis=1, keepdims=True)])
# A triangle whose sides' product is this many times its area times the widest spacing is a sliver between two
# parts of the rim. Its circumradius is then over one and a half spacings.
SLIVER = 6
# Where there are no hauls, nodes only carry the variance, for which this share of the range is near enough.
WIDEST_GAP = 1 / 3
# With its rings. Far-flung sites and a fine cutoff give each site many rings of its own.
MOST_NODES = 100_000


class NoMesh(ValueError):
    """Its text says why the sites cannot be triangulated."""


def _thinned(surface: Surface, points: Floats, cutoff: float) -> Floats:
    """The points, less each that is within the cutoff of one that was kept before it."""
    if not len(points):
        return points
    # One point for each cell of a finer lattice keeps the lists of neighbours short.
    points = points[np.sort(np.unique(surface.rounded(points, cutoff / 3)[1], return_index=True)[1])]
    is_free, kept = np.ones(len(points), bool), []
    for place, neighbours in enumerate(KDTree(points).query_ball_point(points, cutoff, return_sorted=False)):
        if is_free[place]:
            kept.append(place)
            is_free[neighbours] = False
    return points[kept]


def inner_nodes(sites: Sites, observed: Integers, cutoff: float, guessed_range: float) -> Floats:
    """Nodes at observed sites, as in sdmTMB, and then at other sites that would be left far from any."""
    nodes, gap = (
        _thinned(sites.surface, sites.points[np.unique(observed)], cutoff),
        _gap(cutoff, guessed_range),
    )
    is_far = KDTree(nodes).query(sites.points, distance_upper_bound=gap)[0] >= gap
    return np.vstack([nodes, _thinned(sites.surface, sites.points[is_far], gap)])


def _gap(cutoff: float, guessed_range: float) -> float:
    return float(np.clip(WIDEST_GAP * guessed_range, cutoff, 2 * cutoff))


class Mesh:
    """The nodes, triangles and finite elements on which a field is approximated.

    Parameters
    ----------
    sites : Sites
    observed : array
        The sites that have hauls.
    cutoff : float
        The least distance between nodes, in km.
    guessed_range : float
        A guess at the range. The mesh goes this far beyond the sites, since a field's variance is doubled at
        the boundary.
    """

    def __init__(self, sites: Sites, observed: Integers, cutoff: float, guessed_range: float) -> None:
        self.sites, self.cutoff, surface = sites, cutoff, sites.surface
        nodes, widest, reached = (
            inner_nodes(sites, observed, cutoff, guessed_range),
            _gap(cutoff, guessed_range),
            0.0,
        )
        while not reached or (reached < guessed_range and widest < EARTH_RADIUS / 3):
            widest *= 2
            ring = surface.rounded((nodes[:, None] + widest * DIRECTIONS).reshape(-1, 3), widest)[0]
            nodes = np.vstack([nodes, ring[KDTree(nodes).query(ring)[0] > 0.6 * widest]])
            reached += widest
            if len(nodes) > MOST_NODES:
                raise NoMesh(f"it would have over {MOST_NODES:,} nodes")
        try:
            delaunay = Delaunay(surface.chart(nodes))
        except QhullError:
            raise NoMesh("its nodes make no triangles") from None
        found, self.weights = _barycentric(delaunay, surface.chart(sites.points))
        sides, areas = _shapes(nodes, delaunay.simplices)
        is_kept = np.linalg.norm(sides, axis=2).prod(axis=1) < SLIVER * areas * widest
        is_kept[found] = True
        used, corners = np.unique(delaunay.simplices[is_kept], return_inverse=True)
        self.nodes, self.size, self.triangles = nodes[used], len(used), corners.reshape(-1, 3)
        # A site's value is that of these three nodes, with `weights`.
        self.corners = np.searchsorted(used, delaunay.simplices[found])
        if not (areas[is_kept].all() and np.isfinite(self.weights).all()):
            raise NoMesh("some of its triangles are flat")
        self.mass, self.stiffness = _elements(self.nodes, self.triangles)
        self._last: tuple[float, float, float] = (np.nan, 0, 0)

    @cached_property
    def _pattern(self) -> tuple[Pattern, Floats]:
        pattern = Pattern(self.stiffness)
        return pattern, pattern.values_of(self.stiffness)

    def log_determinant(self, shift: float) -> tuple[float, float]:
        """ln|shift × mass + stiffness|, and its derivative by the shift."""
        if (last := self._last)[0] != shift:
            pattern, values = self._pattern[0], self._pattern[1].copy()
            values[pattern.diagonal] += shift * self.mass
            factor = CholeskyFactor(pattern, values)
            slope = float(factor.inverse()[pattern.diagonal] @ self.mass)
            last = self._last = shift, factor.log_determinant, slope
        return last[1:]


def _barycentric(delaunay: Delaunay, points: Floats) -> tuple[Integers, Floats]:
    found = delaunay.find_simplex(points)
    # Only a fishery that covers the whole globe can have a site in the chart's hole.
    if (found < 0).any():
        found[found < 0] = delaunay.vertex_to_simplex[KDTree(delaunay.points).query(points[found < 0])[1]]
    transform = delaunay.transform[found]
    two = np.einsum("ijk,ik->ij", transform[:, :2], points - transform[:, 2])
    weights = np.maximum(np.column_stack([two, 1 - two.sum(axis=1)]), 0)
    return found, weights / weights.sum(axis=1, keepdims=True)


def _shapes(nodes: Floats, triangles: Integers) -> tuple[Floats, Floats]:
    """The side opposite each corner, and each triangle's area."""
    sides = nodes[triangles[:, [2, 0, 1]]] - nodes[triangles[:, [1, 2, 0]]]
    return sides, np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2


def _elements(nodes: Floats, triangles: Integers) -> tuple[Floats, sparse.csr_array]:
    """The lumped mass C and the stiffness G of linear elements (Lindgren, Rue and Lindström 2011, A.2)."""
    sides, areas = _shapes(nodes, triangles)
    local = np.einsum("tik,tjk->tij", sides, sides) / (4 * areas[:, None, None])
    places = triangles.repeat(3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    return sum_by(triangles.ravel(), areas.repeat(3) / 3), sparse.csr_array((local.ravel(), places))
