"""What breaks index models in practice: each case gives the right number, or none and the reason."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from index_support import cells_of, simulate
from scipy.optimize import linprog

from bycatch.methods.index.findings import ADVICE, findings_of
from bycatch.stats.index import diagnostics, logit, part_models
from bycatch.stats.index.design import design_of
from bycatch.stats.index.standardise import Plan, Status, standardise
from bycatch.stats.latent import laplace
from bycatch.study.series import CatchSeries

HAULS = simulate(1)
TERMS = ["area", "depth"]
AUTO = {"proportion": "auto", "positive": "auto"}
WITHOUT_ESTIMATE = {
    "not_converged",
    "too_many_levels",
    "too_few_hauls",
    "confounded",
    "separated",
    "not_above_zero",
}


def index_of(hauls, **keys):
    plan = Plan(**keys)
    named = [factor for factors in plan.random.values() if factors != "auto" for factor in factors]
    factors = list(dict.fromkeys([*plan.terms, *plan.candidates, *named]))
    return standardise(cells_of(hauls, factors, plan.constant), plan)


def table(columns, *rows):
    """Each row ends in a list of rates, one a haul."""
    return pd.DataFrame(rows, columns=["year", *columns, "rate"]).explode("rate", ignore_index=True)


def assert_same(index, other, years=slice(None)):
    assert index.yearly.estimate[years] == pytest.approx(other.yearly.estimate, rel=1e-5)
    assert index.yearly.se[years] == pytest.approx(other.yearly.se, rel=1e-5)


def outcomes(index, part, term):
    return {trial.outcome for trial in index.selections[part].trials if trial.term == term}


@pytest.mark.parametrize("random", [{}, {"proportion": ["area"], "positive": ["depth"]}])
def test_a_year_without_catch_is_zero_and_leaves_the_others_alone(random):
    hauls = simulate(7, interaction=0.4)
    later = hauls["year"] > 2001
    index = index_of(hauls.assign(rate=hauls["rate"] * later), terms=TERMS, random=random)
    assert index.status == ["no_positive"] + ["ok"] * 5
    assert index.yearly.estimate[0] == 0
    assert np.isnan(index.yearly.se[0])
    assert_same(index, index_of(hauls[later], terms=TERMS, random=random), slice(1, None))


def test_a_year_of_only_positive_hauls_keeps_its_index():
    index = index_of(HAULS[(HAULS["year"] > 2001) | (HAULS["rate"] > 0)], terms=TERMS)
    assert index.status == ["all_positive"] + ["ok"] * 5
    assert index.yearly.estimate[0] == pytest.approx(index_of(HAULS, terms=TERMS).yearly.positive_rate[0])
    assert index.yearly.se[0] > 0
    later = index_of(HAULS[HAULS["year"] > 2001], terms=TERMS)
    assert index.yearly.proportion[1:] == pytest.approx(later.yearly.proportion)


def test_every_haul_positive():
    index = index_of(HAULS[HAULS["rate"] > 0], candidates=TERMS, random=AUTO)
    assert set(index.status) == {"all_positive"}
    assert index.yearly.estimate == pytest.approx(index.yearly.positive_rate)


def test_no_haul_positive():
    index = index_of(HAULS.assign(rate=0), candidates=TERMS, random=AUTO)
    assert set(index.status) == {"no_positive"}
    assert not index.yearly.estimate.any()


def test_a_level_without_catch_is_left_out_instead_of_zeroing_the_index():
    lives_there = HAULS["area"] != "a"
    index = index_of(HAULS.assign(rate=HAULS["rate"] * lives_there), terms=TERMS)
    assert set(index.status) == {"levels_left_out"}
    assert {problem.levels for problem in index.problems} == {("a",)}
    assert_same(index, index_of(HAULS[lives_there], terms=TERMS))


def test_a_level_of_only_positive_hauls_is_left_out_of_the_proportion():
    index = index_of(HAULS[(HAULS["area"] != "d") | (HAULS["rate"] > 0)], terms=TERMS)
    assert set(index.status) == {"levels_left_out"}
    elsewhere = index_of(HAULS[HAULS["area"] != "d"], terms=TERMS)
    assert index.yearly.proportion == pytest.approx(elsewhere.yearly.proportion)


def test_a_year_whose_only_catch_is_in_an_always_positive_level_has_no_index():
    hauls = table(
        ["area"],
        (2001, "a", [0, 1, 2]),
        (2002, "a", [0, 0, 3]),
        (2003, "a", [0, 0]),
        (2001, "b", [1, 4]),
        (2003, "b", [2, 5]),
    )
    index = index_of(hauls, terms=["area"])
    assert index.status[2] == "separated"
    assert list(np.isnan(index.yearly.estimate)) == [False, False, True]


def test_a_fixed_term_that_changes_with_the_year_splits_the_series():
    index = index_of(HAULS.assign(gear=np.where(HAULS["year"] > 2004, "new", "old")), terms=[*TERMS, "gear"])
    assert index.status == ["ok"] * 4 + ["confounded"] * 2
    assert index.yearly.estimate[:4] == pytest.approx(index_of(HAULS, terms=TERMS).yearly.estimate[:4])
    assert np.isnan(index.yearly.estimate[4:]).all()
    assert {problem.factors for problem in index.problems} == {("gear",)}


@pytest.mark.parametrize("year_first", [True, False])
@pytest.mark.parametrize("culprit", [HAULS["year"] > 2004, HAULS["year"].astype(str) + HAULS["area"]])
def test_a_candidate_that_hides_the_year_cannot_enter(year_first, culprit):
    index = index_of(HAULS.assign(cruise=culprit), candidates=["cruise", *TERMS], year_first=year_first)
    assert set(index.status) == {"factor_confounded"}
    assert outcomes(index, "positive", "cruise") == {"confounded"}
    assert_same(index, index_of(HAULS, candidates=TERMS, year_first=year_first))


def test_nested_factors_average_over_the_inner_one():
    index = index_of(HAULS.assign(coast=HAULS["area"] == "a"), terms=["coast", *TERMS])
    assert set(index.status) == {"factors_aliased"}
    assert_same(index, index_of(HAULS, terms=TERMS))


@pytest.mark.parametrize("key", ["terms", "candidates"])
def test_a_factor_with_one_level_changes_nothing(key):
    index = index_of(HAULS.assign(gear="trawl"), **{key: ["gear", *TERMS]})
    assert set(index.status) == {"single_level"}
    assert_same(index, index_of(HAULS, **{key: TERMS}))


def test_a_random_variance_of_zero_gives_the_fixed_fit():
    same_everywhere = table(
        ["area"], *[(year, area, [0, 0, 1, 2, 4]) for year in (1, 2, 3) for area in "abc"]
    )
    index = index_of(same_everywhere, terms=["area"], random={"proportion": ["area"], "positive": ["area"]})
    assert set(index.status) == {"zero_variance"}
    assert [fit.variances for fit in index.fits.values()] == [{"area": 0}] * 2
    assert_same(index, index_of(same_everywhere, terms=["area"]))


def test_equal_positive_rates_leave_the_binomial_error():
    index = index_of(table([], (1, [3, 3, 0, 0]), (2, [3, 3, 0, 0, 0, 0, 0, 0])))
    assert set(index.status) == {"zero_variance"}
    assert index.yearly.estimate == pytest.approx([1.5, 0.75])
    assert index.yearly.se == pytest.approx([3 * np.sqrt(0.5 * 0.5 / 4), 3 * np.sqrt(0.25 * 0.75 / 8)])


def test_a_year_with_one_positive_haul_is_flagged():
    index = index_of(table([], (1, [1, 2, 3, 4, 0]), (2, [6, 0, 0])))
    assert index.status == ["ok", "one_positive"]
    # Its s² equals σ², so that c is the one rate itself.
    assert index.yearly.estimate[1] == pytest.approx(6 / 3)


def test_no_residual_degree_of_freedom_means_no_index():
    index = index_of(table([], (1, [1, 0]), (2, [2, 0]), (3, [0, 0])))
    assert index.status == ["too_few_hauls", "too_few_hauls", "no_positive"]


def test_a_negative_lo_variance_is_not_reported():
    # Year 3 is tied to the rest through one haul, and k = 1, where g(t) = cos √(-t) for a negative t.
    rows = [(1, "a", [1, 30, 0]), (2, "a", [2, 0]), (2, "b", [3, 0]), (3, "b", [4, 0])]
    index = index_of(table(["area"], *rows), terms=["area"])
    assert "no_variance" in index.status or "not_above_zero" in index.status
    assert np.isnan(index.yearly.se[2])


def test_a_lognormal_index_below_its_constant_is_not_reported():
    rows = [(1, "poor", [0] * 5), (1, "rich", [9, 10, 11]), (2, "rich", [0, 0, 0.01])]
    index = index_of(table(["area"], *rows), terms=["area"], constant=0.1)
    assert index.status[1] == "not_above_zero"
    assert np.isnan(index.yearly.estimate[1])


def test_a_likelihood_without_a_maximum_is_not_converged():
    # No spread within cells: the residual variance heads for 0 and the likelihood for infinity.
    rates = iter([1, 5, 2, 7, 3, 3, 9, 1, 4])
    hauls = table(["area"], *[(year, area, [0, *[next(rates)] * 4]) for year in (1, 2, 3) for area in "abc"])
    named = index_of(hauls, terms=["area"], random={"positive": ["area"]})
    assert set(named.status) == {"not_converged"}
    assert np.isnan(named.yearly.estimate).all()
    chosen = index_of(hauls, terms=["area"], random={"positive": "auto"})
    assert set(chosen.status) == {"factor_not_fitted"}
    assert_same(chosen, index_of(hauls, terms=["area"]))


def test_running_out_of_iterations_is_not_converged(monkeypatch):
    monkeypatch.setattr(laplace, "MOST_STEPS", 2)
    assert set(index_of(HAULS, terms=TERMS).status) == {"not_converged"}


def test_too_many_levels(monkeypatch):
    monkeypatch.setattr(part_models, "MOST_LEVELS", 100)
    hauls = HAULS.assign(trip=HAULS.index // 2)
    assert set(index_of(hauls, terms=["trip"]).status) == {"too_many_levels"}
    assert set(index_of(hauls, candidates=["trip", "area"]).status) == {"factor_not_fitted"}


def test_hundreds_of_vessels_that_replace_one_another():
    random = np.random.default_rng(3)
    vessel = random.integers(300, size=12_000)
    year = np.clip(vessel // 40 + random.integers(-2, 3, size=len(vessel)), 0, 7)
    skill = (np.arange(300) / 200 + random.normal(0, 0.4, 300))[vessel]
    rate = (random.random(len(vessel)) < 0.6) * np.exp(
        skill - 0.1 * year + random.normal(0, 0.5, len(vessel))
    )
    index = index_of(
        pd.DataFrame({"year": year, "vessel": vessel, "rate": rate}), candidates=["vessel"], random=AUTO
    )
    assert index.selections["positive"].terms == ["year", "vessel"]
    assert np.polyfit(np.arange(8), np.log(index.yearly.estimate), 1)[0] == pytest.approx(-0.1, abs=0.02)


def test_a_competing_year_is_added_last_if_it_loses():
    shuffled = HAULS.assign(year=np.random.default_rng(0).permutation(HAULS["year"]))
    selection = index_of(shuffled, candidates=TERMS, year_first=False).selections["positive"]
    assert selection.terms[-1] == "year"
    assert [trial.selected for trial in selection.trials if trial.term == "year"] == [False] * 3 + [True]


def test_the_one_percent_rule_is_measured_against_the_null_model():
    # Residual ±1 and moon ±0.2 on a year effect of ±3: moon takes 4% of what is left, but 0.4% of the null.
    rows = [
        (year, moon, list(np.exp(year + moon + np.tile([-1, 1], 200))))
        for year in (-3, 3)
        for moon in (-0.2, 0.2)
    ]
    index = index_of(table(["moon"], *rows), candidates=["moon"])
    assert outcomes(index, "positive", "moon") == {"small_reduction"}


def test_quantile_residuals_are_standard_normal_until_hauls_cluster():
    def spread(hauls):
        cells = cells_of(hauls, [*TERMS, "moon"])
        return diagnostics.quantile_residuals(
            cells, part_models.IndexPart("proportion", cells).fit(["year", *TERMS])
        ).value.std()

    hauls = simulate(2, hauls=3000, years=20)
    assert spread(hauls) == pytest.approx(1, abs=0.1)
    assert spread(pd.concat([hauls] * 4)) > 1.6


def test_the_steps_lead_from_year_alone_to_the_index():
    cells = cells_of(HAULS, TERMS)
    index = standardise(cells, Plan(terms=TERMS))
    steps = dict(diagnostics.steps(cells, index, None))
    assert list(steps) == ["year", *TERMS]
    assert steps["year"] == pytest.approx(index_of(HAULS).yearly.estimate)
    assert steps["area"] == pytest.approx(index_of(HAULS, terms=["area"]).yearly.estimate)
    assert steps["depth"] == pytest.approx(index.yearly.estimate)


sparse_hauls = st.lists(
    st.tuples(
        st.integers(1, 4),
        st.sampled_from("abcd"),
        st.sampled_from("xyz"),
        st.sampled_from([0, 0, 0, 1, 2, 7.5, 300]),
    ),
    min_size=1,
    max_size=45,
).map(lambda rows: pd.DataFrame(rows, columns=["year", *TERMS, "rate"]))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(sparse_hauls, st.sampled_from(["terms", "candidates"]), st.booleans(), st.sampled_from([None, 0.1]))
def test_any_data_give_a_sound_number_or_a_reason(hauls, key, year_first, constant):
    index = index_of(hauls, **{key: TERMS}, year_first=year_first, random=AUTO, constant=constant)
    caught = hauls.groupby("year")["rate"].max() > 0
    for estimate, se, status, any_catch in zip(
        index.yearly.estimate, index.yearly.se, index.status, caught, strict=True
    ):
        assert np.isnan(estimate) == (status in WITHOUT_ESTIMATE)
        assert (estimate == 0) == (status == Status.NO_POSITIVE) == (not any_catch)
        assert (0 < se < np.inf) == (0 < estimate < np.inf and status != Status.NO_VARIANCE)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.integers(15, 45))
def test_separation_is_what_a_linear_programme_finds(seed, count):
    cells = cells_of(simulate(seed, hauls=count, years=3), TERMS)
    design = design_of(cells, ["year", *TERMS]).matrix.toarray()
    side = (cells.positives == cells.hauls).astype(float) - (cells.positives == 0)
    # Push as many one-sided cells as possible a unit towards their side, and move no mixed cell.
    best = linprog(
        np.concatenate([np.zeros(design.shape[1]), -np.abs(side)]),
        A_ub=np.hstack([-side[:, None] * design, np.eye(len(cells))]),
        b_ub=np.zeros(len(cells)),
        A_eq=np.hstack([(side == 0)[:, None] * design, np.zeros((len(cells),) * 2)]),
        b_eq=np.zeros(len(cells)),
        bounds=[(None, None)] * design.shape[1] + [(0, 1)] * len(cells),
    )
    finite, _, _ = logit.fit_logit(cells, ["year", *TERMS])
    assert list(finite) == list(best.x[design.shape[1] :] < 0.5)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(0, 10**6), st.floats(1e-4, 1e4))
def test_units_and_the_names_of_levels_do_not_matter(seed, unit):
    hauls = simulate(seed, hauls=300, interaction=0.3)
    renamed = hauls.assign(
        rate=hauls["rate"] * unit, area=hauls["area"].map(dict(zip("abcd", "zxyw", strict=True)))
    )
    index, other = (index_of(each, candidates=TERMS, random=AUTO).yearly for each in (hauls, renamed))
    assert other.estimate == pytest.approx(index.estimate * unit, rel=1e-4)
    assert other.se == pytest.approx(index.se * unit, rel=1e-4)


def test_intervals_cover_the_truth_as_often_as_they_claim():
    elapsed = np.arange(6)
    # `simulate`'s positive rate and proportion, at the average area and depth.
    truth = np.exp(-0.1 * elapsed + 0.45 - 0.5 + 0.7**2 / 2) / (1 + np.exp(0.1 * elapsed - 0.3))
    indices = [index_of(simulate(seed), terms=TERMS).yearly for seed in range(100)]
    errors = [
        np.log(each.estimate / truth) / np.sqrt(np.log1p((each.se / each.estimate) ** 2)) for each in indices
    ]
    assert np.mean(np.abs(errors) < 1.96) == pytest.approx(0.95, abs=0.025)


def checks_of(hauls, terms, design_effect=np.nan):
    cells = cells_of(hauls, terms)
    found = findings_of(
        CatchSeries("index", 1, "shark", "all", []),
        cells,
        standardise(cells, Plan(terms=terms)),
        design_effect,
    )
    return [finding.check for finding in found]


def test_hauls_that_are_not_independent_get_a_warning():
    assert checks_of(HAULS, TERMS, design_effect=1.1) == []
    assert checks_of(HAULS, TERMS, design_effect=2.5) == ["index_clustered_trips"]
    assert checks_of(simulate(1, hauls=3000, interaction=0.5), TERMS) == ["index_overdispersed"] * 2


def test_many_levels_get_a_note():
    hauls = simulate(1, hauls=3000)
    assert checks_of(hauls.assign(vessel=hauls.index % 60), ["vessel"]) == ["index_many_levels"]


def test_every_status_has_advice_and_is_in_the_manual():
    assert set(ADVICE) == set(Status) - {Status.OK}
    manual = (Path(__file__).parents[4] / "docs" / "indices.md").read_text(encoding="utf-8")
    assert [status for status in Status if f"| `{status}` |" not in manual] == []
