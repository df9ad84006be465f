"""Squares, missing values and names in one real build, on a simulated fishery whose rates are known."""

import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow
SPATIAL = {"method": "model", "family": "poisson", "space": True, "year_effect": "none"}


def fishery(name, random):
    """Birds are caught along a front at the edge of two rows of 5° squares, across the date line."""
    north = random.uniform(-40, -30, 9000)
    if name == "bunched":
        north[1500:] = random.uniform(-36.5, -33.5, 7500)
    sets = pd.DataFrame({"fleet": name, "lat": north, "lon": random.uniform(175, 185, 9000), "hooks": 1.0})
    sets = sets.assign(
        year=2001 + sets.index % 3, gear=random.choice(["a", "b"], 9000), depth=random.random(9000)
    )
    birds = random.poisson(0.1 + 2 * np.exp(-((sets.lat + 35) ** 2) / 3))
    return sets.assign(birds=birds, net=sets.gear.map({"a": "z", "b": "y"}))


SETS = pd.concat(
    [fishery(name, np.random.default_rng(1)) for name in ("even", "bunched", "gaps")], ignore_index=True
)
HAULS = SETS[SETS.index % 10 == 0].copy()
# In 2002 the observers of one fleet measured no depth, and saw far more birds than in other years.
UNMEASURED = (HAULS.fleet == "gaps") & (HAULS.year == 2002)
HAULS.loc[UNMEASURED, "depth"] = np.nan
HAULS["seals"] = np.where(UNMEASURED, 1, HAULS.index % 300 == 0).astype(int)


def logbook():
    rows = SETS.assign(lat=SETS.lat // 5 * 5, lon=SETS.lon // 5 * 5, depth=SETS.depth.round(1))
    is_gappy = rows.fleet == "gaps"
    rows.loc[is_gappy & ((rows.year == 2003) | (rows.index % 5 == 0)), ["lat", "lon"]] = np.nan
    rows.loc[is_gappy & (rows.index % 7 == 0), "depth"] = np.nan
    return rows.drop(columns="birds")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("places"), {"year": "year", "effort": "hooks"}
    position, birds = {"latitude": "lat", "longitude": "lon"}, SPATIAL | {"species": ["birds"]}
    study = {
        "incomplete_rows": "exclude",
        "hauls": {"file": "hauls.csv", "position": position, **rows},
        "catch": {"columns": {"birds": "birds", "seals": "seals"}},
        "fleet": {"file": "fleet.csv", "position": position | {"square": 5, "corner": "southwest"}, **rows},
        "factors": ["fleet", "gear", "net"],
        "covariates": {"depth": None},
        "limits": {"cap": {"species": "seals", "limit": 250}},
        "analyses": {
            "even": birds | {"where": {"fleet": "even"}, "terms": ["gear"]},
            "renamed": birds | {"where": {"fleet": "even"}, "terms": ["net"]},
            "bunched": birds | {"where": {"fleet": "bunched"}},
            "gaps": birds | {"where": {"fleet": "gaps"}},
            "metres": birds | {"where": {"fleet": "even"}, "space_resolution": 20000},
            "depths": {
                "method": "model",
                "species": ["seals"],
                "where": {"fleet": "gaps"},
                "terms": ["depth"],
            },
        },
    }
    return build(write_study(folder / "study", study, hauls=HAULS, fleet=logbook()), folder / "results")


def annual(built, analysis):
    return built.query("from annual_bycatch where analysis = ? order by year", analysis).set_index("year")


def message(built, check, analysis):
    return " ".join(row["message"] for row in built.findings(check) if row["analysis"] == analysis)


@pytest.mark.parametrize("fleet", ["even", "bunched", "gaps"])
def test_effort_by_square_gives_the_fleets_real_catch(built, fleet):
    truth = SETS[SETS.fleet == fleet].groupby("year").birds.sum()
    assert list(annual(built, fleet).estimate) == pytest.approx(list(truth), rel=0.12)


def test_the_assumption_is_a_note_unless_the_hauls_are_bunched(built):
    assert "mean over 100 parts" in message(built, "averaged_over_squares", "even")
    assert not message(built, "uneven_squares", "even")
    assert "They are bunched" in message(built, "uneven_squares", "bunched")


def test_the_names_of_levels_change_only_the_reference(built):
    figures = ["estimate", "se", "ci_lower", "ci_upper"]
    np.testing.assert_allclose(annual(built, "even")[figures], annual(built, "renamed")[figures], rtol=1e-4)
    found = built.query("from model_parameters").set_index("parameter").estimate
    assert found["gear: b"] == pytest.approx(-found["net: z"])


def test_a_resolution_in_metres_stops_only_its_own_analysis(built):
    assert "It is in km" in message(built, "fields_not_fitted", "metres")
    assert annual(built, "metres").estimate.isna().all()


def test_effort_with_no_position_is_in_the_total_and_in_no_cell(built):
    years = annual(built, "gaps")
    assert list(years.fleet_effort) == [3000] * 3 and not years.effort_left_out.any()
    cells = built.query("from bycatch_map where analysis = 'gaps'")
    assert list(cells[cells.latitude.isna()].fleet_effort) == pytest.approx([600, 600, 3000])
    assert list(cells.groupby("year").estimate.sum()) == pytest.approx(list(years.estimate))
    assert "100% of a year's effort, in 2003, have no position" in message(built, "effort_filled_in", "gaps")


def test_catch_on_hauls_that_a_model_cannot_use_is_still_catch(built):
    year = annual(built, "depths").loc[2002]
    assert 300 <= year.ci_lower < year.estimate < year.ci_upper
    assert year.fleet_effort == 3000
    [chance] = built.query("from limit_chances where analysis = 'depths' and year = 2002").chance_passed
    assert chance == 1
    assert "In 2002 they are 300 of 300 hauls" in message(built, "hauls_left_out", "depths")
