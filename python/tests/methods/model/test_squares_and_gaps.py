"""How a logbook's rows are split over their squares, and over the values that they lack."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.methods.model import gaps
from bycatch.methods.model.squares import sides, spread
from bycatch.stats.space.squares import Squares, fishable
from bycatch.study.positions import Position

POINTS = Position(latitude="lat", longitude="lon")
SQUARES = Position(latitude="lat", longitude="lon", square=5, corner="centre")
KINDS = pd.DataFrame({"year": [2001, 2001, 2002], "stratum_id": [1, 2, 1]})


def hauls_at(north, east):
    return pd.DataFrame({"north": north, "east": east, "hauls": 1, "effort": 1.0, "trip": None})


def row_at(north, east):
    return pd.DataFrame({"north": [north], "east": [east], "fleet_effort": [100.0]})


def test_a_position_is_in_the_smallest_square_that_holds_it_across_the_date_line():
    squares = Squares(*np.array([[2.5, 0.5, 2.5], [177.5, 175.5, -177.5], [5, 1, 5], [5, 1, 5]]), cuts=5)
    square, part = squares.holding(np.array([0.1, 4.9, 0, 6]), np.array([175.9, 179.9, -180, 177]))
    assert list(square) == [1, 0, 2, -1]
    assert list(part[:3]) == [4, 24, 0]


def test_each_form_of_position_has_its_sides():
    rows = pd.DataFrame({"north": [2.5, -7.5, 3.5], "east": [-2.5, 62.5, 62.5]})
    assert sides(Position(cwp_square="c"), rows)[0].tolist() == [5, 5, 1]
    assert sides(Position(ices_rectangle="r"), rows)[:, 0].tolist() == [0.5, 1]
    assert not sides(POINTS, rows).any()


def test_no_effort_is_put_on_land_unless_the_hauls_are_there_too():
    """The square from 20°N 15°W to 25°N 20°W has the coast of Western Sahara, between 15°W and 17°W."""
    north, east = np.random.default_rng(0).uniform([20, -20], [25, -17.3], (40, 2)).T
    parts = spread(row_at(22.5, -17.5), "fleet_effort", SQUARES, hauls_at(north, east), POINTS).rows
    assert parts.fleet_effort.sum() == pytest.approx(100)
    assert 60 < len(parts) < 85 and parts[parts.north < 23].east.max() < -16
    assert fishable(np.array([[True, False, False]]), np.array([[3.0, 4, 0]])).all()


def test_squares_stay_whole_where_the_hauls_are_no_finer():
    row = row_at(2.5, 2.5)
    assert spread(row, "fleet_effort", SQUARES, hauls_at([7.5], [2.5]), SQUARES) is None
    assert spread(row, "fleet_effort", SQUARES, hauls_at([2.5], [2.5]), POINTS) is None


def completed(rows):
    logbook = pd.DataFrame(rows, columns=["combination", "depth", "heat", "fleet_effort"]).astype(
        {"depth": float, "heat": float}
    )
    hauls = pd.DataFrame({"year": [2001], "depth": 7.0, "heat": 7.0, "hauls": 1, "effort": 1.0})
    return gaps.completed(logbook, KINDS, ["depth", "heat"], hauls)


def test_a_row_keeps_what_it_has_and_takes_the_rest_from_the_narrowest_pool():
    known = [(0, 10, 1, 3.0), (0, 20, 1, 1.0), (1, 99, 1, 50.0)]
    found = completed([*known, (0, None, 2, 8.0), (2, None, 3, 4.0)])
    filled = found[found.heat > 1].set_index(["heat", "depth"]).fleet_effort.to_dict()
    assert filled == {(2, 10): 6, (2, 20): 2, (3, 10): 3, (3, 20): 1}


VALUES = st.none() | st.integers(0, 20)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(0, 2), VALUES, VALUES, st.floats(0.1, 1e6)), min_size=1, max_size=30))
def test_filling_gaps_keeps_every_kinds_effort(rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gaps, "MOST_PARTS", 1)
        found = completed([*rows, (0, None, None, 1.0)])
    efforts = np.bincount([row[0] for row in rows] + [0], [row[3] for row in rows] + [1])
    assert np.bincount(found.combination, found.fleet_effort) == pytest.approx(efforts)
    assert found.notna().all(axis=None)


def test_a_haul_with_no_level_is_shared_among_its_years_cells():
    kinds = pd.DataFrame(
        {"year": [1, 1, 2], "area": list("aba"), "cell": range(3), "fleet_effort": [30.0, 10, 5]}
    )
    hauls = pd.DataFrame({"year": 1, "area": ["b", None], "effort": [1.0, 2], "catch": [5.0, 8]})
    assert gaps.shared_out(hauls, kinds).groupby("cell").catch.sum().to_dict() == {0: 6, 1: 7}
