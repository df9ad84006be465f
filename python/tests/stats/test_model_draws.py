"""A model's estimate, SE and interval belong together, where a species is patchy or its family is wrong."""

import numpy as np
import pandas as pd
import pytest
from model_support import Fishery
from scipy import sparse, stats

from bycatch.stats.draws import summarise
from bycatch.stats.model.absence import absence_by_year, chance_absent
from bycatch.stats.model.clustering import design_effect, draw_parts
from bycatch.stats.model.data import SITE, YEAR, ModelHauls, Predictors, Targets
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.fit import fit_model
from bycatch.stats.model.formula import ModelFormula
from bycatch.stats.model.prediction import all_drawn_sums, predict
from bycatch.stats.model.totals import FleetCells, predict_totals
from bycatch.stats.space.mesh import Mesh
from bycatch.stats.space.sites import find_sites


def unobserved(model, targets):
    """The summary of each group's catch, where none of its effort was observed."""
    each, zeros = np.arange(len(targets.groups)), np.zeros(len(targets.groups))
    cells = FleetCells(targets.groups.codes[YEAR], zeros, zeros, zeros, zeros, each, zeros)
    totals = predict_totals(predict(model, targets), cells, sparse.eye_array(len(each), format="csr"), 1)
    return pd.DataFrame(summarise(totals.sums, model.hauls.mean_positive_catch)).assign(stratum_se=totals.se)


def test_trips_that_differ_hugely_leave_the_estimate_and_the_truth_inside_the_interval():
    """A fifth of the trips meet the species, at 5 a haul. Of 50 more trips, 5 to 16 would meet it."""
    random, trip = np.random.default_rng(1), np.arange(300).repeat(8)
    hauls = pd.DataFrame({"year": 0, "trip": trip, "effort": 1, "catch": random.poisson(5 * (trip % 5 == 0))})
    fishery = Fishery(hauls, pd.DataFrame({"year": [0], "effort": 400.0}), ["trip"])
    model = fishery.fit("poisson", ModelFormula("none", random=(("trip",),), is_calibrated=True))
    assert abs(model.points[0].sds[0]) > 3
    drawn = all_drawn_sums(
        predict(model, fishery.targets), draw_parts(model, random)[0], sparse.eye_array(1, format="csr")
    )
    assert np.median(drawn) == pytest.approx(400 * hauls.catch.mean(), rel=0.02)
    [found] = unobserved(model, fishery.targets).itertuples()
    assert found.ci_lower < 5 * 40 < found.estimate < 16 * 40 < found.ci_upper
    assert found.se < found.ci_upper
    assert found.stratum_se == pytest.approx(found.se, rel=0.3)


def test_lognormal_sizes_do_not_turn_many_catches_into_none():
    """Of 100 hauls, 30 would catch something, however skewed their sizes."""
    random = np.random.default_rng(2)
    catch = (random.random(3000) < 0.3) * random.lognormal(0, 2.5, 3000)
    fishery = Fishery(
        pd.DataFrame({"year": 0, "effort": 1, "catch": catch}), pd.DataFrame({"year": [0], "effort": 100.0})
    )
    [found] = unobserved(fishery.fit("delta_lognormal", ModelFormula("none")), fishery.targets).itertuples()
    real = ((random.random((5000, 100)) < 0.3) * random.lognormal(0, 2.5, (5000, 100))).sum(axis=1)
    assert 0 < found.ci_lower < np.quantile(real, 0.025)
    # Fenton's approximation errs on the wide side at this skew.
    assert 1 < found.ci_upper / np.quantile(real, 0.975) < 2


def test_a_large_design_effect_counts_schools_and_not_animals():
    """A Poisson model of schools of 500. Two years of six met none, and the others 12 each."""
    year = np.arange(6).repeat(200)
    hauls = pd.DataFrame(
        {"year": year, "effort": 1, "catch": 500 * ((np.arange(1200) % 200 < 12) & (year < 4))}
    )
    fishery = Fishery(hauls, pd.DataFrame({"year": range(6), "effort": 200_000.0}))
    upper = unobserved(fishery.fit("poisson", ModelFormula("factor")), fishery.targets).ci_upper / 1000 / 500
    assert list(upper[:4]) == pytest.approx([stats.gamma(12.5).ppf(0.975)] * 4, rel=0.15)
    # The exact limit, after no school was seen.
    assert (upper[4:] < -np.log(0.025)).all()


def test_the_estimate_and_draws_of_a_species_that_keeps_to_one_patch_agree_with_its_hauls():
    random = np.random.default_rng(3)
    points, ones = random.uniform(0, 100, (800, 2)), np.ones(800)
    rate = 30 * np.exp(-((points - 30) ** 2).sum(axis=1) / 50)
    catch = random.gamma(random.poisson(np.sqrt(rate) * (rate > 0.5)), np.sqrt(rate))
    sites, site = find_sites(points[:, 1], points[:, 0], is_degrees=False)
    rows = Predictors({YEAR: 0 * site, SITE: site}, {})
    hauls = ModelHauls(rows, ones, catch, ones, None)
    design = ModelDesign(ModelFormula("none", fields=((),)), hauls, {YEAR: 1}, rows, Mesh(sites, site, 8, 30))
    model = fit_model("tweedie", design, hauls)
    assert abs(model.points[0].sds[0]) > 4
    prediction = predict(model, Targets(rows, np.arange(800), {}, ones))
    drawn = all_drawn_sums(prediction, draw_parts(model, random)[0], sparse.csr_array(ones[None]))
    lower, median, upper = np.quantile(drawn, [0.025, 0.5, 0.975])
    assert median == pytest.approx(catch.sum(), rel=0.25)
    assert lower < prediction.catch.sum() < upper


def test_effects_that_differ_within_trips_take_none_of_the_trips_degrees_of_freedom():
    """Each of 30 trips fishes all of 60 grounds, so only the intercept is fitted between trips."""
    random, (trip, ground) = np.random.default_rng(4), np.divmod(np.arange(1800), 60)
    catch = random.poisson(random.lognormal(1, 1, 60)[ground])
    hauls = pd.DataFrame({"year": 0, "trip": trip, "ground": ground, "effort": 1, "catch": catch})
    model = Fishery(hauls, None, ["ground"]).fit("poisson", ModelFormula("none", random=(("ground",),)))
    effect = design_effect(model, model.parts[0])
    assert effect.degrees_of_freedom == pytest.approx(29, abs=0.3)
    assert 0.5 < effect.ratio < 1.6


def test_the_chance_of_absence_is_that_worked_by_hand():
    """Two years of one trip, of which one had catch. The likelihood is ψp(1 − ψp).

    Its mean is 1/6 if ψ is 1, and 5/36 if ψ is uniform. Of the latter, ψp(1 − ψ) gives 3/36.
    """
    assert chance_absent(np.ones(2), np.array([1, 0])) == pytest.approx([0, 3 / 11], abs=1e-5)


def test_a_year_without_hauls_is_not_taken_for_an_absence_where_every_other_has_catch():
    """After n such years, Laplace's rule gives 1/(n + 2). The odds that years differ are 1 to n + 1."""
    trips = np.append(np.full(10, 30), 0)
    assert chance_absent(trips, trips / 2)[-1] == pytest.approx(1 / 12**2, rel=1e-3)


def test_the_hauls_of_a_trip_are_one_visit():
    year = np.array([0, 0, 0, 1, 1])
    hauls = ModelHauls(
        Predictors({YEAR: year}, {}), np.ones(5), np.array([2.0, 0, 7, 0, 0]), np.ones(5), year
    )
    assert absence_by_year(hauls, 2) == pytest.approx([0, 3 / 11], abs=1e-5)


@pytest.mark.parametrize("family", ["negative_binomial", "tweedie"])
def test_a_sporadic_species_may_be_absent_in_the_years_whose_hauls_caught_none(family, monkeypatch):
    """Schools are met in 4 years of 12, and the fleet's true catch in the others is 0."""
    random, year = np.random.default_rng(5), np.arange(12).repeat(100)
    is_about = np.arange(12) % 3 == 0
    catch = (is_about[year] & (np.arange(1200) % 100 < 3)) * random.lognormal(5, 1, 1200).round()
    fleet = pd.DataFrame({"year": range(12), "effort": 20_000.0})
    fishery = Fishery(pd.DataFrame({"year": year, "effort": 1, "catch": catch}), fleet)
    model = fishery.fit(family, ModelFormula("none"))
    found = unobserved(model, fishery.targets)
    assert list(found.ci_lower > 0) == list(is_about)
    monkeypatch.setattr("bycatch.stats.model.totals.with_absence", lambda draws, _: draws)
    always_present = unobserved(model, fishery.targets)
    assert (always_present.ci_lower > 0).all()
    pd.testing.assert_frame_equal(found[["estimate", "ci_upper"]], always_present[["estimate", "ci_upper"]])
