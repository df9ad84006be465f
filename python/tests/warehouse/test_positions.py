"""Positions in a build: what is staged, what is found, and what may be shown."""

import numpy as np
import pandas as pd
import pytest
from building import build, run_dbt, write_study
from grain import warehouse_of

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, id: tow, year: year, position: {latitude: lat, longitude: lon}}
catch: {file: hauls.csv, haul: tow, species: species, amount: count}
fleet: {file: fleet.csv, id: trip, effort: hauls, position: {latitude: lat, longitude: lon}}
analyses: {plain: {method: ratio}}
"""
# Each is on two rows of one table, from row 2 on.
ODD = [
    ("impossible_position", -140.4321, 178.4321),
    ("swapped_position", 178.4321, -40.4321),
    ("lost_sign", 40.4321, 178.4321),
    ("zero_position", 0, 0),
    ("far_position", -40.4321, 120.4321),
    ("missing_position", None, 178.4321),
    ("unparseable_value", "40.4321 X", 178.4321),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Hauls with longitudes to 360, and an undated fleet in 1° squares, on both sides of the date line."""
    folder, rng = tmp_path_factory.mktemp("positions"), np.random.default_rng(1)
    places = pd.DataFrame({"lat": rng.uniform(-44, -36, 200), "lon": rng.uniform(176, 184, 200)})
    places = (places.round(2) + 0.004321).round(6).astype(object)
    places.iloc[: len(ODD)] = [position for _, *position in ODD]
    places.iloc[-1] = -40.004321, 181.004321
    hauls = places.assign(tow=range(200), year=2000, count=1)
    hauls = hauls.merge(pd.DataFrame({"species": ["cod", "ray"]}), how="cross")
    squares = [
        (north + 0.5, (east + 180.5) % 360 - 180) for north in range(-44, -36) for east in range(176, 184)
    ]
    fleet = pd.DataFrame(squares * 4, columns=["lat", "lon"]).assign(trip=range(256), hauls=10)
    study = write_study(folder / "study", STUDY, hauls=hauls, fleet=pd.concat([fleet, fleet]))
    return build(study, folder / "out")


def test_each_bad_position_is_a_warning_at_the_first_row_of_its_haul(built):
    found = [row for row in built.findings() if row["column"].startswith("lat")]
    expected = [("warning", check, "hauls.csv", str(2 + 2 * place)) for place, (check, *_) in enumerate(ODD)]
    # The reader knows nothing of hauls.
    expected.append(("warning", "unparseable_value", "hauls.csv", "15"))
    assert sorted((row["severity"], row["check"], row["file"], row["row"]) for row in found) == sorted(
        expected
    )


def test_an_analysis_without_positions_uses_every_row(built):
    rows = built.query("select input, rows_used, rows_incomplete from row_reconciliation order by input")
    assert rows.to_numpy().tolist() == [["fleet", 512, 0], ["hauls", 400, 0]]
    assert built.query("select estimate from annual_bycatch").estimate.tolist() == pytest.approx([2560, 2560])


def test_longitudes_are_staged_west_of_the_date_line(built):
    staged = built.query("select north, east from staging.stg_hauls order by row")
    assert staged.iloc[-1].tolist() == [-40.004321, -178.995679]
    assert staged.iloc[:2].isna().all(axis=None)


def test_map_cells_are_whole_squares_of_the_logbook(built):
    """The 64 squares of 1° would have fewer than ten of the 452 rows each."""
    with warehouse_of(built) as warehouse:
        assert warehouse.sql("from intermediate.int_map_frame").fetchall() == [(True, 2, 0, 0)]


def test_no_position_of_a_haul_leaves_the_database(built):
    shown = [path for path in built.output.rglob("*") if path.suffix in (".csv", ".html", ".geojson")]
    assert len(shown) > 5
    for path in shown:
        text = path.read_text(encoding="utf-8")
        assert not any(digits in text for digits in ("40.4321", "178.4321", "40.004321", "178.995679")), path


SPATIAL = """
hauls: {file: hauls.csv, year: year, position: {x: x, y: y}}
catch: {columns: {cod: cod}}
grid: {file: grid.csv, position: {x: x, y: y, unit: m}, area: km2}
fleet: {file: fleet.csv, id: trip, year: year, position: {x: y, y: x}}
factors: {zone: , ground: }
covariates: {depth: {log: true}}
map: {cell: 4}
analyses:
  field: {method: model_index, terms: [ground, depth], space: true, where: {zone: near}}
  nowhere: {method: model_index, where: {zone: far}}
  total: {method: model, space: true, rate_years: [2001, 2001]}
"""
GRID = """x,y,km2,zone,ground,depth
457000,5637000,4,near,mud,1
455000,5637000,3,near,mud,1
459000,5637000,4,near,mud,
461000,5637000,0,near,mud,1
457000,5637000,4,near,mud,1
463000,5637000,4,near,rock,1
465000,5637000,4,closed,sand,
"""


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spatial")
    hauls = pd.DataFrame({"x": range(450, 470), "y": 5637.0, "year": 2000, "cod": 1, "depth": 5})
    hauls = hauls.assign(zone=["near"] * 16 + ["far"] * 4, ground="mud")
    fleet = hauls[["x", "y", "year"]].assign(trip=[*range(19), 0])
    # Rows 2 to 4 are used by the field, and rows 18 and 19 by an analysis without one.
    hauls.loc[[0, 16], "y"] = None
    hauls.loc[[1, 17], "y"] = 5_637_000
    hauls.loc[2, ["x", "y"]] = 0
    study = write_study(folder / "study", SPATIAL, hauls=hauls, fleet=fleet, grid=GRID)
    models = ["+input_findings", "+int_model_hauls", "+int_model_grid"]
    return run_dbt(study, folder / "out", "build", "--select", *models)


def test_a_bad_position_is_an_error_only_where_a_field_needs_it_and_a_bad_cell_always_is(checked):
    errors = {
        (row["check"], row["file"], row["row"]) for row in checked.findings() if row["severity"] == "error"
    }
    assert errors == {
        ("missing_value", "hauls.csv", "2"),
        ("position_unit", "hauls.csv", "3"),
        ("zero_position", "hauls.csv", "4"),
        ("swapped_position", "fleet.csv", ""),
        ("trip_rows_disagree", "fleet.csv", "21"),
        ("missing_value", "grid.csv", "4"),
        ("impossible_area", "grid.csv", "5"),
        ("repeated_grid_cell", "grid.csv", "6"),
        ("grid_level_unobserved", "grid.csv", "7"),
        ("empty_grid", "grid.csv", ""),
    }
    assert [row["row"] for row in checked.findings("position_unit") if row["severity"] == "warning"] == ["19"]


def test_a_model_gets_positions_only_if_it_has_a_field(checked):
    with warehouse_of(checked) as warehouse:
        counts = (
            "select analysis, count(*), count(north) from estimates.int_model_hauls group by 1 order by 1"
        )
        assert warehouse.sql(counts).fetchall() == [("field", 14, 14), ("nowhere", 4, 0)]
        first = "select value_1, north, east, area from estimates.int_model_grid order by north, east limit 1"
        assert warehouse.sql(first).fetchall() == [(0, 5637, 455, 3)]
