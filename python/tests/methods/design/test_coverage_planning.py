import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow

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
        "weighed": 0.5 * (np.arange(len(trip)) % 300 == 0),
        "never": 0,
    } | {name: clumped(rate) for name, rate in zip(STEADY, np.geomspace(0.003, 3, len(STEADY)), strict=True)}
    hauls = hauls.assign(**species)
    folder = tmp_path_factory.mktemp("changing")
    study = CHANGING % ", ".join(f"{name}: {name}" for name in species)
    built = build(
        write_study(folder / "study", study, hauls=hauls, fleet="year,sets\n2010,9000\n2011,4000\n"), folder
    )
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


def test_a_species_never_caught_has_an_upper_limit_but_no_cv(changing):
    plan = changing[1].loc["never"]
    assert (plan.fleet_year, plan.fleet_hauls, plan.planned_hauls) == (2011, 4000, 400)
    assert plan.upper_limit_if_none == pytest.approx(np.sqrt(3600 / 3999) * 10 * np.log(20))
    assert np.isnan(plan.expected_cv)


def test_weights_have_a_cv_but_no_chance_of_an_animal(changing):
    plan = changing[1].loc["weighed"]
    assert plan.expected_cv == pytest.approx(np.sqrt(3600 / 3999 * 300 / 400), rel=0.02)
    assert np.isnan(plan.chance_of_any_bycatch)


def test_a_steady_rate_is_seldom_taken_to_have_changed(changing):
    assert (changing[1].loc[STEADY].rate_first_year == 2000).mean() >= 0.9


def test_the_report_says_which_years_a_plan_rests_on(changing):
    report = (changing[2].output / "report.html").read_text(encoding="utf-8")
    assert "the hauls of 2008-2011, which caught none" in report
