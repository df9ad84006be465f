"""Positions as people keep them, and those that lie apart. Nothing here needs dbt."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from building import write_study
from exchange_files import EXCHANGE
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.inputs.landing.raw_schema import land_inputs
from bycatch.inputs.values.positions import degrees, ices_centre
from bycatch.study.load import InvalidStudy, load_study

PLAIN = {"latitude": "lat", "longitude": "lon"}
PARTS = {
    "latitude": {"degrees": "a", "minutes": "b", "hemisphere": "c"},
    "longitude": {"degrees": "d", "minutes": "e", "seconds": "f", "positive": "west"},
}


@dataclass
class Landed:
    positions: list
    findings: list

    @property
    def checks(self):
        return [(check, row) for check, row, *_ in self.findings]


def land(folder, hauls, position=PLAIN, fleet=None, study=None):
    if isinstance(hauls, str):
        header, *rows = hauls.split("\n")
        hauls = "\n".join([f"year;cod;{header}", *(f"2000;1;{row}" for row in rows)])
    else:
        hauls = hauls.assign(year=2000, cod=1)
    keys = {"hauls": {"file": "hauls.csv", "year": "year", "position": position}}
    keys |= {"catch": {"columns": {"cod": "cod"}}}
    tables = {"hauls": hauls}
    if fleet is not None:
        keys["fleet"] = {"file": "fleet.csv", "year": "year", "position": position}
        tables["fleet"] = fleet.assign(year=2000)
    write_study(folder, study or keys, **tables)
    with duckdb.connect(config={"threads": 1}) as session, tempfile.TemporaryDirectory() as scratch:
        found = land_inputs(session, load_study(folder), folder, Path(scratch))
        findings = found.filter("finding_severity != 'note' or finding_check = 'decimal_mark'")
        return Landed(
            session.sql('select north, east from raw.hauls order by "row"').fetchall(),
            findings.project("finding_check, finding_row, finding_value, finding_message")
            .order("2")
            .fetchall(),
        )


@pytest.mark.parametrize(
    ("position", "table", "expected"),
    [
        (PLAIN, "lat;lon\n-45.125;190.5", (-45.125, 190.5)),
        (PLAIN, "lat;lon\n-45,125;−3,5", (-45.125, -3.5)),
        (PLAIN, "lat;lon\n45°30'S;3º 15.6′ W", (-45.5, -3.26)),
        (PLAIN, "lat;lon\nn 45 30 36;E003:15", (45.51, 3.25)),
        (PLAIN, "lat;lon\n0°30'36''S;-0 15", (-0.51, -0.25)),
        (PLAIN, "lat;lon\n45.5 south;-3.25W", (-45.5, -3.25)),
        (PLAIN | {"packed": "DDMM"}, "lat;lon\n4530.6;00315W", (45.51, -3.25)),
        (PLAIN | {"packed": "DDMM"}, "lat;lon\n-30;17945", (-0.5, 179.75)),
        (PLAIN | {"packed": "DDMMSS"}, "lat;lon\n453036;-31500", (45.51, -3.25)),
        (PLAIN | {"packed": "DD.MM"}, "lat;lon\n45.3;-3.15", (45.5, -3.25)),
        (PARTS, "a;b;c;d;e;f\n0;30.6;s;3;15;36", (-0.51, -3.26)),
        (PLAIN | {"longitude": {"degrees": "lon", "positive": "west"}}, "lat;lon\n1;-2", (1, 2)),
        (PLAIN | {"longitude": {"degrees": "lon", "minutes": "m"}}, "lat;lon;m\n1;-0;30", (1, -0.5)),
        (PLAIN | {"longitude": {"degrees": "lon", "minutes": "m"}}, "lat;lon;m\n1;-2;-30", (1, -2.5)),
        (PLAIN | {"square": 5, "corner": "southwest"}, "lat;lon\n-10;-5", (-7.5, -2.5)),
        (PLAIN | {"square": 1, "corner": "northeast"}, "lat;lon\n-10;180", (-10.5, 179.5)),
        (PLAIN | {"square": 5, "corner": "nearest_origin"}, "lat;lon\n00S;175E", (-2.5, 177.5)),
        (
            PLAIN | {"square": 5, "corner": "nearest_origin", "quadrant": "q"},
            "lat;lon;q\n0;10;3",
            (-2.5, -12.5),
        ),
        ({"x": "x", "y": "y", "unit": "m"}, "x;y\n446475;5793426", (5793.426, 446.475)),
        # 37E5 is a number too. Its row starts at 54°N, and its column at 5°W.
        ({"ices_rectangle": "r"}, "r\n37e5", (54.25, -4.5)),
        ({"cwp_square": "c"}, "c\n6205065", (-7.5, 67.5)),
    ],
)
def test_each_form_gives_the_position_worked_by_hand(tmp_path, position, table, expected):
    landed = land(tmp_path, table, position)
    assert landed.positions == [pytest.approx(expected)]
    assert [check for check, _ in landed.checks if check != "decimal_mark"] == []


@pytest.mark.parametrize(
    ("position", "table", "words"),
    [
        (PLAIN, "lat;lon\n47°61'N;3", "under 60"),
        (PLAIN, "lat;lon\n47.5 30;3", "not a latitude"),
        (PLAIN, "lat;lon\n47.5W;3", "swapped"),
        (PLAIN, "lat;lon\n-47.5N;3", "disagree"),
        # O is west in Spanish and east in German.
        (PLAIN, "lat;lon\n3;47.5 O", "not a longitude"),
        (PLAIN, "lat;lon\n47.5;3\n47.6S;3", "names no hemisphere"),
        (PLAIN | {"packed": "DDMM"}, "lat;lon\n47 30;315", "packed"),
        (PARTS, "a;b;c;d;e;f\n47;30;2;3;15;0", "Write N or S"),
        (PARTS, "a;b;c;d;e;f\n3;30;N;47W;15;0", "gives that too"),
        (PARTS, "a;b;c;d;e;f\n3;47x;N;4;15;0", "not a number"),
        ({"ices_rectangle": "r"}, "r\n4700000", "spreadsheet"),
        ({"cwp_square": "c"}, "c\n6247065", "no CWP code"),
    ],
)
def test_a_cell_that_could_be_misread_is_refused_and_not_quoted(tmp_path, position, table, words):
    landed = land(tmp_path, table, position)
    [(check, row, value, message)] = landed.findings
    assert (check, row, value) == ("unparseable_value", 2, None)
    assert words in message and "47" not in message
    assert math.isnan(sum(landed.positions[0]))


def test_parts_that_disagree_are_impossible_and_a_blank_part_is_missing(tmp_path):
    rows = ["45;60;N", "45.5;30;N", "-45;30;N", "45;-30;N", "45;;N", "45;30;"]
    landed = land(
        tmp_path, "\n".join(["a;b;c;lon", *(f"{row};1" for row in rows)]), PARTS | {"longitude": "lon"}
    )
    assert [north for north, _ in landed.positions] == [math.inf] * 4 + [None] * 2


@pytest.mark.parametrize(
    ("position", "words"),
    [
        ({"latitude": "lat"}, "name the columns"),
        (PLAIN | {"x": "x", "y": "y"}, "cannot be used with"),
        (PLAIN | {"longitude": "LAT"}, "one column twice"),
        (PLAIN | {"latitude": {"degrees": "lat", "positive": "west"}}, "north or south"),
        (PLAIN | {"square": 5}, "needs `corner`"),
        (PARTS | {"packed": "DDMM"}, "have their minutes"),
    ],
)
def test_keys_that_disagree_are_refused(tmp_path, position, words):
    with pytest.raises(InvalidStudy) as invalid:
        land(tmp_path, "lat;lon\n1;2", position)
    assert words in invalid.value.findings[0].message


def test_tables_must_agree_in_kind(tmp_path):
    study = """
hauls: {file: h.csv, year: y, position: {latitude: a, longitude: b}}
catch: {columns: {cod: cod}}
grid: {file: g.csv, area: 4, position: {x: a, y: b}}
"""
    with pytest.raises(InvalidStudy) as invalid:
        load_study(write_study(tmp_path, study))
    [finding] = invalid.value.findings
    assert finding.row == 4 and "it is in km, and that of `hauls` is in degrees" in finding.message


def test_an_exchange_file_gives_where_its_hauls_were_shot(tmp_path):
    study = """
hauls: {file: x.csv, records: HH, id: HaulKey, year: Year,
  position: {latitude: ShootLat, longitude: ShootLong}}
catch: {file: x.csv, records: HL, haul: HaulKey, species: Taxon, amount: NumberInHaul}
"""
    (tmp_path / "x.csv").write_text(EXCHANGE)
    header, first = (line.split(",") for line in EXCHANGE.splitlines()[:2])
    shot = tuple(float(first[header.index(name)]) for name in ("ShootLat", "ShootLong"))
    assert land(tmp_path, "a\n1", study=study).positions[0] == shot


@settings(max_examples=50, derandomize=True)
@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from([" ", ":", "-"]))
def test_minutes_and_seconds_are_sixtieths(whole, minutes, seconds, mark):
    expected = (3600 * whole + 60 * minutes + seconds) / 3600
    assert degrees(f"{whole}{mark}{minutes:02}{mark}{seconds}") == pytest.approx(expected)
    assert degrees(f"-{whole}° {minutes}' {seconds}\"") == pytest.approx(-expected)


def test_ices_rectangles_tile_their_area():
    codes = [
        f"{row:02}{letter}{digit}" for row in range(100) for letter in "ABCDEFGHIJKLM" for digit in range(10)
    ]
    centres = [centre for centre in map(ices_centre, codes) if centre]
    assert centres == [(36.25 + row / 2, -43.5 + column) for row in range(99) for column in range(114)]


def ground(rows, north, east, size=2.0, seed=1):
    spread = np.random.default_rng(seed).uniform(-size, size, (2, rows))
    return pd.DataFrame({"lat": north + spread[0], "lon": (east + spread[1] + 180) % 360 - 180}).round(3)


def test_the_form_of_a_whole_table_is_doubted_until_the_study_states_it(tmp_path):
    hauls = ground(200, 40, 70, 4)
    minutes = (hauls // 1 + hauls % 1 * 0.59).round(2)
    for table, keys, words in (
        (minutes, {"packed": "DD.MM"}, "packed: DD.MM"),
        (hauls // 1, {"square": 1, "corner": "southwest"}, "corners of squares"),
    ):
        [(check, _, _, message)] = land(tmp_path, table).findings
        assert check == "position_form" and words in message
        assert land(tmp_path, table, PLAIN | keys).findings == []
    assert land(tmp_path, hauls, {"x": "lon", "y": "lat"}).checks == [("position_unit", None)]
    assert land(tmp_path, hauls, {"latitude": "lon", "longitude": "lat"}).checks == [
        ("swapped_position", None)
    ]
    split = PLAIN | {"longitude": {"degrees": "lon", "minutes": "m"}}
    assert land(tmp_path, "lat;lon;m\n55.1;-1;30\n55.2;0;30", split).checks == [("lost_sign", None)]
