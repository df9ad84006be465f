"""The SE and bounds of a drawn total, against distributions whose moments and quantiles are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bycatch.stats.draws import Drawn, summarise


@pytest.mark.parametrize("shape", [1, 4, 100])
def test_the_se_of_well_behaved_draws_is_their_sd(shape):
    draws = np.random.default_rng(1).gamma(shape, size=(1, 20_000))
    assert summarise(Drawn(draws))["se"] == pytest.approx(np.sqrt(shape), rel=0.03)


@pytest.mark.parametrize("log_sd", [1.5, 2, 3])
def test_a_heavy_tail_gives_a_stable_se_and_the_log_se_of_its_interval(log_sd):
    draws = np.random.default_rng(1).lognormal(0, log_sd, (20, 4000))
    summary = summarise(Drawn(draws))
    assert np.sqrt(np.log1p((summary["se"] / summary["estimate"]) ** 2)) == pytest.approx(log_sd, rel=0.35)
    assert summary["se"].max() < 2 * summary["se"].min()


def test_one_wild_draw_does_not_decide_the_se():
    draws = np.random.default_rng(1).normal(594, 100, (1, 2000))
    draws[0, 0] = 3e11
    assert 100 < summarise(Drawn(draws))["se"][0] < 140


@pytest.mark.parametrize("one_catch", [1, 35.0])
@pytest.mark.parametrize("expected", [0.02, 0.0001])
def test_a_rare_catch_is_bounded_at_one_more_than_was_seen(expected, one_catch):
    draws = one_catch * (7 + np.random.default_rng(1).poisson(expected, (1, 4000)))
    estimate, sd = (one_catch * np.array([each]) for each in (7 + expected, np.sqrt(expected)))
    summary = summarise(Drawn(draws, estimate, sd), one_catch)
    assert [summary[name][0] / one_catch for name in ("ci_lower", "ci_upper", "se")] == pytest.approx(
        [7, 8, np.sqrt(expected)]
    )


def test_a_total_that_was_all_seen_has_no_error():
    summary = summarise(Drawn(np.full((1, 100), 0.3), np.array([0.1 + 0.2])))
    assert (summary["ci_lower"][0], summary["ci_upper"][0], summary["se"][0]) == (0.3, 0.3, 0)


def test_draws_that_miss_their_estimate_are_not_hidden():
    draws = np.random.default_rng(1).poisson(3, (2, 2000)) + 10.0
    summary = summarise(Drawn(draws, np.array([80.2, 2])))
    assert summary["ci_upper"][0] < 20
    assert summary["ci_lower"][1] >= 10


@settings(max_examples=50, derandomize=True, deadline=None)
@given(arrays(float, (2, 60), elements=st.floats(0, 1e12)))
def test_an_se_is_never_wild_against_its_interval(draws):
    summary = summarise(Drawn(draws, draws.mean(axis=1)))
    assert (summary["se"] <= summary["ci_upper"] / 3).all()
