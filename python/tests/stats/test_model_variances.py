"""Each variance of `model` and `model_index`, on hauls simple enough to work it out by hand."""

import numpy as np
import pandas as pd
import pytest
from model_support import Fishery
from scipy import sparse, special, stats

from bycatch.stats.model.clustering import _with_leverage, design_effect, draw_parts
from bycatch.stats.model.diagnostics import residual_tests
from bycatch.stats.model.effects import effects
from bycatch.stats.model.formula import ModelFormula
from bycatch.stats.model.index import standardise
from bycatch.stats.model.noise import draw_catch, fleet_cv, variance_per_effort
from bycatch.stats.model.parameters import parameters
from bycatch.stats.model.places import cell_cvs
from bycatch.stats.model.prediction import delta_method_se, predict
from bycatch.stats.model.selection import Candidate, Deviances, score_advantage
from bycatch.stats.model.totals import FleetCells, predict_totals

CONSTANT = ModelFormula("none")
# The SD of 2,000 draws is known to 1.6%.
DRAWN = 0.06


def predicted(catch, family="poisson", formula=CONSTANT, logbook=None, **columns):
    """By default each haul has one unit of effort, and the logbook is one row of 100."""
    hauls = pd.DataFrame({"year": 0, "effort": 1.0, "catch": catch} | columns)
    logbook = pd.DataFrame({"year": [0], "effort": 100.0} | (logbook or {}))
    fishery = Fishery(hauls, logbook, [name for name in columns if name not in ("year", "effort")])
    return predict(fishery.fit(family, formula), fishery.targets)


def each_se(prediction):
    return delta_method_se(prediction, sparse.eye_array(len(prediction.catch), format="csr"))


def fitted(prediction, name):
    model = prediction.model
    labels = {factor: list(map(str, range(size))) for factor, size in model.design.sizes.items()}
    return next(each for each in parameters(model, model.parts[-1], labels) if each.parameter == name)


def test_the_delta_method_gives_a_poisson_rate_the_root_of_its_count():
    """The areas caught 16 and 9 in two hauls each, and the fleet fished 50 times as much in each."""
    formula, logbook = CONSTANT.plus([["area"]]), {"year": [0, 0], "area": [0, 1]}
    prediction = predicted([7, 9, 4, 5], formula=formula, logbook=logbook, area=[0, 0, 1, 1])
    assert each_se(prediction) == pytest.approx([50 * 4, 50 * 3], rel=1e-3)
    assert delta_method_se(prediction, sparse.csr_array([[1.0, 1]])) == pytest.approx(50 * 5, rel=1e-3)
    assert fitted(prediction, "area: 1").se == pytest.approx(np.sqrt(1 / 16 + 1 / 9), rel=1e-3)


def test_the_delta_method_adds_both_parts_and_the_error_of_a_lognormals_sd():
    """Of n = 40 hauls, m = 20 have a log catch of ±1. The CV² is (1 − p)/np + σ²/m + σ⁴/2m = 1/10."""
    prediction = predicted([0, 0, np.e, 1 / np.e] * 10, "delta_lognormal")
    assert each_se(prediction) == pytest.approx(100 * 0.5 * np.exp(0.5) * np.sqrt(0.1), rel=1e-2)


def test_the_delta_method_gives_a_well_observed_random_level_the_error_of_its_own_count():
    catch, logbook = [100, 400, 2500, 10_000], {"year": [0] * 4, "ground": range(4)}
    formula = ModelFormula("none", random=(("ground",),))
    prediction = predicted(catch, formula=formula, logbook=logbook, ground=range(4))
    assert each_se(prediction) == pytest.approx([1000, 2000, 5000, 10_000], rel=0.02)


def test_the_noise_of_a_negative_binomial_is_that_of_hauls_as_long_as_those_observed():
    """A unit of effort is in a haul of Σe²/Σe = 2.5 on average. Its variance is r + 2.5 r²/k."""
    prediction = predicted([0, 0, 1, 2, 9, 24] * 5, "negative_binomial", effort=[1.0, 3.0] * 15)
    rate, size = prediction.catch / 100, fitted(prediction, "dispersion").estimate
    from_family, from_effects = variance_per_effort(prediction)
    assert from_family == pytest.approx(rate + 2.5 * rate**2 / size)
    assert from_effects == pytest.approx(0, abs=1e-9)


def test_the_noise_of_a_delta_model_has_that_of_presence():
    """A quarter of the hauls have catch, with a mean of 4: p μ² (φ + 1 − p)."""
    prediction = predicted([0, 0, 0, 2, 0, 0, 0, 6] * 10, "delta_gamma")
    phi = fitted(prediction, "dispersion").estimate
    assert np.ravel(variance_per_effort(prediction)) == pytest.approx([4 * (phi + 0.75), 0], abs=1e-2)


def with_random(name, catches):
    """Twenty levels of four hauls each, which the logbook does not name."""
    formula = ModelFormula("none", random=((name,),), is_calibrated=True)
    return predicted(np.resize(catches, 20).repeat(4), formula=formula, **{name: np.arange(20).repeat(4)})


def test_a_trips_effect_is_shared_by_its_hauls():
    """With a rate of 20 and trips of four hauls, it adds 20² × 4 × (exp σ² − 1)."""
    prediction = with_random("trip", [10, 30])
    from_family, from_effects = variance_per_effort(prediction)
    assert from_family == pytest.approx(20)
    assert from_effects == pytest.approx(1600 * np.expm1(fitted(prediction, "sd trip").estimate ** 2))
    assert fleet_cv(prediction) == 0


def test_a_trips_effect_adds_to_the_negative_binomials_own_variance():
    """The mean of μ²/k over trips is (exp σ² − 1)/k times r² more than its value at their mean."""
    formula = ModelFormula("none", random=(("trip",),), is_calibrated=True)
    catch = np.outer([10, 30] * 10, [1, 3, 1, 3]).ravel()
    prediction = predicted(catch, "negative_binomial", formula, trip=np.arange(20).repeat(4))
    sd, size = (fitted(prediction, name).estimate for name in ("sd trip", "dispersion"))
    assert variance_per_effort(prediction)[1] == pytest.approx(40**2 * np.expm1(sd**2) * (4 + 1 / size))


def test_a_trips_effect_adds_to_a_delta_models_own_variance():
    """Half of each trip's hauls have catch, so p is 0.5, μ is 40 and r is 20."""
    formula = ModelFormula("none", random=(("trip",),), is_calibrated=True)
    catch = np.outer([24, 56] * 10, [0, 0, 0.8, 1.2]).ravel()
    prediction = predicted(catch, "delta_gamma", formula, trip=np.arange(20).repeat(4))
    sd, phi = (fitted(prediction, name).estimate for name in ("sd trip", "dispersion"))
    expected = np.expm1(sd**2) * (0.5 * 40**2 * (phi + 0.5) + 20**2 * 4)
    assert variance_per_effort(prediction)[1] == pytest.approx(expected, rel=1e-3)


def test_vessels_of_a_delta_model_differ_in_presence_too():
    """Vessels have like catches in a fifth or four fifths of their hauls, so the mean chance is a half."""
    formula = ModelFormula("none", random=(("vessel",),))
    catch = np.tile([1, 3] * 2 + [0] * 16 + [1, 3] * 8 + [0] * 4, 5)
    prediction = predicted(catch, "delta_gamma", formula, vessel=np.arange(10).repeat(20))
    sd = prediction.model.points[0].sds[0]
    mean_square = stats.norm.expect(lambda z: special.expit(sd * z) ** 2)
    assert fleet_cv(prediction) ** 2 == pytest.approx((mean_square / 0.5**2 - 1) / 10, rel=1e-2)


def test_trips_vary_no_more_than_their_catches_show():
    """Trips catch 0 or 80, against 40 expected. The CV² is capped at 1, plus two SEs of 1/√20."""
    assert variance_per_effort(with_random("trip", [0, 20]))[1] == pytest.approx(400 * (1 + 2 / np.sqrt(20)))


def test_the_fleets_mean_effect_of_vessel_is_that_of_as_many_as_were_observed():
    prediction = with_random("vessel", [10, 30])
    assert fleet_cv(prediction) ** 2 == pytest.approx(
        np.expm1(fitted(prediction, "sd vessel").estimate ** 2) / 20
    )


@pytest.mark.parametrize("are_counts", [True, False])
def test_drawn_catches_have_the_mean_and_variance_asked_for(are_counts):
    drawn = draw_catch(np.full(50_000, 6.0), np.full(50_000, 15.0), are_counts, np.random.default_rng(0))
    assert (drawn.mean(), drawn.var()) == pytest.approx((6, 15), rel=0.03)


# Five trips of two hauls catch 2, 6, 10, 14 and 18, where 10 is expected.
TRIPS = {"catch": [0, 2, 3, 3, 5, 5, 7, 7, 8, 10], "trip": np.arange(5).repeat(2)}


def test_the_design_effect_is_the_pearson_dispersion_of_the_trips_or_else_of_the_hauls():
    by_trip, by_haul = predicted(**TRIPS).model, predicted(TRIPS["catch"]).model
    assert design_effect(by_trip, by_trip.parts[0]) == pytest.approx((160 / 10 / 4, 4), rel=1e-3)
    assert design_effect(by_haul, by_haul.parts[0]) == pytest.approx((84 / 5 / 9, 9), rel=1e-3)


def test_leverage_gives_each_level_its_own_degree_of_freedom():
    """Two levels have sums of squares of 8 and 72, where (n − 1) μ is 2 and 20, and nμ is 4 and 30."""
    model = predicted(
        [0, 4, 4, 10, 16], formula=CONSTANT.plus([["area"]]), logbook={"area": 0}, area=[0, 0, 1, 1, 1]
    ).model
    assert _with_leverage(model.points[0], is_for_index=False) == pytest.approx(80 / 22, rel=1e-3)
    sandwich = (8 / 4 + 72 / 30) / (2 / 4 + 20 / 30)
    assert _with_leverage(model.points[0], is_for_index=True) == pytest.approx(sandwich, rel=1e-3)


def test_errors_are_summed_within_a_trip_and_level_before_they_are_squared():
    hauls = predicted(**TRIPS).model.hauls
    assert hauls.squares_by(np.zeros(10, int), hauls.catch - 5) == [160]
    assert hauls.squares_by(np.arange(10) % 2, hauls.catch - 5).tolist() == [42, 42]


def test_the_test_of_the_mean_is_a_z_test_of_the_trips_residuals():
    catch, formula = np.array([1, 1, 1, 9] * 3), ModelFormula("none", random=(("trip",),))
    model = predicted(10 * catch, formula=formula, trip=range(12)).model
    _, observed, expected, p_value = residual_tests(model, np.random.default_rng(0))[1][-1]
    z = abs(observed - expected) / np.linalg.norm(10 * catch - expected / 12)
    assert observed == 360 and stats.norm.isf(p_value / 2) == pytest.approx(z)


def test_the_number_of_zeros_has_a_binomial_variance():
    """Of 100 hauls with a mean of 1, 50 are zeros. 36.79 are expected, with an SD of 4.822: z is 2.74."""
    tests = residual_tests(predicted([0, 2] * 50).model, np.random.default_rng(0))[1]
    assert next(each.p_value for each in tests if each.test == "zeros") == pytest.approx(0.00615, rel=0.01)


# Forty hauls catch 80 or 120, so the dispersion is 4 × 40/39. Over its χ² error, its mean is 4 × 40/37.
OVERDISPERSED, INFLATION = [80, 120] * 20, 4 * 40 / 37


def test_the_draws_of_a_rate_are_widened_by_the_design_effect_and_never_narrowed():
    draws, inflations = draw_parts(predicted(OVERDISPERSED).model, np.random.default_rng(0))
    assert inflations.mean() == pytest.approx(INFLATION, rel=0.02)
    assert draws[0].beta.std() == pytest.approx(np.sqrt(INFLATION / 4000), rel=DRAWN)
    draws, _ = draw_parts(predicted([100] * 40).model, np.random.default_rng(0))
    assert draws[0].beta.std() == pytest.approx(np.sqrt(1 / 4000), rel=DRAWN)


def test_an_effects_se_is_widened_by_the_design_effect():
    """Each of two areas is half of their difference from the mean, and the dispersion is 4 × 40/38."""
    area = np.arange(2).repeat(20)
    model = predicted(OVERDISPERSED, formula=CONSTANT.plus([["area"]]), logbook={"area": 0}, area=area).model
    [effect] = effects(model, model.parts[0])
    assert effect.se == pytest.approx(np.sqrt(4 * 40 / 38 * 2 / 2000) / 2, rel=1e-3)


def test_a_well_observed_random_levels_effect_has_the_error_of_its_log_count():
    """Each of two levels is half of their difference from the mean."""
    model = predicted([400, 10_000], formula=ModelFormula("none", random=(("ground",),)), ground=[0, 1]).model
    [effect] = effects(model, model.parts[0])
    assert effect.se == pytest.approx(np.sqrt(1 / 400 + 1 / 10_000) / 2, rel=0.01)


def test_an_index_and_a_map_cell_have_the_cv_of_their_count():
    prediction = predicted(
        [4] * 25 + [16] * 25,
        "poisson",
        ModelFormula("factor"),
        {"year": [0, 1]},
        year=np.arange(2).repeat(25),
    )
    draws = draw_parts(prediction.model, np.random.default_rng(0))[0]
    index = standardise(prediction, draws)
    assert index.se / index.estimate == pytest.approx([1 / 10, 1 / 20], rel=DRAWN)
    assert cell_cvs(prediction, draws, np.arange(2)) == pytest.approx([1 / 10, 1 / 20], rel=0.15)


def totals(prediction, effort_cv=0.0, multiplier_cv=0.0, observed_effort=0.0):
    """Each group is a cell of one year, and the one sum is the year's total."""
    each, ones = np.arange(len(prediction.catch)), np.ones(len(prediction.catch))
    observed = observed_effort * ones
    cells = FleetCells(0 * each, effort_cv * ones, multiplier_cv * ones, observed, 0 * ones, each, observed)
    return predict_totals(prediction, cells, sparse.csr_array(ones[None]), 1)


def test_the_noise_of_the_unobserved_catch_is_widened_by_the_design_effect():
    """The 10 unobserved hauls catch 1,000, with a variance of 1,000 from noise and 250 from the rate."""
    found = totals(predicted(OVERDISPERSED), observed_effort=90)
    sd = np.sqrt(INFLATION * 1250)
    assert (found.se[0], found.sums.se[0], found.sums.draws.std()) == pytest.approx([sd] * 3, rel=DRAWN)


def test_errors_of_effort_are_each_cells_own_and_that_of_the_multiplier_is_shared():
    """The rate is 10⁶ and all but exact. The errors are of all 100 units, though 20 were observed."""
    prediction = predicted([1e6] * 40, logbook={"year": [0, 0]})
    own, shared = totals(prediction, [0.03, 0.04], 0, 20), totals(prediction, 0, 0.05, 20)
    assert [*own.se, *own.sums.se] == pytest.approx([3e6, 4e6, 5e6], rel=DRAWN)
    assert [*shared.se, *shared.sums.se] == pytest.approx([5e6, 5e6, 10e6], rel=DRAWN)
    assert totals(prediction, [0, 0.04], 0, 20).se == pytest.approx([0, 4e6], rel=DRAWN, abs=2e4)


def test_the_noise_follows_the_drawn_rate(monkeypatch):
    """One haul is unobserved. With a CV of 0.5 in its rate r, the mean of r²/k is 1.25 times as much."""
    monkeypatch.setattr("bycatch.stats.model.totals.fleet_cv", lambda _: 0.5)
    catch = stats.nbinom.ppf((np.arange(2000) + 0.5) / 2000, 0.25, 0.25 / 1000)
    found = totals(predicted(catch, "negative_binomial"), observed_effort=99)
    assert found.sums.se == pytest.approx(1000 * np.sqrt(0.25 + 1.25 / 0.25), rel=0.05)


def test_a_totals_draws_have_the_spread_of_its_trips_and_vessels():
    """One trip's worth of effort is unobserved, and then so much that only the vessels' mean matters."""
    trips, vessels = with_random("trip", [18, 22, 10, 30]), with_random("vessel", [10, 30])
    found = totals(trips, observed_effort=96)
    inflation = draw_parts(trips.model, np.random.default_rng(1))[1].mean()
    variance = 80 + 80**2 * np.expm1(fitted(trips, "sd trip").estimate ** 2)
    assert found.sums.draws.std() == pytest.approx(np.sqrt(inflation * variance), rel=0.15)
    assert found.sums.se == pytest.approx(np.sqrt(inflation * variance), rel=0.15)
    # The observed vessels' mean has the same error as the fleet's.
    assert totals(vessels).sums.se / 2000 == pytest.approx(np.sqrt(2) * fleet_cv(vessels), rel=0.15)


def test_a_paired_difference_of_scores_has_the_se_of_a_sum():
    """The folds differ by 0, 1, 2, 3 and 4: a sum of 10, with a variance of 5 × 2.5."""
    first, second = (
        Candidate(None, None, Deviances(folds, np.full(5, folds.mean()), np.ones(5)))
        for folds in (np.ones(5), 1.0 + np.arange(5))
    )
    assert score_advantage(first, second, "cross_validation") == pytest.approx(10 / np.sqrt(12.5), rel=1e-4)
