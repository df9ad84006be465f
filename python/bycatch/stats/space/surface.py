"""The plane or the globe, and triangular lattices on them. A point has three coordinates, in km."""

from abc import ABC, abstractmethod

import numpy as np

from bycatch.stats.arrays import Floats, Integers

EARTH_RADIUS = 6371.0088
ROW_HEIGHT = np.sqrt(3) / 2


class Surface(ABC):
    @abstractmethod
    def points(self, north: Floats, east: Floats) -> Floats: ...

    @abstractmethod
    def position(self, points: Floats) -> tuple[Floats, Floats]:
        """North and east of the nearest points on the surface."""

    @abstractmethod
    def compass(self, points: Floats) -> tuple[Floats, Floats]:
        """The unit vectors that point north and east at each point."""

    @abstractmethod
    def chart(self, points: Floats) -> Floats:
        """Two coordinates that keep circles round, so that Delaunay's triangles are those of the surface."""

    @abstractmethod
    def nearest_nodes(self, points: Floats, spacing: float) -> tuple[Integers, Integers, Floats]:
        """The row, column and point of a lattice's node for each point."""

    def rounded(self, points: Floats, spacing: float) -> tuple[Floats, Integers]:
        """The distinct nodes of a lattice that the points round to, and which each point does."""
        row, column, nodes = self.nearest_nodes(points, spacing)
        key = row * (np.ptp(column) + 1) + column
        _, first, place = np.unique(key, return_index=True, return_inverse=True)
        return nodes[first], place


class Plane(Surface):
    def __init__(self, north: Floats, east: Floats) -> None:
        self._origin = (north.min() + north.max()) / 2, (east.min() + east.max()) / 2

    def points(self, north: Floats, east: Floats) -> Floats:
        return np.column_stack([east - self._origin[1], north - self._origin[0], np.zeros(len(north))])

    def position(self, points: Floats) -> tuple[Floats, Floats]:
        return points[:, 1] + self._origin[0], points[:, 0] + self._origin[1]

    def compass(self, points: Floats) -> tuple[Floats, Floats]:
        return np.broadcast_to([0.0, 1, 0], points.shape), np.broadcast_to([1.0, 0, 0], points.shape)

    def chart(self, points: Floats) -> Floats:
        return points[:, :2]

    def nearest_nodes(self, points: Floats, spacing: float) -> tuple[Integers, Integers, Floats]:
        row = np.rint(points[:, 1] / (ROW_HEIGHT * spacing)).astype(np.int64)
        column = np.rint(points[:, 0] / spacing - row % 2 / 2).astype(np.int64)
        return row, column, spacing * np.column_stack([column + row % 2 / 2, ROW_HEIGHT * row, 0 * row])


def on_unit_sphere(latitude: Floats, longitude: Floats) -> Floats:
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def _angles(points: Floats) -> tuple[Floats, Floats]:
    x, y, z = points.T
    return np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)


def _compass(points: Floats) -> tuple[Floats, Floats]:
    latitude, longitude = _angles(points)
    return on_unit_sphere(latitude + np.pi / 2, longitude), on_unit_sphere(
        0 * latitude, longitude + np.pi / 2
    )


def _axes_through(point: Floats) -> Floats:
    """The rotation that takes this point to latitude and longitude 0."""
    north, east = _compass(point[None])
    return np.column_stack([np.cross(east[0], north[0]), east[0], north[0]])


class Globe(Surface):
    """A sphere whose axes are turned to suit the positions, so that no date line or pole is special.

    >>> globe = Globe(np.zeros(2), np.array([179.5, -179.5]))
    >>> west, east = globe.points(np.zeros(2), np.array([179.5, -179.5]))
    >>> round(float(np.linalg.norm(west - east)))
    111
    """

    def __init__(self, north: Floats, east: Floats) -> None:
        step = len(north) // 5_000 + 1
        directions = on_unit_sphere(np.radians(north[::step]), np.radians(east[::step]))
        middle = directions.mean(axis=0)
        self._axes = _axes_through(middle)
        # The chart has a hole, which is put as far from the positions as it can be.
        latitude, longitude = np.radians(np.mgrid[-90:91:15, 0:360:15].reshape(2, -1))
        holes = np.vstack([-self._axes[:, 0], on_unit_sphere(latitude, longitude)])
        self._chart_axes = _axes_through(-holes[(holes @ directions.T).max(axis=1).argmin()])

    def points(self, north: Floats, east: Floats) -> Floats:
        return EARTH_RADIUS * on_unit_sphere(np.radians(north), np.radians(east))

    def position(self, points: Floats) -> tuple[Floats, Floats]:
        latitude, longitude = _angles(points)
        return np.degrees(latitude), np.degrees(longitude)

    def compass(self, points: Floats) -> tuple[Floats, Floats]:
        return _compass(points)

    def chart(self, points: Floats) -> Floats:
        """The stereographic projection."""
        turned = points @ self._chart_axes
        return turned[:, 1:] / np.maximum(1 + turned[:, :1] / EARTH_RADIUS, 1e-9)

    def nearest_nodes(self, points: Floats, spacing: float) -> tuple[Integers, Integers, Floats]:
        latitude, longitude = _angles(points @ self._axes)
        rows_to_pole = np.ceil(np.pi / 2 * EARTH_RADIUS / (ROW_HEIGHT * spacing))
        row = np.rint(latitude / (np.pi / 2) * rows_to_pole).astype(np.int64)
        latitude = row / rows_to_pole * np.pi / 2
        count = np.maximum(np.rint(2 * np.pi * EARTH_RADIUS * np.cos(latitude) / spacing), 1).astype(np.int64)
        column = np.rint(longitude / (2 * np.pi) * count - row % 2 / 2).astype(np.int64) % count
        nodes = on_unit_sphere(latitude, (column + row % 2 / 2) / count * 2 * np.pi)
        return row, column, EARTH_RADIUS * nodes @ self._axes.T
