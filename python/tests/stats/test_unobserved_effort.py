"""The draws of the effort that nobody observed, against moments worked by hand."""

import numpy as np
import pytest

from bycatch.stats.unobserved import draw_effort_left, lognormal_errors

DRAWS = 200_000


def test_errors_have_a_mean_of_one_and_the_given_cv():
    errors = lognormal_errors(np.array([[0.0], [0.1], [0.6]]), (3, DRAWS), np.random.default_rng(1))
    assert errors.mean(axis=1) == pytest.approx(1, abs=0.005)
    assert errors.std(axis=1) == pytest.approx([0, 0.1, 0.6], rel=0.015)


def test_cells_have_their_own_errors_and_share_the_multiplier():
    effort, observed, cv = np.array([100.0, 200]), np.array([5.0, 10]), np.array([0.2, 0.1])
    left = draw_effort_left(effort, observed, cv, DRAWS, np.random.default_rng(1), multiplier_cv=0.3)
    assert left.mean(axis=1) == pytest.approx([95, 190], rel=0.005)
    # A product of independent errors has the variance (1 + CV²)(1 + CV²) − 1.
    own, shared = [100**2 * (1.04 * 1.09 - 1), 200**2 * (1.01 * 1.09 - 1)], 100 * 200 * 0.09
    assert np.cov(left) == pytest.approx(np.array([[own[0], shared], [shared, own[1]]]), rel=0.02)


def test_effort_may_come_as_draws_and_what_is_left_is_never_negative():
    effort = np.array([[10.0, 3], [8, 9]])
    left = draw_effort_left(effort, np.array([4.0, 8]), np.zeros(2), 2, np.random.default_rng(1))
    assert left.tolist() == [[6, 0], [0, 1]]
