"""Chooses the size and origin of a map's square cells, and puts positions in them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Floats

MOST_CELLS, FEWEST_ROWS_IN_A_CELL = 1000, 10
ROUND_DEGREES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10, 20)
ROUND_KM = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000)
AXES = ("north", "east")


class MapFrame(NamedTuple):
    """The side of a map's cells, and a corner of one of them, in degrees or in km."""

    is_degrees: bool
    cell_size: float
    north_origin: float
    east_origin: float

    def centres(self, north: Floats, east: Floats) -> tuple[Floats, Floats]:
        """The centre of each position's cell. The macro `map_cell` is the same rule in SQL.

        >>> MapFrame(True, 2, 0, 1).centres(np.array([-0.5, 4]), np.array([179.5, 2]))
        (array([-1.,  5.]), array([-180.,    2.]))
        """
        north, east = self._centre(north, self.north_origin), self._centre(east, self.east_origin)
        if self.is_degrees:
            east = east - 360 * np.floor((east + 180 + 1e-9) / 360)
        return _round(north, 8), _round(east, 8)

    def _centre(self, values: Floats, origin: float) -> Floats:
        # The nudge keeps 0.3 out of the cell that ends at 0.3.
        return origin + (np.floor((values - origin) / self.cell_size + 1e-9) + 0.5) * self.cell_size


class _Lattice(NamedTuple):
    """On one axis, an input's positions are the centres of squares of side `step`, one starting at `edge`."""

    input: str
    axis: str
    step: float
    edge: float


def choose_map_frame(
    places: pd.DataFrame,
    is_degrees: bool = True,
    cell_size: float | None = None,
    squares: Mapping[str, tuple[float, float]] | None = None,
) -> MapFrame:
    """The finest round cells that are neither too many nor too empty, and that do not cut an input's squares.

    `places` has each distinct `input` (hauls, fleet or grid), `north` and `east`, with its `row_count`.
    `cell_size` is the user's own choice, and `squares` has the height and width of an input's named squares.
    """
    lattices = list(_lattices(places, squares or {}))
    sizes = _sizes(lattices, ROUND_DEGREES if is_degrees else ROUND_KM)
    size = cell_size or _finest(places, sizes) or (1 if is_degrees else 100)

    def origin(axis: str) -> float:
        """Cells of a few steps share the coarsest lattice's edges. Larger ones keep round corners."""
        near = [each for each in lattices if each.axis == axis and size < 4.5 * each.step]
        return float(max(near, key=lambda each: (each.step, each.input)).edge) if near else 0.0

    return MapFrame(is_degrees, float(size), origin("north"), origin("east"))


def _lattices(places: pd.DataFrame, squares: Mapping[str, tuple[float, float]]) -> Iterator[_Lattice]:
    for name, own in places.groupby("input"):
        for axis, side in zip(AXES, squares.get(str(name), (None, None)), strict=True):
            lines = own.groupby(axis)["row_count"].sum()
            values = lines.index.to_numpy(float)
            if found := _step_and_edge(values, lines.to_numpy(float)):
                yield _Lattice(str(name), axis, *found)
            # Squares that the study names are a lattice, however few they are.
            if side:
                corners = values - side / 2
                edges = _round(corners - side * np.floor(corners / side + 1e-6), 6)
                yield _Lattice(str(name), axis, side, edges.min())


def _step_and_edge(values: Floats, row_counts: Floats) -> tuple[float, float] | None:
    """The widest lattice that holds three of these sorted, distinct values and three rows in four."""
    gaps = _round(np.diff(values), 6)
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if counts.max(initial=0) < 2:
        return None
    # A few finer positions may hide the step of the rest, so multiples of the commonest gap are tried too.
    for step in _round(gaps[counts.argmax()] * np.array([10, 5, 4, 2, 1]), 6):
        edge_percent = ((_round(100 * values / step) + 50) % 100).astype(int)
        rows = np.bincount(edge_percent, row_counts)
        commonest = rows.argmax()
        if (edge_percent == commonest).sum() >= 3 and rows[commonest] >= 0.75 * rows.sum():
            return step, commonest / 100 * step
    return None


def _sizes(lattices: list[_Lattice], round_sizes: tuple[float, ...]) -> Floats:
    """A cell that is no whole number of a lattice's steps stripes the map, unless it is many steps wide."""
    sizes = np.array(round_sizes, float)
    if (coarsest := max((each.step for each in lattices), default=0)) >= sizes[0]:
        sizes = np.union1d(sizes, _round(coarsest * np.array([1, 2, 5, 10]), 6))
    for lattice in lattices:
        steps = sizes / lattice.step
        sizes = sizes[(sizes >= 20 * lattice.step) | (abs(steps - np.maximum(_round(steps), 1)) <= 1e-3)]
    return sizes


def _finest(places: pd.DataFrame, sizes: Floats) -> float | None:
    if places.empty or not len(sizes):
        return None
    north, east = (places[axis].to_numpy(float) for axis in AXES)
    most_cells = min(MOST_CELLS, max(places["row_count"].sum() / FEWEST_ROWS_IN_A_CELL, 10))
    # A cell under a hundredth of the map's height could not be seen.
    visible = np.ptp(np.quantile(north, [0.01, 0.99], method="inverted_cdf")) / 100
    for size in sizes[sizes >= visible]:
        if len(pd.unique(np.floor(north / size) + 1j * np.floor(east / size))) <= most_cells:
            return size
    return sizes[-1]


def _round(values: Floats, digits: int = 0) -> Floats:
    """Rounds halves away from zero, as SQL does."""
    return np.copysign(np.floor(abs(values) * 10**digits + 0.5), values) / 10**digits + 0.0
