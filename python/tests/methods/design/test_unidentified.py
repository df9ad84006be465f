"""Unidentified catch, against influences found by nudging each haul's weight, and by simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from building import build, run_dbt, write_study
from click.testing import CliRunner
from grain import SHARE_MODELS, models_off_their_grain, repeats_with_one_row_doubled

from bycatch.cli.main import main

pytestmark = pytest.mark.slow

NAMED = ["big", "longnose", "thorny"]
NEARBY = {"min_hauls": 1000, "steps": [{"years": 1}]}
NETS = {"strata": ["area"], "subtotals": ["area"], "where": {"gear": ["net"]}, "dispositions": "summed"}
ANALYSES = {
    f"{method}_{clusters}_{name}": {"method": method, "clusters": clusters, **NETS, **keys}
    for method, clusters in [("ratio", "haul"), ("ratio", "trip"), ("mean", "vessel")]
    for name, keys in {
        "annual": {},
        "narrowed": {"unidentified_by": ["area"]},
        "pooled": {"years": "pooled"},
        "borrowed": {"borrow": NEARBY},
    }.items()
}
FLEET = pd.DataFrame(
    [(y, a, g) for y in (2001, 2002, 2003) for a in ("east", "west") for g in ("net", "pot")],
    columns=["year", "area", "gear"],
).assign(hours=np.arange(12) * 300 + 2000)
STUDY = {
    "incomplete_rows": "exclude",
    "unidentified": {"Skate": NAMED},
    "species_groups": {"large": NAMED[:2], "skates": [*NAMED, "skate"]},
    "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "effort": "hours"}
    | {"trip": "trip", "vessel": "vessel", "weight": "w"},
    "catch": {
        "file": "catch.csv",
        "haul": "haul",
        "species": "species",
        "amount": "n",
        "disposition": "fate",
    },
    "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
    "factors": ["area", "gear"],
    "periods": {"late": [2002, 2003]},
    "confidential": {"min_vessels": 3},
    "analyses": ANALYSES
    | {
        "fates": {"method": "ratio", **NETS, "dispositions": "each"},
        "pots": {"method": "ratio", "where": {"gear": ["pot"]}, "dispositions": "summed"},
    },
}


def net_hauls():
    """No skate was identified in 2003, nor in the west in 2002. A few amounts are unknown."""
    random = np.random.default_rng(7)
    trip = np.repeat(np.arange(60), 3)
    hauls = pd.DataFrame({"trip": trip, "vessel": trip % 20, "year": 2001 + trip % 3, "gear": "net"})
    hauls["area"] = np.array(["east", "west"])[(trip + (random.random(180) < 0.15)) % 2]
    hauls["hours"], hauls["w"] = random.uniform(1, 5, (2, 180))
    identified = (hauls.year == 2001) | ((hauls.year == 2002) & (hauls.area == "east"))
    for name in [*NAMED, "skate"]:
        counts = random.poisson(3, 180) * (random.random(60) < 0.6)[trip] * (identified | (name == "skate"))
        hauls[name] = np.where(random.random(180) < 0.02, np.nan, counts)
    return hauls


def pot_hauls():
    """One vessel identified its skates in 2001. In 2002 five others did not."""
    hauls = pd.DataFrame({"vessel": [100, 100, 101, 102, 103, 104, 105], "year": [2001] * 2 + [2002] * 5})
    hauls = hauls.assign(trip=hauls.vessel, gear="pot", area="east", hours=1.0, w=1.0, cod=2.0, thorny=0.0)
    early = hauls.year == 2001
    return hauls.assign(big=1.0 * early, longnose=3.0 * early, skate=8.0 * ~early)


@pytest.fixture(scope="module")
def fishery(tmp_path_factory):
    folder, nets = tmp_path_factory.mktemp("unidentified"), net_hauls()
    hauls = (
        pd.concat([nets.assign(cod=0.0), pot_hauls()], ignore_index=True).rename_axis("haul").reset_index()
    )
    catch = hauls.melt("haul", [*NAMED, "skate", "cod"], "species", "n").query("n != 0")
    catch["fate"] = np.where((catch.species == "skate") | (catch.haul % 2 == 0), "discarded", "kept")
    hauls = hauls.drop(columns=[*NAMED, "skate", "cod"])
    study = write_study(folder, STUDY, hauls=hauls, catch=catch, fleet=FLEET)
    return build(study, folder / "results"), nets, catch


def givers_of(hauls, year, area, keys):
    known = hauls.dropna(subset=NAMED)
    known = known[known[NAMED].sum(axis=1) > 0]
    in_year = known[known.year == year]
    narrowed = in_year[in_year.area == area] if "unidentified_by" in keys else in_year
    return next(each for each in (narrowed, in_year, known) if len(each))


def by_cluster(function, rows, keys):
    """A function of the rows' weights, and each cluster's part in its error."""
    w = rows.w.to_numpy()
    influence = [(function(w * (1 + 1e-7 * one)) - function(w)) / 1e-7 for one in np.eye(len(w))]
    cluster = rows.index if keys["clusters"] == "haul" else rows[keys["clusters"]]
    sums = pd.Series(influence, rows.index).groupby(cluster).sum()
    return function(w), sums * np.sqrt(len(sums) / (len(sums) - 1))


def share_of(members, givers, keys):
    own, whole = givers[members].sum(axis=1).to_numpy(), givers[NAMED].sum(axis=1).to_numpy()
    return by_cluster(lambda w: w @ own / (w @ whole), givers, keys)


def rate_of(catch, pool, keys):
    catch, hours = catch.to_numpy(), pool.hours.to_numpy()
    if keys["method"] == "ratio":
        return by_cluster(lambda w: w @ catch / (w @ hours), pool, keys)
    return by_cluster(lambda w: w @ (catch / hours) / w.sum(), pool, keys)


def expected_total(members, keys, hauls, fleet):
    cells = {cell: share_of(members, givers_of(hauls, *cell, keys), keys) for cell in cells_of(hauls)}
    known = hauls.dropna(subset=[*members, "skate"])
    total, errors, reach = 0, [], 9 if "years" in keys else int("borrow" in keys)
    for row in fleet.itertuples():
        pool = known[(known.area == row.area) & (abs(known.year - row.year) <= reach)]
        shares = [cells[year, row.area][0] for year in pool.year]
        rate, error = rate_of(pool[members].sum(axis=1) + pool.skate * shares, pool, keys)
        total += row.hours * rate
        errors.append(row.hours * error)
        for year in set(pool.year):
            slope, _ = rate_of(pool.skate * (pool.year == year), pool, keys)
            errors.append(row.hours * slope * cells[year, row.area][1])
    return total, np.linalg.norm(pd.concat(errors).groupby(level=0).sum())


def cells_of(hauls):
    return set(zip(hauls.year, hauls.area, strict=True))


@pytest.mark.parametrize(("species", "members"), [("thorny", ["thorny"]), ("large", NAMED[:2])])
@pytest.mark.parametrize(
    ("mart", "condition"),
    [
        ("annual_bycatch where year = 2002", "year == 2002"),
        ("stratum_bycatch where year = 2001 and area = 'east'", "year == 2001 and area == 'east'"),
        ("bycatch_subtotals where year = 2003 and level = 'west'", "year == 2003 and area == 'west'"),
        ("period_bycatch where true", "year >= 2002"),
    ],
)
def test_every_total_has_the_error_of_its_shares(fishery, mart, condition, species, members):
    built, hauls, _ = fishery
    found = built.query(f"from {mart} and species = ?", species).set_index("analysis")
    for name, keys in ANALYSES.items():
        expected = expected_total(members, keys, hauls, FLEET.query(f"gear == 'net' and {condition}"))
        assert (found.estimate[name], found.se[name]) == pytest.approx(expected, rel=1e-5), name


def test_a_stratums_own_rate_has_the_same_error_in_both_marts(fishery):
    found = fishery[0].query(
        "select a.rate_se as a, b.rate_se as b from stratum_rates a join stratum_bycatch b "
        "using (analysis, species, disposition, year, area) where rate_source = 'own'"
    )
    assert len(found) > 100
    np.testing.assert_allclose(found.a, found.b, atol=1e-9)


def test_the_species_add_up_to_the_group_and_the_unidentified_name_is_no_series(fishery):
    found = (
        fishery[0].query("from annual_bycatch where analysis = 'pots' and year = 2002").set_index("species")
    )
    hours = FLEET.query("gear == 'pot' and year == 2002").hours.sum()
    rates = {"big": 2, "longnose": 6, "thorny": 0, "large": 8, "skates": 8, "cod": 2}
    assert (found.estimate / hours).to_dict() == pytest.approx(rates)


def test_shared_catch_keeps_its_disposition(fishery):
    found = fishery[0].query(
        "from annual_bycatch where analysis = 'fates' and species = 'big' and year = 2003"
    )
    assert (found.set_index("disposition").estimate > 0).to_dict() == {"discarded": True, "kept": False}


def test_all_catch_is_accounted_for_under_the_name_that_it_was_read_with(fishery):
    built, _, catch = fishery
    found = built.query("from catch_reconciliation where analysis = 'pots'")
    found = found.set_index(found.species.str.lower()).loc[[*NAMED, "skate"]]
    assert found.catch_read.to_dict() == catch.groupby("species").n.sum().drop("cod").to_dict()
    assert found.catch_used.tolist() == pytest.approx([2, 6, 0, 40])
    assert found.catch_from_unidentified.tolist() == pytest.approx([10, 30, 0, 0])


def test_a_share_from_one_vessel_is_withheld_in_the_years_that_take_it(fishery):
    shown = pd.read_csv(fishery[0].output / "csv" / "annual_bycatch.csv").query("analysis == 'pots'")
    is_shown = shown.query("year == 2002").set_index("species").estimate.notna()
    assert is_shown[["big", "longnose", "skates", "cod"]].tolist() == [False, False, True, True]


def test_thin_and_borrowed_shares_are_warned_of(fishery):
    built, *_ = fishery
    assert "pots" in {each["analysis"] for each in built.findings("few_identified")}
    borrowed = {each["analysis"]: each["message"] for each in built.findings("shares_from_other_years")}
    assert "in 2003, so" in borrowed["ratio_haul_annual"] and "in 2002, so" in borrowed["pots"]
    assert not {each["species"] for each in built.findings("species_absent")} & set(NAMED)


def test_the_published_hauls_hold_the_catch_that_was_used(fishery):
    found = fishery[0].query(
        "select sum(catch) as traced, any_value(observed_catch) as used from trace.hauls "
        "join trace.cells using (analysis, species, disposition, year, stratum_id) "
        "group by analysis, species, disposition, year, stratum_id"
    )
    np.testing.assert_allclose(found.traced, found.used)


def test_the_models_keep_their_grain_and_would_fail_on_a_repeated_row(fishery):
    built, *_ = fishery
    assert models_off_their_grain(built) == []
    sharing = replace(built, models={name: built.models[name] for name in SHARE_MODELS})
    assert repeats_with_one_row_doubled(sharing) == dict.fromkeys(SHARE_MODELS, 1)


def test_explain_and_the_report_say_how_the_catch_was_shared(fishery):
    built, *_ = fishery
    arguments = ["explain", "-o", str(built.output), "ratio_trip_narrowed", "big", "2002"]
    account = CliRunner().invoke(main, arguments, catch_exceptions=False).output
    assert "includes a share of its skate" in account and "its year and levels" in account
    assert "WARNING" not in account
    page = (built.output / "report.html").read_text(encoding="utf-8")
    assert "was shared among big, longnose and thorny" in page and "with the same area" in page


def test_catch_that_nothing_gives_a_share_of_stops_the_build(tmp_path):
    study = {
        "unidentified": {"skate": ["big", "longnose"]},
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours"},
        "catch": {"columns": {name: name for name in ("skate", "big", "longnose")}},
        "analyses": {"main": {"method": "ratio"}},
    }
    write_study(tmp_path, study, hauls="year,hours,skate,big,longnose\n2001,1,4,0,0\n2001,2,3,0,0\n")
    built = run_dbt(tmp_path, tmp_path / "results", "build", "--select", "+input_findings")
    [error] = built.findings("nothing_identified")
    assert built.returncode != 0 and (error["severity"], error["value"]) == ("error", "skate")


REPLICATES, TRIPS, HAULS_A_TRIP = 600, 30, 4
# The fleet fishes 10,000 hours in each of two areas, and catches 4 skates an hour, of which 0.3 are big.
TRUE_TOTAL = 2 * 10_000 * 4 * 0.3


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """Each year is a new sample. Trips differ in their catch and its mix, and 0.6 identify nothing."""
    random, folder = np.random.default_rng(2012), tmp_path_factory.mktemp("simulated")
    trips = REPLICATES * 2 * TRIPS
    trip = np.repeat(np.arange(trips), HAULS_A_TRIP)
    hauls = pd.DataFrame({"trip": trip, "year": 1001 + trip // (2 * TRIPS), "area": trip % 2})
    hauls["hours"] = random.uniform(2, 4, len(trip))
    skates = random.poisson(4 * hauls.hours * random.gamma(10, 0.1, trips)[trip])
    big, identified = random.binomial(skates, random.beta(1.5, 3.5, trips)[trip]), random.random(trips) < 0.4
    hauls["big"], hauls["longnose"] = big * identified[trip], (skates - big) * identified[trip]
    hauls["skate"] = skates * ~identified[trip]
    plain = {"method": "ratio", "species": ["big"], "strata": ["area"], "subtotals": ["area"]}
    plain["clusters"] = "trip"
    study = {
        "unidentified": {"skate": ["big", "longnose"]},
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": {"columns": {name: name for name in ("skate", "big", "longnose")}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
        "factors": ["area"],
        "periods": {f"from {first}": [first, first + 2] for first in range(1001, 1001 + REPLICATES, 3)},
        "analyses": {"ratio": plain, "mean": plain | {"method": "mean"}}
        | {"narrowed": plain | {"unidentified_by": ["area"]}},
    }
    fleet = hauls[["year", "area"]].drop_duplicates().assign(hours=10_000)
    return build(write_study(folder, study, hauls=hauls, fleet=fleet), folder / "results")


@pytest.mark.parametrize("mart", ["annual_bycatch", "bycatch_subtotals", "period_bycatch"])
def test_the_standard_error_of_shared_catch_matches_the_spread_of_its_estimates(simulated, mart):
    ratios = simulated.query(
        f"select analysis, sqrt(avg(se ^ 2)) / stddev(estimate) as ratio from {mart} group by all"
    )
    print(ratios)
    assert ratios.ratio.tolist() == pytest.approx([1] * 3, abs=0.1)


def test_its_intervals_hold_the_truth(simulated):
    held = simulated.query(
        "select analysis, avg((? between ci_lower and ci_upper)::int) as share "
        "from annual_bycatch group by all",
        TRUE_TOTAL,
    )
    assert held.share.between(0.92, 0.98).all(), held
