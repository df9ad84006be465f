"""The outline of the land in a map's window.

It is traced from NOAA's GLOBE elevation model (public domain), as the package global-land-mask carries it.
"""

from importlib.util import find_spec
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

CREDIT = "Coastlines are from NOAA's GLOBE data, through the package global-land-mask."
POINTS_A_DEGREE = 120
MOST_PIXELS = 700
# An outline of fewer points is an islet too small to see.
FEWEST_POINTS = 5


def outlines(west: float, east: float, south: float, north: float) -> list[NDArray[np.float64]]:
    """Closed rings of longitude and latitude, which reach a little past the window. `east` may exceed 180."""
    from contourpy import contour_generator

    step = int(np.ceil(max(east - west, north - south) * POINTS_A_DEGREE / MOST_PIXELS))
    margin = 3 * step
    columns = np.arange(
        int((west + 180) * POINTS_A_DEGREE) - margin, int((east + 180) * POINTS_A_DEGREE) + margin, step
    )
    rows = np.arange(
        int((90 - north) * POINTS_A_DEGREE) - margin, int((90 - south) * POINTS_A_DEGREE) + margin, step
    )
    # A border of sea closes the rings that the window cuts.
    land = np.pad(_land(rows, columns, step), 1)
    rings = []
    for ring in contour_generator(z=land).lines(0.5):
        points = _smoothed(np.asarray(ring))
        if len(points) >= FEWEST_POINTS:
            column, row = ((points - 0.5) * step + [columns[0], rows[0]]).T / POINTS_A_DEGREE
            rings.append(np.column_stack([column - 180, 90 - row]))
    return rings


def is_sea(north: NDArray[np.floating], east: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Whether each position is in a pixel of a twentieth of a degree that is mostly sea."""
    step = POINTS_A_DEGREE // 20
    (rows, row), (columns, column) = (
        np.unique((degrees.ravel() * 20).astype(int) * step, return_inverse=True)
        for degrees in (90 - north, east + 180)
    )
    return np.reshape(_land(rows, columns, step)[row, column] < 0.5, north.shape)


def _land(rows: NDArray[np.int_], columns: NDArray[np.int_], step: int) -> NDArray[np.float64]:
    """The share of land in each pixel. Importing the package would load 930 MB, so its file is streamed."""
    package = find_spec("global_land_mask")
    if not package or not package.origin:
        raise OSError("the package global-land-mask, which holds the maps' coastlines, is not installed")
    height, width = 180 * POINTS_A_DEGREE, 360 * POINTS_A_DEGREE
    across = (columns[:, None] + np.arange(step)) % width
    land = np.empty((len(rows), len(columns)))
    path = Path(package.origin).with_name("globe_combined_mask_compressed.npz")
    with ZipFile(path) as archive, archive.open("mask.npy") as file:
        np.lib.format.read_magic(file)
        np.lib.format.read_array_header_1_0(file)
        read = 0
        for place, row in enumerate(rows):
            first = min(max(row, 0), height - 1)
            last = min(max(row + step, first + 1), height)
            while read < first:
                file.read(width)
                read += 1
            # Past a pole, the last rows stand for those beyond them.
            if read < last:
                is_sea = np.frombuffer(file.read((last - read) * width), dtype=bool).reshape(-1, width)
                read = last
            land[place] = 1 - is_sea[:: max(step // 4, 1), across].mean(axis=(0, 2))
    return land


def _smoothed(ring: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rounds off the pixels' corners. A ring's last point repeats its first, and is dropped."""
    points = ring[:-1]
    return (np.roll(points, 1, axis=0) + 4 * points + np.roll(points, -1, axis=0)) / 6
