"""The maps of two simulated studies: their marts, their files, and what none of those may hold."""

import json
import re
import runpy
import shutil
import zipfile
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
from browser import needs_chromium, probe
from grain import SPATIAL_MODELS, models_off_their_grain, warehouse_of
from map_support import BAY, EXAMPLE, bay, drawn, ocean, ocean_tables, page

from bycatch.display.results import Described
from bycatch.outputs.report import maps
from bycatch.outputs.shown import shown_results
from bycatch.study.schema import Study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", autouse=True)
def _built():
    """So that a build which fails is not tried again by every test."""
    bay(), ocean()


def exported(built, mart):
    return pd.read_csv(built.output / "csv" / f"{mart}.csv")


def everything_shared(folder):
    texts = [page(folder)]
    for path in folder.rglob("*.*"):
        if ".build" in path.parts or path.name in ("report.html", "bycatch.duckdb", "findings.csv"):
            continue
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as parts:
                texts += [parts.read(name).decode(errors="ignore") for name in parts.namelist()]
        else:
            texts.append(path.read_text(encoding="utf-8"))
    return "\n".join(texts)


def by_cell(rows):
    centres = {axis: np.floor(rows[axis].replace(180, -180)) + 0.5 for axis in ("latitude", "longitude")}
    return rows.assign(**centres, effort=rows.hooks / 1000).groupby(["year", *centres]).effort


def test_the_models_keep_their_grain():
    for built in (ocean(), bay()[0]):
        own = {name: model for name, model in built.models.items() if re.search(SPATIAL_MODELS, name)}
        assert models_off_their_grain(replace(built, models=own)) == []


def test_the_map_of_effort_has_the_sums_of_the_files():
    tables = ocean_tables()
    cells = ocean().query("from effort_map").set_index(["year", "latitude", "longitude"])
    fleet, seen = by_cell(tables["logbook"]).sum(), by_cell(tables["sets"]).agg(["size", "sum"])
    seen = seen.reindex(fleet.index, fill_value=0)
    assert cells.index.tolist() == fleet.index.tolist()
    assert cells.fleet_effort.tolist() == pytest.approx(fleet.tolist())
    assert cells.observed_hauls.tolist() == seen["size"].tolist()
    assert cells.coverage.tolist() == pytest.approx((seen["sum"] / fleet).tolist())


def test_without_a_rule_a_cell_still_needs_three_hauls():
    tables, key = ocean_tables(), ["year", "latitude", "longitude"]
    fleet, seen = (by_cell(tables[name]).agg(["size", "sum"]) for name in ("logbook", "sets"))
    cells = exported(ocean(), "effort_map").set_index(key)
    assert cells.fleet_effort.to_dict() == pytest.approx(fleet[fleet["size"] >= 3]["sum"].to_dict())
    assert cells.observed_hauls.dropna().to_dict() == seen[seen["size"] >= 3]["size"].to_dict()
    withheld = fleet[fleet["size"] < 3]["sum"].sum() / fleet["sum"].sum()
    for text in (page(ocean().output), (ocean().output / "csv" / "WITHHELD.txt").read_text(encoding="utf-8")):
        assert f"effort, {withheld:.1%} is withheld from the yearly maps" in text


def test_a_lone_haul_is_in_the_database_and_in_no_file_that_is_shared():
    assert len(ocean().query("from effort_map where (latitude, longitude) = (-49.5, 175.5)")) == 1
    shared = everything_shared(ocean().output)
    assert "-43.5,175.5" in shared
    assert not re.search(r"49\.864|175\.753|-49\.5,175\.5|\[175\.0,-50\.0\]|49\.5°S", shared)
    assert drawn(ocean().output).query("north == -49.5 and east == 175.5").empty


def test_the_report_draws_the_exported_cells_on_both_sides_of_the_date_line():
    cells = exported(ocean(), "effort_map").query("year == 2020")
    on_map = drawn(ocean().output).query("chart == 0 and year == '2020'").set_index(["north", "east"])
    expected = cells.set_index(["latitude", cells.longitude % 360]).fleet_effort
    assert on_map.value.to_dict() == pytest.approx(expected.to_dict(), rel=0.006)
    assert {179.5, 180.5} <= set(expected.index.get_level_values(1))


def test_cells_with_too_few_vessels_are_in_no_file_that_is_shared():
    built, _ = bay()
    assert built.query("from effort_map where (x, y) = (565, 7015)").fleet_effort.sum() == pytest.approx(
        13.644
    )
    shared = everything_shared(built.output)
    assert "565.0,7025.0" in shared
    assert not re.search(r"565\.0,7015\.0|2013,565\.0|13\.644|1\.2468|1\.3579|568\.3|7012\.7|Mary", shared)
    on_map = drawn(built.output)
    assert on_map.query("east == 565 and (north == 7015 or year == '2013')").empty
    # 2012's smallest cell goes with the two vessels, or the year's total would give their effort.
    assert on_map.query("chart == 0 and east == 565")[["year", "value"]].values.tolist() == [
        ["all", 12],
        ["2011", 12],
    ]
    assert on_map.query("chart == 1 and east == 565").value.tolist() == [1, 1]
    first_cell = exported(built, "effort_map").query("x == 505 and y == 7005")
    assert first_cell.fleet_effort.notna().all() and first_cell.iloc[:, 4:].isna().all(axis=None)


def test_analyses_that_differ_by_one_haul_do_not_give_it_away():
    built, _ = bay()
    cell = "year == 2014 and x == 515 and y == 7015"
    whole = built.query("from bycatch_map").query(cell).set_index("analysis").fleet_effort
    assert whole["all_gears"] - whole["nets"] == pytest.approx(1.3579)
    assert exported(built, "effort_map").query(cell).fleet_effort.tolist() == [whole["all_gears"]]
    cells = exported(built, "bycatch_map")
    assert set(cells.query(cell).analysis) == {"all_gears", "index"}
    # The two totals differ by that haul too, so one of them is withheld, and its map with it.
    assert exported(built, "annual_bycatch").query("withheld == 'all'")[
        ["analysis", "year"]
    ].values.tolist() == [["nets", 2014]]
    assert set(cells.query("analysis == 'nets'").year) == {2011, 2012, 2013, 2015}
    assert cells.query("x == 505 and y == 7005").observed_hauls.isna().all()


def test_a_closures_share_is_that_of_the_logbook_and_none_is_thin():
    logbook, key = ocean_tables()["logbook"], ["latitude", "longitude"]
    centres = {axis: np.floor(logbook[axis].replace(180, -180)) + 0.5 for axis in key}
    hauls = logbook.assign(**centres).groupby([*key, "season"]).size()
    cells = exported(ocean(), "closure_cells")
    assert hauls[cells.set_index([*key, "season"]).index].min() == 3
    assert cells.observed_hauls.min() == 3
    shares = cells.set_index([*key, "season"]).effort_share.dropna()
    hooks = logbook.assign(**centres).groupby([*key, "season"]).hooks.sum() / logbook.hooks.sum()
    assert len(shares) > len(cells) / 2 and cells.rate.notna().all()
    assert shares.tolist() == pytest.approx(hooks[shares.index].tolist())


def test_a_fleet_with_few_lone_hauls_keeps_its_closure_curve_to_the_nearest_percent():
    shown = exported(bay()[0], "closure_curve").query("analysis == 'all_gears'")
    whole = bay()[0].query("from closure_curve where analysis = 'all_gears'")
    for column in ("effort_closed", "bycatch_avoided"):
        assert len(whole) > 5 and shown[column].tolist() == pytest.approx(whole[column].round(2).tolist())


def test_the_example_finds_its_true_map_and_total():
    cells = ocean().query("from bycatch_map")
    true_rate = runpy.run_path(str(EXAMPLE / "simulate.py"))["true_rate"]
    truth = (true_rate(cells.assign(season="winter")) + true_rate(cells.assign(season="summer"))) / 2
    assert np.corrcoef(cells.rate, truth)[0, 1] > 0.8
    best = ocean().query("from closure_cells where rank <= 5").assign(year=2016)
    assert (best.season == "winter").all() and true_rate(best).min() > 0.7
    totals = ocean().query("from period_bycatch").set_index("analysis")
    caught = pd.read_csv(EXAMPLE / "truth.csv").albatrosses.sum()
    assert totals.ci_upper["by_season"] < caught
    assert totals.ci_lower["spatial"] < caught < totals.ci_upper["spatial"]


def test_the_report_quotes_the_closure_curve_and_says_what_it_assumes():
    curve = ocean().query("from closure_curve")
    text = page(ocean().output).partition('id="closures"')[2]
    assert f"about {np.interp(0.1, curve.effort_closed, curve.bycatch_avoided):.0%} of the bycatch" in text
    assert "in proportion to their effort" in text and ">winter<" in text


def test_the_geojson_has_the_rows_of_the_csv_file():
    features = json.loads((ocean().output / "bycatch_map.geojson").read_text(encoding="utf-8"))["features"]
    cells = pd.DataFrame(feature["properties"] for feature in features)
    pd.testing.assert_frame_equal(cells, exported(ocean(), "bycatch_map"), check_dtype=False)
    corners = np.array([feature["geometry"]["coordinates"][0][:4] for feature in features])
    assert corners.mean(axis=1).tolist() == cells[["longitude", "latitude"]].values.tolist()
    assert (corners[..., 0].min(), corners[..., 0].max()) == (-180, 180)


def test_an_index_in_km_has_its_whole_grid_and_its_centre_but_no_geojson():
    built, _ = bay()
    assert not (built.output / "bycatch_map.geojson").exists()
    assert "no coastline and no GeoJSON" in page(built.output)
    assert len(exported(built, "bycatch_map").query("analysis == 'index'")) == 6 * 4 * 5
    # The skates were simulated to move east.
    assert exported(built, "centre_of_gravity").x.is_monotonic_increasing
    assert "The centre of gravity of skate" in page(built.output)


@pytest.mark.parametrize(
    "damage",
    [
        "update bycatch_map set estimate = estimate + 0.01 where x = 505",
        "update bycatch_map set rate = -rate",
        "update bycatch_map set rate = 'nan'",
        "delete from bycatch_map",
    ],
)
def test_the_data_test_fails_on_a_map_that_does_not_add_up(damage, tmp_path):
    built, compiled = bay()
    with duckdb.connect(shutil.copy(built.output / ".build" / "warehouse.duckdb", tmp_path)) as session:
        assert len(session.sql(compiled)) == 0
        session.execute(
            f"{damage} {'and' if 'where' in damage else 'where'} analysis = 'nets' and year = 2013"
        )
        assert session.sql(compiled).project("analysis, year").fetchall() == [("nets", 2013)]


def test_a_report_with_little_room_keeps_the_maps_of_all_years_and_says_so(monkeypatch):
    def section(room):
        monkeypatch.setattr(maps, "ROOM", room)
        marts = [Described("main", name, "", {}) for name in ("effort_map", "bycatch_map", "annual_bycatch")]
        with warehouse_of(bay()[0]) as session:
            return str(maps.Maps(shown_results(session, Study.model_validate(BAY), marts)).section())

    assert "no room" not in section(maps.ROOM)
    assert section(6500).count("no room for each year") == 4
    assert "no room for the maps of 3 more series" in section(1500)
    assert "too many cells" in section(100)


PROBE = """<script>
const figure = document.querySelector("#maps figure");
const titles = () => [...figure.querySelectorAll(".annotation-text:has(tspan)")].map((t) => t.textContent);
const seen = {errors: window.errors};
dispatchEvent(new Event("beforeprint"));
seen.printed = titles();
seen.ticks = [...figure.querySelector(".chart").querySelectorAll(".xtick text")].map((t) => t.textContent);
dispatchEvent(new Event("afterprint"));
const menu = figure.querySelector("select");
menu.value = "2020";
menu.dispatchEvent(new Event("change"));
seen.chosen = titles();
const paths = figure.querySelector(".js-plotly-plot").layout.shapes.filter((shape) => !shape.xsizemode);
seen.squares = paths.map((shape) => shape.path).join("").split("V").length - 1;
document.body.textContent = "RESULT" + JSON.stringify(seen) + "END";
</script>"""


@needs_chromium
def test_the_menu_of_years_redraws_a_figures_maps_in_chromium(tmp_path):
    seen = probe(ocean().output / "report.html", PROBE, tmp_path)
    assert seen["errors"] == []
    assert seen["printed"] == ["Fleet effort (1000 hooks), all years", "Observer coverage, all years"]
    assert seen["chosen"] == ["Fleet effort (1000 hooks), 2020", "Observer coverage, 2020"]
    assert seen["ticks"] == ["160°E", "170°E", "180°", "170°W"]
    assert seen["squares"] == len(exported(ocean(), "effort_map").query("year == 2020"))
