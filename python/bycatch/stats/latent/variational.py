"""The normal that is nearest to a skewed posterior (Opper and Archambeau 2009).

Where catches are few, the normal at the mode reaches rates that the zeros rule out, and the mean of its
exp(η) is too high. This one takes the likelihood's slope and curvature averaged over its own spread.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.families import Curve
from bycatch.stats.latent.laplace import Point, RoughPoint
from bycatch.stats.latent.optimise import best_coefficients

# β is found to within a third of its SE.
TOLERANCE = 0.1
# Turns go on past the usual number while the mean rate is off by over MOST_EXCESS times.
USUAL_TURNS, MOST_TURNS, MOST_EXCESS = 3, 8, 1.15
# An error of this much in the variance of η is one of 2.5% in a rate.
SPREAD_TOLERANCE = 0.05
# The most that the first turn starts from, and the most that the quadrature can take.
FIRST_SPREAD, WIDEST_SPREAD = 3.0, 20.0


class Averaged(RoughPoint):
    """The mode of the expected log likelihood, where each row's η has the variance `problem.spread`."""

    def curve_at(self, eta: Floats) -> Curve:
        variance = np.asarray(self.problem.spread)
        # Gauss-Hermite quadrature gives the mean of exp(η) to 1% with 3 nodes up to a variance of 1, 5 up to
        # 3, and 15 up to 20.
        nodes, weights = np.polynomial.hermite_e.hermegauss(
            [3, 5, 15][np.searchsorted([1, 3.5], variance.max())]
        )
        curves = (np.array(self.family.curve(eta + node * np.sqrt(variance))) for node in nodes)
        weights /= weights.sum() * self.problem.inflation
        value, first, second, third = sum(map(np.multiply, curves, weights), np.zeros((4, 1)))
        return Curve(value + self.problem.tilt * eta, first + self.problem.tilt, second, third)

    @property
    def log_likelihood(self) -> float:
        return self.height

    @cached_property
    def gradient(self) -> Floats:
        """By β alone."""
        problem = self.problem
        by_beta = (
            problem.fixed_transposed @ (problem.weights * self.curve.first) - problem.penalty @ self.beta
        )
        return np.append(by_beta, np.zeros(len(self.parameters) - len(by_beta)))


def tempered(point: Point, inflation: float) -> Point:
    """The same mode, with the log likelihood divided by a design effect, as in a quasi-likelihood.

    The hauls then count as so many times fewer. Stretching the draws instead would reach rates that the prior
    and the zeros rule out. A linear term keeps each row's slope, so that the mode stays with the estimate.
    """
    if inflation == 1:
        return point
    # Any slope that is left would move the mode so many times further.
    if not isinstance(point, Averaged):
        point = Averaged(point.problem, point.parameters, point)
    point = best_coefficients(point, TOLERANCE / inflation)
    tilt = (1 - 1 / inflation) * point.curve.first
    return Averaged(replace(point.problem, inflation=inflation, tilt=tilt), point.parameters, point)


def is_off(point: Point, variances: Floats) -> bool:
    """Whether η varies so much more or less than the point allows for that its mean rate would be wrong."""
    excess = np.minimum((variances - point.problem.spread) / 2, 50)
    return not 1 / MOST_EXCESS < np.average(np.exp(excess), weights=np.abs(point.information)) < MOST_EXCESS


def nearest_normal(point: Point, spread_at: Callable[[Point], Floats]) -> Point:
    """Takes turns at the variance of each row's η, and at the variational mode for that variance."""
    problem, spread = point.problem, None
    for turn in range(MOST_TURNS):
        found = spread_at(point)
        if spread is not None and not is_off(point, found):
            error = np.average(np.abs(found - spread), weights=np.abs(point.information))
            if error < SPREAD_TOLERANCE or turn >= USUAL_TURNS:
                break
        # A wide spread makes the next one narrow, so each turn goes half way.
        spread = (
            np.minimum(found, FIRST_SPREAD)
            if spread is None
            else np.minimum(np.sqrt(found * spread), WIDEST_SPREAD)
        )
        point = best_coefficients(
            Averaged(replace(problem, spread=spread), point.parameters, point), TOLERANCE
        )
    return point
