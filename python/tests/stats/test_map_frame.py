from itertools import product

import numpy as np
import pandas as pd
import pytest

from bycatch.stats.map_frame import MapFrame, choose_map_frame


def lattice(north, east, rows=100):
    return pd.DataFrame(product(north, east), columns=["north", "east"]).assign(input="fleet", row_count=rows)


def test_cells_are_the_logbooks_squares_and_share_their_edges():
    assert choose_map_frame(lattice([1, 4, 7, 10], [0, 3, 6])) == pytest.approx((True, 3, 2.5, 1.5), abs=0.03)


def test_squares_with_under_ten_rows_each_are_joined():
    centres = np.arange(8) + 0.5
    assert [choose_map_frame(lattice(centres, centres, rows)).cell_size for rows in (10, 9)] == [1, 2]


def test_a_few_finer_positions_do_not_hide_the_squares():
    places = pd.concat([lattice([2.5, 7.5, 12.5], [2.5]), lattice([3.5, 4.5, 5.5, 6.5], [2.5], rows=1)])
    assert choose_map_frame(places).cell_size == 5


def test_named_squares_count_however_few_and_a_size_that_was_asked_for_stands():
    places, squares = lattice([54.25], [3.5]), {"fleet": (0.5, 1.0)}
    assert choose_map_frame(places, squares=squares) == (True, 1, 0, 0)
    assert choose_map_frame(places, cell_size=0.3, squares=squares).cell_size == 0.3


def test_a_map_has_at_most_1000_cells():
    north, east = np.random.default_rng(0).uniform(0, 50, (2, 5000))
    places = pd.DataFrame({"input": "hauls", "north": north, "east": east, "row_count": 100})
    assert choose_map_frame(places, is_degrees=False).cell_size == 2


def test_a_position_on_an_edge_is_in_the_cell_that_starts_there():
    north, east = MapFrame(False, 0.1, 0, 0).centres(np.array([0.3, -0.3]), np.array([400, np.nan]))
    assert [*north, *east] == pytest.approx([0.35, -0.25, 400.05, np.nan], nan_ok=True)
