"""Simulated positions that lie apart from the rest, and true ones that only look so."""

import numpy as np
import pandas as pd
import pytest
from input_checks import inputs_of

from bycatch.checks.inputs.positions import position_findings

PROBLEMS = {
    "swapped": "latitude and longitude exchanged",
    "east_sign": "other sign of longitude",
    "north_sign": "other sign of latitude",
    "both_signs": "other sign of both",
    "zero": "The position is 0/0",
    "zero_pile": "Far more rows are at 0/0",
    "far": "far from nearly all others",
    "apart": "both are of one fishery",
}


def odd(hauls, **others):
    """The rows, or None for a whole table, of each input and problem."""
    frames = {"hauls": hauls, **others}
    source = {"year": "year", "position": {"latitude": "lat", "longitude": "lon"}}
    keys = {name: source | {"file": f"{name}.csv"} for name in frames}
    placed = {
        name: pd.DataFrame({"y": each.lat.to_numpy(), "x": each.lon.to_numpy(), "year": 2000, "ray": 1})
        for name, each in frames.items()
    }
    rows = {}
    for finding in position_findings(*inputs_of(keys, **placed)):
        [problem] = [name for name, words in PROBLEMS.items() if words in finding.message]
        rows.setdefault((finding.file.removesuffix(".csv"), problem), []).append(finding.row)
    return rows


def ground(rows, north, east, size=2.0, seed=1):
    spread = np.random.default_rng(seed).uniform(-size, size, (2, rows))
    return pd.DataFrame({"lat": north + spread[0], "lon": (east + spread[1] + 180) % 360 - 180}).round(3)


def test_each_slip_is_named_at_its_row():
    hauls = ground(300, 40, -70)
    hauls.iloc[:6] = [(-70, 40), (40, 70), (-40, -70), (-40, 70), (0, 0), (46, -70)]
    # A whole trip, too many rows to be merely far.
    hauls.loc[20:49, "lon"] *= -1
    assert odd(hauls) == {
        ("hauls", "swapped"): [2],
        ("hauls", "east_sign"): [3, *range(22, 52)],
        ("hauls", "north_sign"): [4],
        ("hauls", "both_signs"): [5],
        ("hauls", "zero"): [6],
        ("hauls", "far"): [7],
    }


@pytest.mark.parametrize(
    "hauls",
    [
        ground(300, -40, 180),
        ground(300, 88, 0, 1.9).assign(lon=np.linspace(0, 359, 300).round(3)),
        pd.concat([ground(300, 2, 1, 5), pd.DataFrame({"lat": [0], "lon": [0]})]),
        pd.concat([ground(250, 20, -160), ground(50, -40, 100)]),
    ],
    ids=["the date line", "a pole", "0/0 in the Gulf of Guinea", "two grounds"],
)
def test_true_positions_are_not_doubted(hauls):
    assert odd(hauls) == {}


def test_a_ground_that_mirrors_another_is_real_if_the_logbook_has_it_too():
    hauls = pd.concat([ground(250, 18, -165), ground(50, -18, -165)])
    assert odd(hauls) == {("hauls", "north_sign"): list(range(252, 302))}
    assert odd(hauls, fleet=hauls // 5 * 5 + 2.5) == {}


def test_a_pile_at_zero_is_doubted_inside_a_fishery():
    hauls = ground(300, 2, 1, 5)
    hauls.iloc[:40] = 0
    assert odd(hauls) == {("hauls", "zero_pile"): list(range(2, 42))}


@pytest.mark.parametrize(
    ("north", "east", "problem"), [(-70, 40, "swapped"), (40, 70, "east_sign"), (10, 10, "apart")]
)
def test_a_whole_table_is_set_against_the_hauls(north, east, problem):
    assert odd(ground(100, 40, -70), fleet=ground(900, north, east, seed=2)) == {("fleet", problem): [None]}


def test_hauls_with_no_signs_are_found_in_a_fishery_across_the_equator():
    fleet = pd.concat([ground(500, 3, -30, 3), ground(500, -9, -20, 9, seed=2)])
    hauls = fleet[::5].assign(lat=fleet[::5].lat.abs())
    assert odd(hauls, fleet=fleet) == {("fleet", "north_sign"): [None]}
