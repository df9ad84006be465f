"""Fits, predictions and choices, against glmmTMB, sums by hand and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from building import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from model_support import Fishery
from scipy import integrate, special, stats

from bycatch.stats.draws import summarise
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.model.clustering import design_effect
from bycatch.stats.model.diagnostics import residual_tests
from bycatch.stats.model.effects import effects
from bycatch.stats.model.fit import is_count_family
from bycatch.stats.model.formula import ModelFormula
from bycatch.stats.model.parameters import parameters
from bycatch.stats.model.prediction import predict, summing
from bycatch.stats.model.selection import Search, choose, held_out
from bycatch.stats.model.totals import FleetCells, predict_totals

GLMMTMB = pd.read_csv(ROOT / "python" / "tests" / "model_reference" / "glmmtmb.csv")


def named(model, part, fishery):
    labels = {name: list(map(str, levels)) for name, levels in fishery.labels.items()}
    return pd.DataFrame(parameters(model, part, labels)).set_index("parameter")


@pytest.mark.parametrize("family", GLMMTMB.family.unique())
def test_crossed_random_effects_agree_with_glmmtmb(family):
    sets = pd.read_csv(ROOT / "examples" / "longline_model" / "sets.csv")
    sets = sets.assign(effort=sets.hooks / 1000, depth=np.log(sets.depth))
    sets["catch"] = sets.turtles if is_count_family(family) else sets.shark_kg
    numbers = ["temperature", "depth"]
    fishery = Fishery(sets, None, ["area", "bait", "trip", "vessel"], numbers)
    formula = ModelFormula("factor", numbers, random=(("trip",), ("vessel",)))
    model = fishery.fit(family, formula.plus([["area", "bait"], ["temperature"], ["depth"]]))
    expected = GLMMTMB[GLMMTMB.family == family]
    assert model.log_likelihood == pytest.approx(expected.log_likelihood.sum(), abs=1e-3)
    assert model.parameters == expected.parameters.sum()
    for part, row in zip(model.parts, expected.itertuples(), strict=True):
        found = named(model, part, fishery)
        figures = found.estimate.reindex(["temperature", "sd trip", "sd vessel", "dispersion"])
        assert list(figures) == pytest.approx(
            [row.slope, row.trip_sd, row.vessel_sd, row.dispersion], 5e-3, nan_ok=True
        )
        assert found.se["temperature"] == pytest.approx(row.slope_se, rel=0.03)


def simulated(seed, trips=300, hauls_a_trip=4, trip_sd=0.0, years=3):
    random = np.random.default_rng(seed)
    trip = np.arange(trips).repeat(hauls_a_trip)
    hauls = pd.DataFrame({"trip": trip, "year": trip % years, "effort": random.uniform(1, 3, len(trip))})
    hauls["depth"], hauls["area"] = random.uniform(0, 2, len(trip)), random.choice(["a", "b"], trips)[trip]
    return hauls.assign(luck=random.normal(0, trip_sd, trips)[trip]), random


@pytest.mark.parametrize("family", ["poisson", "delta_gamma"])
def test_an_unobserved_trip_and_an_unseen_level_take_the_mean_over_their_effects(family):
    hauls, random = simulated(1, trip_sd=0.8)
    hauls["port"] = hauls.trip % 15
    hauls["catch"] = random.poisson(
        hauls.effort * np.exp(hauls.luck + random.normal(-1, 0.7, 15)[hauls.port])
    )
    fishery = Fishery(hauls, pd.DataFrame({"year": [0], "port": 99, "effort": 10.0}), ["trip", "port"])
    model = fishery.fit(family, ModelFormula("none", random=(("trip",), ("port",))))
    expected = 10
    for part in model.parts:
        found, link = (
            named(model, part, fishery).estimate,
            special.expit if part.name == "proportion" else np.exp,
        )
        effect = stats.norm(found["intercept"], np.hypot(found["sd trip"], found["sd port"]))
        assert effect.std() > 0.4
        expected *= integrate.quad(
            lambda eta, link=link, effect=effect: link(eta) * effect.pdf(eta), -15, 15
        )[0]
    assert predict(model, fishery.targets).catch == pytest.approx([expected], rel=1e-4)


def test_calibration_mends_the_mean_where_half_of_the_trips_miss_the_species():
    hauls, random = simulated(7, hauls_a_trip=8)
    hauls["catch"] = random.poisson(5 * hauls.effort * (hauls.trip % 2))
    fishery = Fishery(hauls, pd.DataFrame({"year": [0], "effort": 1.0}), ["trip"])
    model = fishery.fit("poisson", ModelFormula("none", random=(("trip",),), is_calibrated=True))
    assert model.calibration < 0.5
    assert predict(model, fishery.targets).catch == pytest.approx([hauls.catch.sum() / hauls.effort.sum()])


def test_a_fit_that_is_far_off_for_its_own_hauls_is_refused():
    hauls, _ = simulated(8)
    fishery = Fishery(hauls.assign(catch=3 * (hauls.trip < 4)), None, ["trip"])
    with pytest.raises(NoFit, match="times the catch of its own hauls"):
        fishery.fit("poisson", ModelFormula("none", random=(("trip",),)))


def test_an_unseen_level_is_not_given_far_more_than_any_that_was_seen():
    """Two ports of 40 have all of the catch, so the SD between ports is huge."""
    hauls, _ = simulated(9, trips=400)
    hauls = hauls.assign(port=hauls.trip % 40, effort=1, catch=20 * (hauls.trip % 40 < 2))
    fishery = Fishery(hauls, pd.DataFrame({"year": [0], "port": 99, "effort": 1.0}), ["port"])
    with pytest.raises(NoFit, match="a level of port with no hauls"):
        fishery.fit("poisson", ModelFormula("none", random=(("port",),)))
    model = fishery.fit("poisson", ModelFormula("none", random=(("port",),), is_calibrated=True))
    assert predict(model, fishery.targets).catch == pytest.approx([hauls.catch.mean()])


def test_a_smooth_finds_a_dome_and_holds_its_edge_beyond_the_hauls():
    hauls, random = simulated(2)
    hauls["catch"] = random.poisson(hauls.effort * np.exp(4 - 2 * (hauls.depth - 1.3) ** 2))
    depths = np.array([0.3, 1.3, hauls.depth.max(), 50])
    fishery = Fishery(hauls, pd.DataFrame({"year": 0, "depth": depths, "effort": 1}), [], ["depth"])
    found = predict(
        fishery.fit("poisson", ModelFormula("none", ["depth"], smooths=("depth",))), fishery.targets
    )
    assert found.catch[:3] == pytest.approx(np.exp(4 - 2 * (depths[:3] - 1.3) ** 2), rel=0.08)
    assert found.catch[3] == found.catch[2]
    assert list(found.extrapolated) == [0, 0, 0, found.catch[3]]


def test_a_factors_effects_and_influence_are_those_worked_by_hand():
    """Area b has four times a's rate. It has 1 of the first year's 4 hauls, and 3 of the second's."""
    hauls = pd.DataFrame({"year": [0] * 4 + [1] * 4, "area": list("aaababbb"), "effort": 1})
    fishery = Fishery(hauls.assign(catch=hauls.area.map({"a": 2, "b": 8})), None, ["area"])
    model = fishery.fit("poisson", ModelFormula("none").plus([["area"]]))
    [effect] = effects(model, model.parts[0])
    assert np.exp(effect.estimate) == pytest.approx([0.5, 2], rel=1e-4)
    assert effect.se == pytest.approx([np.sqrt(1 / 8 + 1 / 32) / 2] * 2, rel=1e-4)
    assert np.exp(effect.by_year) == pytest.approx([2**-0.5, 2**0.5], rel=1e-4)


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 999), st.integers(5, 40), st.booleans())
def test_each_haul_is_left_out_once_and_trips_stay_whole(seed, trips, has_trips):
    frame, random = simulated(seed, trips)
    hauls = Fishery(
        frame.assign(catch=random.poisson(1, len(frame))).drop(columns=[] if has_trips else "trip")
    ).hauls
    hauls.count[:] = random.integers(1, 9, len(frame))
    folds = np.array(list(held_out(hauls)))
    assert list(folds.sum(axis=0)) == list(hauls.count) and folds.any(axis=1).all()
    if has_trips:
        assert (pd.Series(folds.argmax(axis=0)).groupby(frame.trip).nunique() == 1).all()


@pytest.mark.parametrize(("idle", "tried"), [(2, 16), (6, 22)])
def test_the_search_finds_the_true_terms_by_all_subsets_or_by_steps(idle, tried):
    """With eight candidates, it tries none and the 8, then 7 more beside the best, and then 6."""
    hauls, random = simulated(3)
    hauls["catch"] = random.poisson(hauls.effort * np.exp(hauls.depth - 1 + (hauls.area == "b")))
    numbers = ["depth", *(f"idle {place}" for place in range(idle))]
    # Each haul twice, with opposite values of the idle covariates, so that they explain nothing at all.
    values = random.normal(size=(len(hauls), idle))
    hauls = pd.concat([hauls] * 2)
    hauls[numbers[1:]] = np.vstack([values, -values])
    fishery, candidates = Fishery(hauls, None, ["area"], numbers), [(name,) for name in ["area", *numbers]]
    choice = choose(
        Search(
            fishery.hauls,
            fishery.sizes,
            fishery.groups,
            ModelFormula("none", numbers),
            ["poisson"],
            candidates,
            "bic",
        )
    )
    assert (choice.chosen.formula.text, len(choice.trials)) == ("area + depth", tried)


def test_cross_validation_sees_through_a_term_that_only_names_trips():
    hauls, random = simulated(4, trips=60, hauls_a_trip=20, trip_sd=0.7)
    hauls["catch"], hauls["pair"] = random.poisson(3 * hauls.effort * np.exp(hauls.luck)), hauls.trip // 2
    fishery = Fishery(hauls, None, ["pair"])
    arguments = (fishery.hauls, fishery.sizes, fishery.groups, ModelFormula("none"), ["poisson"], [("pair",)])
    chosen = [choose(Search(*arguments, by)).chosen.formula.text for by in ("aic", "cross_validation")]
    assert chosen == ["pair", "1"]


@pytest.mark.parametrize(
    ("family", "holds"),
    [("poisson", False), ("negative_binomial", True), ("tweedie", True), ("delta_gamma", True)],
)
def test_the_checks_pass_the_true_family_and_fail_a_wrong_one(family, holds):
    hauls, random = simulated(5)
    catches = {
        "tweedie": random.gamma(random.poisson(np.sqrt(hauls.effort)), np.sqrt(hauls.effort)),
        "delta_gamma": (random.random(len(hauls)) < 0.4) * random.gamma(2, hauls.effort),
    }
    hauls["catch"] = catches.get(family, random.negative_binomial(0.5, 0.5 / (0.5 + hauls.effort)))
    _, checks = residual_tests(Fishery(hauls).fit(family, ModelFormula("factor")), random)
    failed = {check.test for check in checks if check.p_value < 0.01}
    assert failed == (set() if holds else {"dispersion", "zeros", "distribution", "design_effect"})


def test_hauls_repeated_within_a_trip_have_that_design_effect():
    hauls, random = simulated(6, trips=2000, hauls_a_trip=1)
    hauls = pd.concat([hauls.assign(catch=random.poisson(hauls.effort))] * 3)
    model = Fishery(hauls).fit("poisson", ModelFormula("factor"))
    assert design_effect(model, model.parts[0]).ratio == pytest.approx(3, rel=0.08)


def total_of(hauls, effort, effort_cv=0.0):
    fishery = Fishery(hauls, pd.DataFrame({"year": [0], "effort": effort}))
    seen, caught, zero = np.array([hauls.effort.sum()]), np.array([hauls.catch.sum()]), np.zeros(1, int)
    cells = FleetCells(zero, np.array([effort_cv]), zero, seen, caught, zero, seen)
    prediction = predict(fishery.fit("poisson", ModelFormula("none")), fishery.targets)
    return {
        name: value[0]
        for name, value in summarise(
            predict_totals(prediction, cells, summing(zero, np.ones(1), 1), 1).sums
        ).items()
    }


@pytest.mark.parametrize(("effort", "effort_cv"), [(100, 0), (200, 0), (2000, 0), (2000, 0.2)])
def test_a_poisson_total_has_the_error_of_its_rate_its_noise_and_its_effort(effort, effort_cv):
    found = total_of(pd.DataFrame({"year": 0, "effort": 1.0, "catch": [2] * 100}), effort, effort_cv)
    left = 2 * (effort - 100)
    assert found["estimate"] == pytest.approx(200 + left, rel=1e-4)
    assert found["se"] == pytest.approx(
        np.sqrt(left + left**2 / 200 + (2 * effort * effort_cv) ** 2), rel=0.05, abs=1e-6
    )
    assert found["ci_upper"] - found["ci_lower"] == pytest.approx(3.92 * found["se"], rel=0.08, abs=1e-6)


def test_a_few_catches_give_about_the_exact_poisson_limit():
    found = total_of(pd.DataFrame({"year": 0, "effort": 1.0, "catch": [1] * 3 + [0] * 997}), 1e6)
    assert found["ci_upper"] == pytest.approx(1000 * stats.gamma(3.5).ppf(0.975), rel=0.15)


@pytest.mark.parametrize(("by_effort", "family"), [(True, "tweedie"), (False, "delta_gamma")])
def test_the_safer_family_is_left_only_for_one_that_is_clearly_better(by_effort, family):
    """Presence follows effort, as a Tweedie's does, or else falls with depth while the amounts rise."""
    random = np.random.default_rng(5)
    hauls = pd.DataFrame(
        {"year": 1, "effort": random.uniform(1, 2, 1500), "depth": random.uniform(-2, 2, 1500)}
    )
    if by_effort:
        hauls["catch"] = random.gamma(2 * random.poisson(hauls.effort), 1)
    else:
        is_present = random.random(1500) < special.expit(-3 * hauls.depth)
        hauls["catch"] = is_present * hauls.effort * random.gamma(5, np.exp(1.5 * hauls.depth))
    fishery, formula = Fishery(hauls, None, [], ["depth"]), ModelFormula("none", ["depth"]).plus([["depth"]])
    arguments = (fishery.hauls, fishery.sizes, fishery.groups, formula, ["delta_gamma", "tweedie"], [])
    assert choose(Search(*arguments, "cross_validation", safer_family="tweedie")).chosen.family == family
