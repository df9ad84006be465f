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
