"""The checks give the same findings on simulated data frames as in a build of the same rows."""

import numpy as np
import pandas as pd
import pytest
from building import run_dbt, write_study
from input_checks import found, inputs_of

from bycatch.checks.inputs import check_inputs

SPECIES = ("ray", "skate")
KEYS = {
    "effort_unit": "km2",
    "factors": ["zone", "month", "gear", "ground"],
    "covariates": ["depth"],
    "analyses": {
        "total": {"method": "model", "terms": ["zone", "depth"], "where": {"gear": ["trawl"]}},
        "index": {"method": "model_index", "terms": ["ground"], "where": {"zone": ["inner", "outer"]}},
    },
}


def sound_frames(size=3000):
    random = np.random.default_rng(1)
    fleet = pd.DataFrame(
        {
            "year": random.integers(2018, 2024, size),
            "month": random.integers(1, 13, size).astype(str),
            "zone": random.choice(["inner", "outer"], size),
            "gear": "trawl",
            "effort": random.uniform(2, 6, size).round(2),
            "vessel": random.choice(list("ABCDEF"), size),
            "depth": random.uniform(20, 300, size).round(),
            "x": random.uniform(500, 595, size).round(2),
            "y": random.uniform(3000, 3045, size).round(2),
        }
    )
    hauls = fleet[:1000].assign(ray=random.poisson(2, 1000), skate=random.poisson(1, 1000), ground="mud")
    y, x = (5 * each.ravel() for each in np.mgrid[600:610, 100:120])
    grid = pd.DataFrame(
        {"x": x, "y": y, "area": 25, "ground": "mud", "zone": np.where(x < 550, "inner", "outer")}
    )
    return {"hauls": hauls, "fleet": fleet, "grid": grid}


def slipped_frames():
    hauls, fleet, grid = sound_frames().values()
    hauls.loc[3, "effort"] *= 60
    hauls.loc[5::12, "depth"] = 9999
    hauls.loc[7, "x"] *= -1
    hauls.loc[hauls.year == 2019, "skate"] = 0
    hauls["ray"] = hauls.ray * np.where(hauls.year == 2020, 7.31, 1)
    fleet.loc[fleet.year == 2021, "effort"] /= 24
    fleet = fleet[(fleet.year != 2021) | (fleet.index % 12 == 0)].reset_index(drop=True)
    fleet.loc[9, "zone"] = "bay"
    fleet = fleet[(fleet.year > 2018) & ((fleet.year < 2023) | (fleet.month.astype(int) < 7))]
    fleet = pd.concat([fleet, fleet[fleet.vessel == "A"].assign(vessel="A2"), fleet[fleet.vessel == "B"][:1]])
    grid = pd.concat([grid, grid[:1]], ignore_index=True).assign(area=2500).replace("outer", "offshore")
    grid.loc[4, "ground"] = "rock"
    return {
        "hauls": hauls,
        "fleet": fleet.drop(columns="gear").assign(depth=fleet.depth / 0.3048),
        "grid": grid,
    }


@pytest.fixture(scope="module")
def slips():
    return found(None, KEYS, SPECIES, **slipped_frames())


def test_sound_frames_have_no_findings():
    assert found(None, KEYS, SPECIES, **sound_frames()) == []


@pytest.mark.parametrize(
    ("check", "file", "words"),
    [
        ("unusual_effort", "hauls.csv", "far above the rest"),
        ("unusual_effort", "fleet.csv", "The effort of the fleet in 2021"),
        ("unusual_covariate", "hauls.csv", "9999 is far"),
        ("covariate_mismatch", "fleet.csv", "as feet do from metres"),
        ("lost_sign", "hauls.csv", "other sign of x"),
        ("species_absent", "hauls.csv", "from 2019 to 2019"),
        ("mixed_catch_units", "hauls.csv", "as large for 2020"),
        ("observed_effort_above_fleet", "fleet.csv", "in 2021 (zone "),
        ("year_not_in_fleet", "fleet.csv", "no fleet effort in 2018"),
        ("level_in_one_file", "fleet.csv", "'bay'"),
        ("factor_not_in_fleet", "fleet.csv", "keeps only some hauls by gear"),
        ("partial_year", "fleet.csv", "In 2023 the logbook stops in June"),
        ("repeated_fleet_effort", "fleet.csv", "repeat the year and effort"),
        ("duplicate_rows", "fleet.csv", "1 row(s)"),
        ("repeated_grid_cell", "grid.csv", "row 2 of grid.csv"),
        ("grid_area_mismatch", "grid.csv", "as in hectares"),
        ("grid_level_unobserved", "grid.csv", "'rock', so it cannot predict the 1 cell(s)"),
        ("level_in_one_file", "grid.csv", "'outer'"),
    ],
)
def test_each_slip_is_named(slips, check, file, words):
    assert sum(words in each.message for each in slips if (each.check, each.file) == (check, file)) == 1


def test_the_partial_years_are_a_result():
    checked = check_inputs(*inputs_of(KEYS, SPECIES, **slipped_frames()))
    assert checked.results["partial_years"].to_numpy().tolist() == [["fleet", 2023]]


def test_hauls_alone_can_be_checked():
    hauls = pd.DataFrame({"year": [2000, 2001], "effort": 1.0, "ray": 0})
    assert found(None, {"analyses": {"rates": {"method": "ratio"}}}, hauls=hauls) == []


def test_a_grid_that_nothing_predicts_or_that_lacks_a_filter():
    frames = sound_frames()
    assert len(found("grid_unused", KEYS | {"analyses": {}}, **frames)) == 1
    [finding] = found("factor_not_in_grid", KEYS, **frames | {"grid": frames["grid"].drop(columns="zone")})
    assert (finding.column, finding.analysis) == ("zone", "index")


@pytest.mark.slow
def test_a_build_finds_the_same(slips, tmp_path):
    frames = slipped_frames()
    study, _ = inputs_of(KEYS, SPECIES, **frames)
    write_study(tmp_path, study.model_dump_json(by_alias=True, exclude_unset=True), **frames)
    built = run_dbt(tmp_path, tmp_path / "out", "build", "--select", "+input_findings")
    fields = ("severity", "check", "file", "row", "column", "value", "analysis", "species", "message")
    in_build = {tuple(each[field] for field in fields) for each in built.findings()}
    assert in_build == {tuple(str(getattr(each, field) or "") for field in fields) for each in slips}
