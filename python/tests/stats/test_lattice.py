"""Cells' areas from their spacing, and grids that are not where the hauls are."""

import numpy as np
import pytest

from bycatch.checks.inputs.grid import unit_area
from bycatch.stats.lattice import lattice_areas, misplacement
from bycatch.stats.strays import Places

NORTH, EAST = (each.ravel() * 1.0 for each in np.mgrid[:10, :20])


def places(north, east, is_degrees=False):
    return Places(north, east, np.ones(len(north)), is_degrees)


@pytest.mark.parametrize(
    ("north", "east", "area"),
    [
        (2 * NORTH, 5 * EAST, 10),
        (3 * NORTH + 4 * EAST, 4 * NORTH - 3 * EAST, 25),
        (NORTH * 3**0.5 / 2, EAST + NORTH % 2 / 2, 3**0.5 / 2),
    ],
    ids=["rectangles", "turned squares", "hexagons"],
)
def test_the_area_of_a_cell(north, east, area):
    assert np.nanmedian(lattice_areas(places(north, east))) == pytest.approx(area)


def test_cells_of_degrees_shrink_with_latitude():
    north = 55 + NORTH / 2
    expected = 111.2**2 / 2 * np.cos(np.radians(north))
    assert lattice_areas(places(north, EAST, is_degrees=True)) == pytest.approx(expected, rel=0.02)


def test_scattered_centres_have_no_spacing():
    assert lattice_areas(places(*np.random.default_rng(1).uniform(0, 100, (2, 300)))) is None


def test_a_grid_is_misplaced_only_if_neither_it_nor_the_hauls_hold_the_other():
    random = np.random.default_rng(1)
    hauls = places(random.uniform(0, 45, 300), random.uniform(0, 95, 300))
    grids = {
        "same": (5 * NORTH, 5 * EAST),
        "wider": (20 * NORTH - 50, 20 * EAST - 50),
        "a part": (2 * NORTH + 10, 2 * EAST + 10),
        "exchanged": (5 * EAST, 5 * NORTH),
        "negative": (5 * NORTH, -5 * EAST),
        "shifted": (5 * NORTH, 5 * EAST + 60),
        "a thousandth": (NORTH / 200, EAST / 200),
    }
    found = {name: misplacement(places(*grid), hauls) for name, grid in grids.items()}
    assert {name: each.slip for name, each in found.items() if each} == {
        "exchanged": "swapped",
        "negative": "east_sign",
        "shifted": "apart",
        "a thousandth": "apart",
    }


@pytest.mark.parametrize(
    ("unit", "km2"),
    [("km2", 1), ("km² swept", 1), ("Hectare", 0.01), ("1,000 m^2", 0.001), ("sq nmi", 3.429904)]
    + [(other, None) for other in ("haul", "km", "hour", "unit")],
)
def test_units_of_area(unit, km2):
    assert unit_area(unit) == pytest.approx(km2)
