"""A map's window, classes, coastline and GeoJSON cells."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.display.coast import outlines
from bycatch.display.maps import class_breaks, coordinate, map_chart, window_around
from bycatch.outputs.report.abundance import gravity_blocks
from bycatch.outputs.tables.geojson import cell_geometry

QUICK = settings(max_examples=60, derandomize=True, deadline=None)


def signed_area(ring):
    x, y = np.asarray(ring, dtype=float).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def is_inside(rings, east, north):
    crossings = 0
    for ring in rings:
        for (x0, y0), (x1, y1) in pairwise([*ring, ring[0]]):
            crossings += (y0 > north) != (y1 > north) and east < x0 + (north - y0) * (x1 - x0) / (y1 - y0)
    return crossings % 2 == 1


def test_a_window_takes_the_short_way_across_the_date_line():
    window = window_around([-40.5, -38.5], [176.5, -177.5], 1, is_degrees=True)
    assert 170 < window.west < 176 and 183 < window.east < 190
    assert window.unwrapped([176.5, -177.5]).tolist() == [176.5, 182.5]


def test_km_are_never_wrapped():
    window = window_around([5700, 5800], [-170, 400], 10, is_degrees=False)
    assert window.west < -175 and window.east > 405 and window.stretch == 1
    assert window.described()["land"] == []


@QUICK
@given(st.lists(st.tuples(st.integers(-18, 17), st.integers(-36, 35)), min_size=1, max_size=80))
def test_a_window_holds_every_cell_whole(places):
    north, east = 5 * np.array(places).T + 2.5
    window = window_around(north, east, 5, is_degrees=True)
    east = window.unwrapped(east)
    assert window.east - window.west <= 360
    assert window.west <= east.min() - 2.5 and east.max() + 2.5 <= window.east
    assert -90 <= window.south <= north.min() - 2.5 and north.max() + 2.5 <= window.north <= 90


def test_classes_are_round():
    assert class_breaks([0.8, 4, 30, 60]) == [1, 2, 5, 10, 20, 50]
    assert class_breaks([0.22, 0.3, 0.47]) == [0.25, 0.3, 0.35, 0.4, 0.45]
    assert class_breaks([0, np.nan]) == []


@QUICK
@given(st.lists(st.floats(1e-12, 1e15), min_size=1, max_size=30))
def test_any_positive_values_get_a_few_rising_breaks(values):
    breaks = class_breaks(values)
    assert 1 <= len(breaks) <= 6 and breaks == sorted(set(breaks))


def test_a_chart_lists_each_years_cells_in_one_order():
    cells = pd.DataFrame(
        [
            (0.5, 179.5, None, 12345),
            (0.5, -179.5, 2020, 0.25),
            (0.5, 179.5, 2021, None),
            (1.5, 179.5, 2021, 2),
        ],
        columns=["north", "east", "year", "value"],
    )
    window = window_around(cells.north, cells.east, 1, is_degrees=True)
    chart = map_chart(window, cells, "value", "", "effort", gap="none")
    assert list(zip(chart["north"], chart["east"], strict=True)) == [(0.5, 180.5), (0.5, 179.5), (1.5, 179.5)]
    assert chart["cellsByYear"] == {"all": ",1.23e4", "2020": "0.25", "2021": ",g,2"}


def test_wrangel_island_is_one_ring_across_the_date_line():
    """It has about 7,600 km², from 178.6°E to 177.4°W."""
    island = max(outlines(177, 184, 70.5, 72), key=len)
    assert [island[:, 0].min(), island[:, 0].max()] == pytest.approx([178.6, 182.6], abs=0.15)
    assert abs(signed_area(island)) * 111.2**2 * np.cos(np.radians(71.2)) == pytest.approx(7600, rel=0.05)


def test_land_that_the_window_cuts_is_closed_even_at_the_pole():
    rings = outlines(-60, 30, 75, 90)
    greenland, fram_strait, pole = (-40, 76), (0, 79), (0, 89.9)
    assert [is_inside(rings, *place) for place in (greenland, fram_strait, pole)] == [True, False, False]


def test_a_cell_on_the_date_line_is_cut_in_two():
    assert cell_geometry(10, -180, 2) == {
        "type": "MultiPolygon",
        "coordinates": [
            [[[-180, 9], [-179, 9], [-179, 11], [-180, 11], [-180, 9]]],
            [[[179, 9], [180, 9], [180, 11], [179, 11], [179, 9]]],
        ],
    }
    assert cell_geometry(0.05, 179.95, 0.1)["type"] == "Polygon"


@QUICK
@given(st.floats(-80, 80), st.floats(-180, 180, exclude_max=True), st.sampled_from([0.1, 1, 5, 7]))
def test_a_cell_is_anticlockwise_and_on_the_globe_and_keeps_its_area(north, east, size):
    geometry = cell_geometry(north, east, size)
    polygons = geometry["coordinates"] if geometry["type"] == "MultiPolygon" else [geometry["coordinates"]]
    assert all(ring[0] == ring[-1] and np.abs(ring).max() <= 180 for [ring] in polygons)
    assert sum(signed_area(ring) for [ring] in polygons) == pytest.approx(size**2, rel=1e-4)


def test_coordinates_are_written_with_their_hemisphere():
    assert [coordinate(-43.5, "NS"), coordinate(179.25, "EW"), coordinate(-5712, "")] == [
        "43.5°S",
        "179.25°E",
        "-5,712",
    ]


def test_a_centre_of_gravity_crosses_the_date_line_without_a_jump():
    series = {"analysis": "a", "species": "cod", "disposition": "all", "latitude": 60, "north_se": 111.195}
    rows = [
        series | {"year": 2000 + n, "longitude": east, "east_se": 111.195}
        for n, east in enumerate([179, -179])
    ]
    [figure] = gravity_blocks(rows)
    north, east = (chart["traces"][0] for chart in figure.charts)
    assert north["high"] == [61.96, 61.96]
    # At 60° a degree east is half as long.
    assert (east["y"], east["high"]) == ([179, 181], [182.92, 184.92])
