"""Dispositions recorded late, names spelled two ways, and bad values on rows that nothing uses."""

import numpy as np
import pandas as pd
import pytest
import yaml
from building import build, run_dbt, write_study

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, id: tow, year: year, effort: hours, trip: trip, vessel: boat}
catch: {file: catch.csv, haul: tow, species: species, disposition: fate, amount: count}
fleet: {file: fleet.csv, year: year, effort: hours, multiplier: {file: nets.csv, year: year, value: nets}}
factors: {region: , port: , depth: {breaks: [10], labels: [shallow, deep]}}
analyses:
  each: {method: ratio, species: [cod, ray, skate], where: {region: Gulf, depth: deep}}
  summed: {method: ratio, species: [cod], dispositions: summed, where: {region: Gulf, depth: deep}}
"""
PORTS = [
    "St. Ives",
    "St Ives",
    "A1",
    "Ａ１",
    "1-11",
    "11-1",
    "-5",
    "5",
    "<10",
    ">10",
    "1.5",
    "15",
    "1-5-2",
    "1-52",
]
BOATS = [
    "Mary Ann",
    "MARY ANN",
    "Mary\u00a0Ann",
    "Mary  Ann",
    "Mary\u202fAn\u200bn",
    "Mary-Ann",
    "Máry Ann",
    "Osprey",
]


def tables():
    """20 hauls a year from 2000 to 2003. Discards are recorded from 2001, but those of rays only in 2002."""
    hauls = pd.DataFrame({"tow": range(80), "year": np.repeat(range(2000, 2004), 20), "hours": "1"})
    hauls = hauls.assign(region="Gulf", depth=20, port=PORTS[0], boat=BOATS[0], trip="t 1")
    hauls.loc[: len(PORTS) - 1, "port"] = PORTS
    hauls.loc[: len(BOATS) - 1, "boat"] = BOATS
    hauls.loc[[10, 11, 12], "trip"] = ["T\u00a01", "1-11", "11-1"]
    records = [(tow, species, "kept", "3") for tow in range(80) for species in ("cod", "ray")]
    records += [(tow, species, "discarded", "2") for tow in range(20, 80) for species in ("cod", "skate")]
    records += [(tow, "ray", "discarded", "1") for tow in range(40, 60)] + [(70, "cod", "tagged", "1")]
    # Nothing below is used. These hauls are on rows 82 to 86, and these records on rows 303 to 307.
    unused = hauls[-5:].assign(tow=[80, 81, 82, 83, 83], region="Bay", hours=["0", "-2", "two", "1", "1"])
    unused = unused.assign(year=2000, depth=[20, 20, 20, -999, 20])
    records += [(80, "cod", "kept", None), (81, "cod", "kept", "-1"), (1, "kelp", "kept", "lots")]
    records += [(999, "kelp", "kept", "1"), (82, "cod", None, "1")]
    fleet = [(year, "Gulf", "deep", 100) for year in range(2000, 2004)] + [(2000, "Bay", "deep", -5)]
    return {
        "hauls": pd.concat([hauls, unused], ignore_index=True),
        "catch": pd.DataFrame(records, columns=["tow", "species", "fate", "count"]),
        "fleet": pd.DataFrame(fleet, columns=["year", "region", "depth", "hours"]).assign(depth=20),
        "nets": "year,nets\n1990,0\n1990,1\n2000,1\n2001,1\n2002,1\n2003,1\n",
    }


def check(folder, files):
    return run_dbt(
        write_study(folder, STUDY, **files), folder / "out", "build", "--select", "+input_findings"
    )


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    return check(tmp_path_factory.mktemp("slips"), tables())


@pytest.fixture(scope="module")
def mended(tmp_path_factory):
    files = tables()
    files["catch"].loc[len(files["catch"])] = (0, "cod", "discarded", "80")
    study = (
        STUDY + "recorded_dispositions: {discarded: {all: [2001, null], ray: [[null, 2000], [2002, 2002]]}}"
    )
    folder = write_study(tmp_path_factory.mktemp("mended"), study, **files)
    return build(folder, folder / "out")


def places(findings):
    return {(each["check"], each["file"], int(each["row"])) for each in findings}


def test_a_late_disposition_is_reported_with_the_years_to_give(checked):
    remedies = {
        (each["species"], each["value"]): yaml.safe_load(each["message"].split("`")[1])
        for each in checked.findings("disposition_absent")
    }
    assert remedies == {
        ("", "discarded"): {"discarded": [2001, None]},
        ("ray", "discarded"): {"discarded": {"ray": [2002, 2002]}},
    }


def test_an_unrecorded_disposition_is_unknown_and_so_is_any_sum_with_it(mended):
    def estimates(*series):
        query = "from annual_bycatch where (analysis, species, disposition) = (?, ?, ?) order by year"
        return list(mended.query(query, *series).estimate.fillna(-1))

    # 100 hours at each haul's catch an hour, and one tagged cod in the 20 hauls of 2003.
    assert estimates("each", "cod", "kept") == [300] * 4
    assert estimates("each", "cod", "discarded") == [-1, 200, 200, 200]
    assert estimates("each", "ray", "discarded") == [-1, -1, 100, -1]
    assert estimates("summed", "cod", "all") == pytest.approx([-1, 500, 500, 505])
    complete = mended.query("select distinct year from species_composition where is_complete")
    assert list(complete.year) == [2002]


def test_the_remedy_ends_the_warnings_and_counts_what_it_sets_aside(checked, mended):
    assert [each["species"] for each in checked.findings("species_absent")] == ["skate"]
    assert mended.findings("disposition_absent") == mended.findings("species_absent") == []
    [found] = mended.findings("catch_outside_recorded_years")
    assert found["message"].startswith("23.5% of the 'discarded' catch")  # 80 of 80 + 120 + 120 + 20


def test_spellings_of_a_vessel_or_trip_are_one(mended):
    hauls = mended.query("from staging.stg_hauls")
    assert set(hauls.vessel_id) == {"mary ann", "mary-ann", "máry ann", "osprey"}
    assert set(hauls.trip_id) == {"t 1", "1-11", "11-1"}
    assert {each["value"] for each in mended.findings("merged_spellings")} >= {*BOATS[1:5], "T\u00a01"}


def test_only_names_that_may_be_one_are_warned_of(checked):
    assert [each["value"] for each in checked.findings("similar_ids")] == ["Mary-Ann", "Máry Ann"]
    assert [each["value"] for each in checked.findings("similar_levels")] == ["St Ives", "Ａ１"]


UNUSED = {
    ("zero_effort", "hauls.csv", 82),
    ("negative_value", "hauls.csv", 83),
    ("unparseable_value", "hauls.csv", 84),
    ("missing_value_code", "hauls.csv", 85),
    ("repeated_haul_id", "hauls.csv", 85),
    ("repeated_haul_id", "hauls.csv", 86),
    ("negative_value", "catch.csv", 304),
    ("unparseable_value", "catch.csv", 305),
    ("unknown_haul", "catch.csv", 306),
    ("negative_value", "fleet.csv", 6),
    ("zero_multiplier", "nets.csv", 2),
    ("repeated_multiplier", "nets.csv", 2),
    ("repeated_multiplier", "nets.csv", 3),
}


def test_a_row_that_no_analysis_uses_stops_nothing(checked):
    assert checked.returncode == 0, checked.console
    assert places(each for each in checked.findings() if "No analysis uses" in each["message"]) == UNUSED


def test_the_same_values_stop_the_build_once_their_rows_are_used(tmp_path):
    files = tables()
    # Row 85 is then dropped by nothing but its own -999, which is classed as shallow.
    files["hauls"]["region"] = files["fleet"]["region"] = "Gulf"
    files["catch"] = files["catch"].replace("kelp", "cod")
    files["nets"] = files["nets"].replace("1990", "2000")
    errors = places(each for each in check(tmp_path, files).findings() if each["severity"] == "error")
    assert errors >= UNUSED | {("missing_value", "catch.csv", 303), ("missing_value", "catch.csv", 307)}


def test_unreadable_cells_on_unused_rows_cannot_hide_one_on_a_used_row(tmp_path):
    files = tables()
    many = pd.DataFrame([(1, "kelp", "kept", "lots")] * 150 + [(1, "cod", "kept", "lots")])
    files["catch"] = pd.concat([files["catch"], many.set_axis(files["catch"].columns, axis=1)])
    errors = places(each for each in check(tmp_path, files).findings() if each["severity"] == "error")
    assert errors == {("unparseable_value", "catch.csv", 458)}
