"""The normal that is nearest to a skewed posterior (Opper and Archambeau 2009).

Where catches are few, the normal at the mode reaches rates that the zeros rule out, and the mean of its
exp(η) is too high. This one takes the likelihood's slope and curvature averaged over its own distribution.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.families import LogDensity
from bycatch.stats.latent.laplace import LaplacePoint, RoughPoint
from bycatch.stats.latent.optimise import best_coefficients

# β is found to within a third of its SE.
TOLERANCE = 0.1
# Iterations go on past the usual number while the mean rate is off by over MOST_EXCESS times.
USUAL_ITERATIONS, MOST_ITERATIONS, MOST_EXCESS = 3, 8, 1.15
# An error of this much in the variance of η is one of 2.5% in a rate.
VARIANCE_TOLERANCE = 0.05
# The largest variance of η in the first iteration, and the largest that the quadrature can take.
FIRST_VARIANCE, WIDEST_VARIANCE = 3.0, 20.0


class VariationalPoint(RoughPoint):
    """The mode of the expected log likelihood, where each row's η has the variance `problem.eta_variance`."""

    def log_density_at(self, eta: Floats) -> LogDensity:
        variance = np.asarray(self.problem.eta_variance)
        # Gauss-Hermite quadrature gives the mean of exp(η) to 1% with 3 nodes up to a variance of 1, 5 up to
        # 3, and 15 up to 20.
        nodes, weights = np.polynomial.hermite_e.hermegauss(
            [3, 5, 15][np.searchsorted([1, 3.5], variance.max())]
        )
        curves = (np.array(self.family.log_density(eta + node * np.sqrt(variance))) for node in nodes)
        weights /= weights.sum() * self.problem.inflation
        value, first, second, third = sum(map(np.multiply, curves, weights), np.zeros((4, 1)))
        return LogDensity(value + self.problem.tilt * eta, first + self.problem.tilt, second, third)

    @property
    def log_likelihood(self) -> float:
        return self.log_joint

    @cached_property
    def gradient(self) -> Floats:
        """By β alone."""
        problem = self.problem
        by_beta = (
            problem.fixed_transposed @ (problem.weights * self.log_density.first)
            - problem.penalty @ self.beta
        )
        return np.append(by_beta, np.zeros(len(self.parameters) - len(by_beta)))


def tempered(point: LaplacePoint, inflation: float) -> LaplacePoint:
    """The same mode, with the log likelihood divided by a design effect, as in a quasi-likelihood.

    The hauls then count as so many times fewer. Stretching the draws instead would reach rates that the prior
    and the zeros rule out. A linear term keeps each row's slope, so that the mode stays with the estimate.
    """
    if inflation == 1:
        return point
    # Any slope that is left would move the mode so many times further.
    if not isinstance(point, VariationalPoint):
        point = VariationalPoint(point.problem, point.parameters, point)
    point = best_coefficients(point, TOLERANCE / inflation)
    tilt = (1 - 1 / inflation) * point.log_density.first
    return VariationalPoint(replace(point.problem, inflation=inflation, tilt=tilt), point.parameters, point)


def is_biased(point: LaplacePoint, variances: Floats) -> bool:
    """Whether η varies so much more or less than the point allows for that its mean rate would be wrong."""
    excess = np.minimum((variances - point.problem.eta_variance) / 2, 50)
    return not 1 / MOST_EXCESS < np.average(np.exp(excess), weights=np.abs(point.information)) < MOST_EXCESS


def nearest_normal(point: LaplacePoint, variance_at: Callable[[LaplacePoint], Floats]) -> LaplacePoint:
    """Alternates between the variance of each row's η and the variational mode for that variance."""
    problem, variance = point.problem, None
    for iteration in range(MOST_ITERATIONS):
        found = variance_at(point)
        if variance is not None and not is_biased(point, found):
            error = np.average(np.abs(found - variance), weights=np.abs(point.information))
            if error < VARIANCE_TOLERANCE or iteration >= USUAL_ITERATIONS:
                break
        # A wide variance makes the next one narrow, so each iteration goes half way.
        limit = FIRST_VARIANCE if variance is None else WIDEST_VARIANCE
        variance = np.minimum(found if variance is None else np.sqrt(found * variance), limit)
        point = best_coefficients(
            VariationalPoint(replace(problem, eta_variance=variance), point.parameters, point), TOLERANCE
        )
    return point
