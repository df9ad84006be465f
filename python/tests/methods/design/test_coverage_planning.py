import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, year: year}
catch: {columns: {clumped: clumped, lone: lone, never: never, weighed: weighed}}
fleet: {file: fleet.csv, year: year, effort: sets}
analyses: {first: {method: mean}}
"""


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    # Five catches of 2 in 1,000 hauls: r = 0.01, and d = (20 − 0.1)/999/0.01, within 0.4% of 2.
    first_five = np.arange(1000) < 5
    hauls = pd.DataFrame({"year": 2000, "clumped": 2 * first_five, "lone": 1 * first_five, "never": 0})
    folder = tmp_path_factory.mktemp("planning")
    fleet = "year,sets\n2000,5000\n2001,1000\n"
    built = build(
        write_study(folder / "study", STUDY, hauls=hauls.assign(weighed=0.5 * first_five), fleet=fleet),
        folder,
    )
    return built.query("from coverage_planning").set_index(["species", "coverage"])


def test_the_worked_value_for_a_tenth_of_1000_hauls(plans):
    # By the formulas of Curtis and Carretta (2020), with N = 1000, n = 100, r = 0.01 and d = 2.
    plan = plans.loc["clumped", 0.1]
    assert (plan.fleet_year, plan.fleet_hauls, plan.planned_hauls) == (2001, 1000, 100)
    figures = (plan.chance_of_any_bycatch, plan.expected_cv, plan.upper_limit_if_none)
    assert figures == pytest.approx((0.500, 1.342, 41.02), rel=0.003)


def test_the_coverage_needed_gives_a_cv_of_30_percent(plans):
    plan = plans.loc["clumped", 0.1]
    n = 1000 * plan.coverage_for_cv_30
    assert np.sqrt((1000 - n) / 999 * plan.dispersion / (n * 0.01)) == pytest.approx(0.3)


def test_counts_vary_at_least_as_a_poisson_does(plans):
    assert plans.loc["lone", 0.1].chance_of_any_bycatch == pytest.approx(1 - np.exp(-0.5))


def test_a_species_never_caught_has_an_upper_limit_but_no_cv(plans):
    plan = plans.loc["never", 0.1]
    assert plan.upper_limit_if_none == pytest.approx(np.sqrt(900 / 999) * 10 * np.log(20))
    assert np.isnan(plan.expected_cv)


def test_weights_have_a_cv_but_no_chance_of_an_animal(plans):
    assert plans.loc["weighed", 0.1].expected_cv == pytest.approx(np.sqrt(900 / 999 / 0.5), rel=0.003)
    assert np.isnan(plans.loc["weighed", 0.1].chance_of_any_bycatch)


CHANGING = """
hauls: {file: hauls.csv, year: year, trip: trip}
catch: {columns: {%s}}
fleet: {file: fleet.csv, year: year, effort: sets}
analyses: {first: {method: ratio}}
"""
STEADY = [f"steady {number}" for number in range(40)]


@pytest.fixture(scope="module")
def changing(tmp_path_factory):
    """Twelve simulated years of 40 trips of 5 hauls. Rates step in 2008."""
    rng = np.random.default_rng(5)
    trip = np.arange(12 * 200) // 5
    hauls = pd.DataFrame({"year": 2000 + trip // 40, "trip": trip})
    is_late = hauls.year >= 2008

    def clumped(rate):
        return rng.poisson(rate * rng.gamma(1, 1, trip.max() + 1)[trip] * rng.gamma(0.5, 2, len(trip)))

    species = {
        "fallen": clumped(np.where(is_late, 0.03, 3)),
        "risen": clumped(np.where(is_late, 0.5, 0.02)),
        "ceased": clumped(3 * ~is_late),
        "rare": 1 * (np.arange(len(trip)) % 300 == 0),
    } | {name: clumped(rate) for name, rate in zip(STEADY, np.geomspace(0.003, 3, len(STEADY)), strict=True)}
    hauls = hauls.assign(**species)
    folder = tmp_path_factory.mktemp("changing")
    study = CHANGING % ", ".join(f"{name}: {name}" for name in species)
    built = build(write_study(folder / "study", study, hauls=hauls, fleet="year,sets\n2011,4000\n"), folder)
    return hauls, built.query("from coverage_planning where coverage = 0.1").set_index("species"), built


@pytest.mark.parametrize("species", ["fallen", "risen"])
def test_a_plan_rests_on_the_years_since_a_step(changing, species):
    hauls, plans, _ = changing
    plan, late = plans.loc[species], hauls.query("year >= 2008")[species]
    assert (plan.rate_first_year, plan.rate_last_year) == (2008, 2011)
    assert plan.catch_a_haul == pytest.approx(late.mean())
    by_trips = late.groupby(hauls.trip).sum()
    assert plan.dispersion == pytest.approx(
        max(by_trips.var() / by_trips.mean(), late.var() / late.mean()), rel=0.1
    )


def test_a_rare_species_keeps_its_earlier_years_when_the_last_saw_none(changing):
    hauls, plans, _ = changing
    assert not hauls.query("year == 2011").rare.any()
    assert plans.loc["rare"].catch_a_haul == pytest.approx(1 / 300)


def test_a_catch_that_ceased_promises_nothing_and_may_still_come_in_clumps(changing):
    plan = changing[1].loc["ceased"]
    assert (plan.rate_first_year, plan.catch_a_haul) == (2008, 0)
    assert plan[["expected_cv", "chance_of_any_bycatch", "coverage_for_cv_30"]].isna().all()
    assert plan.upper_limit_if_none > 2 * 10 * np.log(20)


def test_a_steady_rate_is_seldom_taken_to_have_changed(changing):
    assert (changing[1].loc[STEADY].rate_first_year == 2000).mean() >= 0.9


def test_the_report_says_which_years_a_plan_rests_on(changing):
    report = (changing[2].output / "report.html").read_text(encoding="utf-8")
    assert "the hauls of 2008-2011, which caught none" in report
