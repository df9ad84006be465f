"""One simulated fishery with every slip that shows only across many rows, and the same after each remedy."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml
from building import run_dbt, write_study

pytestmark = pytest.mark.slow

STUDY = """
effort_unit: km2
hauls: {file: hauls.csv, id: tow, date: date, effort: swept, vessel: boat, position: {x: x, y: y}}
catch: {file: catch.csv, haul: tow, species: species, amount: amount}
fleet: {file: fleet.csv, date: date, effort: swept, vessel: boat}
grid: {file: grid.csv, position: {x: x, y: y}, area: area}
covariates: {depth: {log: true}, heat: {}}
factors: {region: , zone: , band: {from: depth, breaks: [100]}}
analyses:
  total: {method: model, terms: [depth, heat]}
  classed: {method: ratio, strata: [band]}
  index: {method: model_index, terms: [depth], where: {region: north, zone: [inner, outer]}}
"""
CHECKS = {
    *("covariate_mismatch", "unusual_covariate", "grid_area_mismatch", "factor_not_in_grid", "partial_year"),
    *(
        "level_in_one_file",
        "swapped_position",
        "repeated_fleet_effort",
        "repeated_hauls",
        "mixed_catch_units",
    ),
}


def sound_tables():
    random, size = np.random.default_rng(1), 2400
    fleet = pd.DataFrame(
        {
            "tow": range(size),
            "date": pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 1095, size), "D"),
            "swept": random.integers(20, 60, size) / 10,
            "boat": random.choice(list("ABCDEF"), size),
            "depth": random.uniform(20, 300, size).round(),
            "heat": random.normal(12, 3, size).round(1),
            "x": random.uniform(0, 95, size).round(2),
            "y": random.uniform(0, 45, size).round(2),
            "region": "north",
            "zone": random.choice(["inner", "outer"], size),
        }
    )
    hauls = fleet[:600].copy()
    catch = pd.DataFrame({"tow": hauls.tow, "species": "ray", "amount": random.poisson(5, 600), "unit": "no"})
    y, x = (5 * each.ravel() for each in np.mgrid[:10, :20])
    grid = pd.DataFrame({"x": x, "y": y, "area": 25, "depth": random.uniform(20, 300, 200).round()})
    grid = grid.assign(region="north", zone=np.where(x < 50, "inner", "outer"))
    return {"hauls": hauls, "catch": catch, "fleet": fleet, "grid": grid}


def with_slips_that_keys_mend(tables):
    fleet, hauls, grid = tables["fleet"], tables["hauls"].copy(), tables["grid"]
    fleet = fleet.assign(depth=fleet.depth / 1.8288, heat=fleet.heat * 1.8 + 32)
    hauls.loc[5::12, "heat"] = 99.9
    fleet = pd.concat([fleet, fleet[fleet.boat == "A"].assign(boat="A2")])
    return tables | {"fleet": fleet, "hauls": hauls, "grid": grid.assign(depth=grid.depth * 6 / 1.8288)}


def checked(folder, study, tables):
    write_study(folder / "study", study, **tables)
    built = run_dbt(folder / "study", folder / "out", "build", "--select", "+input_findings")
    assert built.returncode == 0, built.console
    return built


def said(built):
    found = [each for each in built.findings() if each["check"] in CHECKS]
    return {(each["check"], each["file"], each["column"], each["analysis"]): each for each in found}


@pytest.fixture(scope="module")
def slips(tmp_path_factory):
    tables = with_slips_that_keys_mend(sound_tables())
    hauls, catch, fleet, grid = (tables[name] for name in ("hauls", "catch", "fleet", "grid"))
    hauls.loc[hauls.date.dt.year == 2021, "depth"] /= 0.3048
    twins = hauls[hauls.boat == "B"].assign(boat="B2", tow=lambda rows: rows.tow + 9000)
    grid = grid.assign(x=grid.y, y=grid.x, area=2500, zone=grid.zone.replace("outer", "offshore"))
    grid.loc[7, "area"] = 99999
    tables = {
        "hauls": pd.concat([hauls, twins]),
        "catch": pd.concat([catch, catch.assign(amount=catch.amount * 2.37, unit="kg")]),
        "fleet": fleet[fleet.date < "2022-09-01"],
        "grid": grid.drop(columns="region"),
    }
    return checked(tmp_path_factory.mktemp("slips"), STUDY, tables)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        (("covariate_mismatch", "fleet.csv", "depth", "total"), "`scale: {fleet: 1.8288}`"),
        (("covariate_mismatch", "fleet.csv", "depth", "classed"), "the unit of its `breaks`"),
        (("covariate_mismatch", "fleet.csv", "heat", "total"), "0.555556}` and `offset: {fleet: -17.7778}`"),
        (("covariate_mismatch", "grid.csv", "depth", "index"), "`scale: {grid: 0.3048}`"),
        (
            ("covariate_mismatch", "hauls.csv", "depth", "index"),
            "2021 differ from the table's others as feet",
        ),
        (("unusual_covariate", "hauls.csv", "heat", "total"), "`missing: {hauls: [99.9]}`"),
        (("factor_not_in_grid", "grid.csv", "region", "index"), "Add the column"),
        (("level_in_one_file", "grid.csv", "zone", "index"), "'outer'"),
        (("swapped_position", "grid.csv", "", ""), "exchange the columns"),
        (("repeated_fleet_effort", "fleet.csv", "boat", ""), "`fleet.id`"),
        (("repeated_hauls", "hauls.csv", "boat", ""), "keep one row"),
        (("mixed_catch_units", "catch.csv", "unit", ""), "(kilograms, number)"),
        (("mixed_catch_units", "catch.csv", "amount", ""), "as a number and as a weight"),
        (("partial_year", "fleet.csv", "date", ""), "In 2022 the logbook stops in August"),
    ],
)
def test_each_slip_is_named_with_its_remedy(slips, place, words):
    assert words in said(slips)[place]["message"]


def test_the_rows_of_a_code_and_of_an_outsize_cell(slips):
    assert [each["row"] for each in slips.findings("unusual_covariate")] == ["7"]
    whole, outsize = slips.findings("grid_area_mismatch")
    assert "about 25 km², but a whole cell's area is given as about 2500, as in hectares" in whole["message"]
    assert outsize["row"] == "9"


def test_the_remedies_restore_the_sound_tables_and_silence_the_checks(tmp_path):
    sound, study = sound_tables(), yaml.safe_load(STUDY) | {"incomplete_rows": "exclude"}
    study["fleet"]["id"] = "tow"
    study["covariates"]["depth"]["scale"] = {"fleet": 1.8288, "grid": 0.3048}
    study["factors"]["band"]["scale"] = {"fleet": 1.8288}
    study["covariates"]["heat"] = {
        "scale": {"fleet": 0.555556},
        "offset": {"fleet": -17.7778},
        "missing": {"hauls": [99.9]},
    }
    built = checked(tmp_path, study, with_slips_that_keys_mend(sound))
    assert said(built) == {}
    with duckdb.connect(built.output / ".build" / "warehouse.duckdb", read_only=True) as warehouse:
        fleet = warehouse.sql('from staging.stg_fleet order by "row"').df()
        hauls = warehouse.sql('from staging.stg_hauls order by "row"').df()
    expected = sound["fleet"]
    assert fleet[["effort", "value_1", "value_2"]].to_numpy() == pytest.approx(
        expected[["swept", "depth", "heat"]].to_numpy(), abs=1e-3
    )
    assert list(fleet.factor_3 == "up to 100") == list(expected.depth <= 100)
    assert list(fleet.partner_id == "a2") == list(expected.boat == "A")
    assert list(np.flatnonzero(hauls.value_2.isna())) == list(range(5, 600, 12))
    assert len(built.findings("pair_tows")) == 1


def test_an_id_that_three_vessels_share_is_no_pair(tmp_path):
    study = {
        "hauls": {"file": "hauls.csv", "year": "year"},
        "catch": {"columns": {"ray": "rays"}},
        "fleet": {"file": "fleet.csv", "year": "year", "id": "trip", "vessel": "boat"},
    }
    fleet = "year,trip,boat\n2020,1,A\n2020,1,B\n2020,1,C\n2020,2,A\n2020,2,B\n"
    write_study(tmp_path / "study", study, hauls="year,rays\n2020,1\n", fleet=fleet)
    built = run_dbt(tmp_path / "study", tmp_path / "out", "build", "--select", "+input_findings")
    assert [each["row"] for each in built.findings("trip_rows_disagree")] == ["3", "4"]


PLAIN = """
hauls: {file: hauls.csv, id: tow, date: date, effort: swept}
catch: {file: catch.csv, haul: tow, species: species, amount: amount}
fleet: {file: fleet.csv, date: date, effort: swept}
factors: {zone: , season: {from: month, breaks: [6]}}
analyses: {total: {method: ratio, strata: [zone]}}
"""


def with_partners(fleet):
    """Boat A has a partner, which times each tow a little differently."""
    own = fleet[fleet.boat == "A"]
    second = own.assign(boat="A2", partner="A", swept=own.swept + np.resize([0.1, -0.1, 0.25], len(own)))
    return pd.concat([fleet.assign(partner=np.where(fleet.boat == "A", "A2", "#N/A")), second])


def test_columns_that_the_study_does_not_name(tmp_path):
    tables = sound_tables()
    catch, fleet = tables["catch"], tables["fleet"]
    catch = pd.concat([catch.assign(unit="NMB"), catch[:50].assign(species="skate", unit="KGM")])
    catch = catch.assign(length_unit=np.resize(["cm", "mm"], 650), gear=np.resize(["MT", "BT"], 650))
    fleet = fleet[(fleet.zone == "inner") | (fleet.date < "2022-05-01")]
    fleet = pd.concat([fleet, fleet[fleet.boat == "A"].assign(boat="A2")]).drop(columns="tow")
    study = PLAIN + "species_groups: {rays: [ray, skate]}"
    found = said(checked(tmp_path, study, tables | {"catch": catch, "fleet": fleet}))
    assert [column for check, _, column, _ in found if check == "mixed_catch_units"] == ["unit"]
    units = found["mixed_catch_units", "catch.csv", "unit", ""]["message"]
    partial = found["partial_year", "fleet.csv", "date", ""]["message"]
    pairs = found["repeated_fleet_effort", "fleet.csv", "boat", ""]["message"]
    assert "members of rays are in different units (ray in number, skate in kilograms)" in units
    assert "In 2022 the logbook of zone 'outer' stops in April" in partial
    assert "`vessel: boat`" in pairs


def test_a_logbook_with_only_months_and_a_unit_that_is_not_known(tmp_path):
    tables, study = sound_tables(), yaml.safe_load(PLAIN)
    study["fleet"] = {"file": "fleet.csv", "year": "year", "effort": "swept"}
    fleet = tables["fleet"][tables["fleet"].date < "2022-07-01"]
    fleet = fleet.assign(year=fleet.date.dt.year, month=fleet.date.dt.month)[
        ["year", "month", "zone", "swept"]
    ]
    catch = (
        tables["catch"].rename(columns={"unit": "UNIT_CODE"}).assign(UNIT_CODE=np.repeat(["NMB", "BX"], 300))
    )
    found = said(checked(tmp_path, study, tables | {"catch": catch, "fleet": fleet}))
    assert "In 2022 the logbook stops in June" in found["partial_year", "fleet.csv", "year", ""]["message"]
    assert "('bx', number)" in found["mixed_catch_units", "catch.csv", "UNIT_CODE", ""]["message"]


@pytest.mark.parametrize(("shown", "hidden"), [("tow", "partner"), ("partner", "tow")])
def test_a_pair_whose_efforts_differ(tmp_path, shown, hidden):
    tables = sound_tables()
    fleet = with_partners(tables["fleet"]).drop(columns=hidden)
    [finding] = said(checked(tmp_path, PLAIN, tables | {"fleet": fleet})).values()
    assert f"At least {sum(fleet.boat == 'A2')} rows" in finding["message"]
    assert f"'{shown}'" in finding["message"]


def test_such_a_pair_counts_once_by_its_id(tmp_path):
    tables, study = sound_tables(), yaml.safe_load(PLAIN)
    study["fleet"] |= {"id": "tow", "vessel": "boat"}
    built = checked(tmp_path, study, tables | {"fleet": with_partners(tables["fleet"])})
    assert said(built) == {}
    with duckdb.connect(built.output / ".build" / "warehouse.duckdb", read_only=True) as warehouse:
        [(effort,)] = warehouse.sql("select sum(effort) from staging.stg_fleet").fetchall()
    assert effort == pytest.approx(tables["fleet"].swept.sum())
