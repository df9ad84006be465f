"""Variances by clusters, against influences found by nudging each haul's weight, and by simulation."""

import numpy as np
import pandas as pd
import pytest
from building import build, write_study
from scipy.stats import t

pytestmark = pytest.mark.slow

YEARS, AREAS = [2001, 2002, 2003], ["east", "west"]
NEARBY = {"min_hauls": 1000, "steps": [{"years": 1}]}
ANALYSES = {
    f"{method}_{clusters}_{name}": {"method": method, "clusters": clusters, "strata": ["area"], **keys}
    | {"subtotals": ["gear"], "interval": "normal"}
    for method in ("ratio", "mean", "lognormal", "pennington")
    for clusters in ("haul", "trip", "vessel")
    for name, keys in {"annual": {}, "pooled": {"years": "pooled"}, "borrowed": {"borrow": NEARBY}}.items()
    if clusters != "haul" or method in ("ratio", "mean")
}
FLEET = pd.DataFrame(
    [(year, area, gear) for year in YEARS for area in AREAS for gear in ("net", "line")],
    columns=["year", "area", "gear"],
).assign(hours=np.arange(12) * 300 + 2000, hours_se=40.0)
NETS = pd.DataFrame({"year": YEARS, "nets": [2, 3, 4], "se": [0.1, 0.2, 0.1]})
STUDY = {
    "incomplete_rows": "exclude",
    "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours", "trip": "trip", "vessel": "vessel"},
    "catch": {"columns": {"skate": "skate"}},
    "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours", "effort_se": "hours_se"}
    | {"multiplier": {"file": "nets.csv", "year": "year", "value": "nets", "se": "se"}},
    "factors": ["area", "gear"],
    "periods": {"late": [2002, 2003]},
}


def observed_hauls():
    """Some trips cross areas, many catch nothing, and a few hauls' catch is unknown."""
    random = np.random.default_rng(12)
    trip = np.repeat(np.arange(75), 3)
    hauls = pd.DataFrame(
        {"trip": trip, "vessel": random.integers(30, size=75)[trip], "year": 2001 + trip % 3}
    )
    hauls["area"] = np.array(AREAS)[(trip + (random.random(225) < 0.15)) % 2]
    hauls["hours"], hauls["w"] = random.uniform(1, 5, (2, 225))
    caught = (random.random(75) < 0.6)[trip] & (random.random(225) < 0.8)
    hauls["skate"] = np.where(random.random(225) < 0.05, np.nan, caught * random.lognormal(1, 0.7, 225))
    return hauls


def rate(method, pool, w):
    catch, hours = pool.skate.to_numpy(), pool.hours.to_numpy()
    if method in ("ratio", "mean"):
        return w @ catch / (w @ hours) if method == "ratio" else w @ (catch / hours) / w.sum()
    logs, v, m = np.log((catch / hours)[catch > 0]), w[catch > 0], (catch > 0).sum()
    centre = np.average(logs, weights=v)
    return v.sum() / w.sum() * np.exp(centre + np.average((logs - centre) ** 2, weights=v) * m / (m - 1) / 2)


def expected_se(keys, hauls, fleet, rates):
    """`rates` are the published ones, since Pennington's takes the relative influences of the lognormal's."""
    errors, variance = [], 0
    fleet = fleet.merge(NETS).merge(rates)
    reach = 9 if "years" in keys else int("borrow" in keys)
    for (year, area), rows in fleet.groupby(["year", "area"]):
        pool = hauls[(hauls.area == area) & (abs(hauls.year - year) <= reach)]
        w, cluster = pool.w.to_numpy(), pool.index if keys["clusters"] == "haul" else pool[keys["clusters"]]
        nudged = [rate(keys["method"], pool, w * (1 + 1e-7 * one)) for one in np.eye(len(pool))]
        influence = (
            pd.Series((nudged / rate(keys["method"], pool, w) - 1) / 1e-7, pool.index).groupby(cluster).sum()
        )
        k = len(influence)
        errors.append((rows.hours * rows.nets * rows.rate).sum() * np.sqrt(k / (k - 1)) * influence)
        variance += ((rows.hours_se * rows.nets * rows.rate) ** 2).sum()
    variance += ((fleet.hours * fleet.rate * fleet.se).groupby(fleet.year).sum() ** 2).sum()
    return np.sqrt(variance + (pd.concat(errors).groupby(level=0).sum() ** 2).sum())


@pytest.fixture(scope="module", params=["unweighted", "weighted"])
def fishery(request, tmp_path_factory):
    folder, hauls = tmp_path_factory.mktemp("clusters"), observed_hauls()
    if request.param == "weighted":
        analyses = {name: keys for name, keys in ANALYSES.items() if keys["method"] in ("ratio", "mean")}
        study = STUDY | {"hauls": STUDY["hauls"] | {"weight": "w"}, "analyses": analyses}
    else:
        hauls["w"], analyses = 1.0, ANALYSES
        study = STUDY | {"analyses": analyses | {"model": {"method": "recommended", "subtotals": ["gear"]}}}
    built = build(write_study(folder, study, hauls=hauls, fleet=FLEET, nets=NETS), folder / "results")
    return built, hauls.dropna(), analyses


@pytest.mark.parametrize(
    ("mart", "condition"),
    [
        ("annual_bycatch where year = 2002", "year == 2002"),
        ("bycatch_subtotals where year = 2003 and level = 'net'", "year == 2003 and gear == 'net'"),
        ("period_bycatch", "year >= 2002"),
    ],
)
def test_one_formula_gives_years_subtotals_and_periods(fishery, mart, condition):
    built, hauls, analyses = fishery
    found = built.query(f"from {mart}").set_index("analysis").se
    rates = built.query("select analysis, year, area, rate from stratum_bycatch")
    expected = {
        name: expected_se(keys, hauls, FLEET.query(condition), rates[rates.analysis == name])
        for name, keys in analyses.items()
    }
    assert found[list(analyses)].to_dict() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", ["ratio", "mean"])
def test_the_rates_are_the_weighted_ones(fishery, method):
    built, hauls, _ = fishery
    expected = [rate(method, pool, pool.w.to_numpy()) for _, pool in hauls.groupby(["year", "area"])]
    for mart in ("stratum_rates", "stratum_bycatch"):
        found = built.query(f"from {mart} where analysis = '{method}_trip_annual' order by year, area")
        assert found.rate.tolist() == pytest.approx(expected)


def test_both_marts_are_exported(fishery):
    built, *_ = fishery
    analyses = set(built.query("from study.analyses").analysis)
    for mart in ("bycatch_subtotals", "period_bycatch"):
        assert set(pd.read_csv(built.output / "csv" / f"{mart}.csv").analysis) == analyses


def test_the_report_shows_periods_and_subtotals(fishery):
    built, *_ = fishery
    page = (built.output / "report.html").read_text(encoding="utf-8")
    period = built.query("from period_bycatch").iloc[0]
    assert (
        f"<td>late</td><td>2002–2003</td><td>{period.estimate / 2:,.0f}</td><td>{period.estimate:,.0f}"
        in page
    )
    part = built.query("from bycatch_subtotals").iloc[0]
    assert f"<td>{part.year}</td><td>{part.level}</td><td>{part.estimate:,.0f}</td>" in page


REPLICATES, TRIPS, HAULS_A_TRIP = 1000, 10, 6
METHODS = ["ratio", "mean", "lognormal", "pennington"]
# In each of two areas the fleet fishes 10,000 hours, and 0.8 of hauls catch a lognormal amount an hour.
TRUE_TOTAL = 2 * 10_000 * 0.8 * np.exp((0.6**2 + 0.5**2) / 2)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """Each year is a new sample of the same fishery, whose trips differ."""
    random, folder = np.random.default_rng(2012), tmp_path_factory.mktemp("simulated")
    trip = np.repeat(np.arange(REPLICATES * 2 * TRIPS), HAULS_A_TRIP)
    hauls = pd.DataFrame(
        {"trip": trip, "year": 1001 + trip // (2 * TRIPS), "area": np.array(AREAS)[trip % 2]}
    )
    hauls["hours"] = random.uniform(2, 4, len(trip))
    rates = random.lognormal(0, 0.6, trip.max() + 1)[trip] * random.lognormal(0, 0.5, len(trip))
    hauls["skate"] = hauls.hours * rates * (random.random(len(trip)) < 0.8)
    plain = {"method": "ratio", "strata": ["area"], "subtotals": ["area"]}
    study = {
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": STUDY["catch"],
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
        "factors": ["area"],
        "periods": {f"from {first}": [first, first + 4] for first in range(1001, 1001 + REPLICATES, 5)},
        "analyses": {method: plain | {"method": method, "clusters": "trip"} for method in METHODS}
        | {"hauls": plain, "borrowed": plain | {"clusters": "trip", "borrow": NEARBY}},
    }
    fleet = hauls[["year", "area"]].drop_duplicates().assign(hours=10_000)
    return build(write_study(folder, study, hauls=hauls, fleet=fleet), folder / "results")


def test_intervals_by_trips_hold_the_truth_where_those_by_hauls_do_not(simulated):
    held = simulated.query(
        "select analysis, avg((? between ci_lower and ci_upper)::int) as share "
        "from annual_bycatch group by all",
        TRUE_TOTAL,
    ).set_index("analysis")
    assert held.share[METHODS].between(0.92, 0.98).all(), held
    assert held.share["hauls"] < 0.85
    [warning] = simulated.findings("clustered_trips")
    assert warning["analysis"] == "hauls" and "`clusters: trip`" in warning["message"]


@pytest.mark.parametrize("mart", ["bycatch_subtotals", "period_bycatch"])
def test_the_standard_errors_match_the_spread_of_the_estimates(simulated, mart):
    ratios = simulated.query(
        f"select sqrt(avg(se ^ 2)) / stddev(estimate) as ratio from {mart} "
        "where analysis != 'hauls' group by analysis"
    ).ratio
    assert ratios.tolist() == pytest.approx([1] * 5, abs=0.12)


def test_a_stratum_of_ten_trips_has_nine_degrees_of_freedom(simulated):
    found = simulated.query(
        "select ln(ci_upper / estimate) / sqrt(ln(1 + cv ^ 2)) as point "
        "from bycatch_subtotals where analysis = 'ratio'"
    )
    np.testing.assert_allclose(found.point, t.ppf(0.975, TRIPS - 1), atol=1e-4)
