"""The posterior of the log catch rates, measured from the pooled observed rate.

It is a Gaussian variational approximation (Opper and Archambeau 2009) to a quasi-likelihood
(Wedderburn 1974).
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.recommended.effects import QuadraticLikelihood, SharedEffects, Variances

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
NODE_WEIGHTS /= NODE_WEIGHTS.sum()
# The fit has converged when no log rate moves by this share of its SD.
TOLERANCE = 0.02
# These steer the search, and do not change where it ends.
MOST_STEPS, LONGEST_STEP, DAMPING, SHORTENING = 150, 1.0, 0.8, 0.6


class Likelihood(Protocol):
    def score(self, log_rate: Floats) -> tuple[Floats, Floats]:
        """The slope and the curvature of each cell's log likelihood."""


def expected_quadratic(likelihood: Likelihood, mean: Floats, variance: Floats) -> QuadraticLikelihood:
    """The slope and curvature, averaged over a normal log rate.

    Taken at the mode alone, as a Laplace fit takes them, they would overstate the total of sparse cells.
    """
    sd = np.sqrt(variance)
    slope = precision = np.zeros(())
    for node, weight in zip(NODES, NODE_WEIGHTS, strict=True):
        node_slope, curvature = likelihood.score(mean + node * sd)
        slope, precision = slope + weight * node_slope, precision + weight * curvature
    return QuadraticLikelihood(slope + precision * mean, precision)


class LogRates:
    """The normal posterior of the log rates, for each parameter draw."""

    def __init__(
        self, effects: SharedEffects, prior: Floats, cell_variance: Floats, quadratic: QuadraticLikelihood
    ) -> None:
        self.effects, self.quadratic, self.converged = effects, quadratic, False
        shared, self._shrinkage = quadratic.without_cell_effect(cell_variance)
        self._covariance = np.linalg.inv(prior + effects.information(shared.precision))
        self.effect_means = np.matvec(self._covariance, effects.sum_by_effect(shared.slope))
        self._own_variance = self._shrinkage * cell_variance
        self.mean = self._shrinkage * effects.sum_by_cell(self.effect_means) + shared.slope * cell_variance
        self.variance = self._shrinkage**2 * effects.variance_by_cell(self._covariance) + self._own_variance

    def draw_by_year(self, each: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Each year's log rates as strata by parameter draws by `each`, in antithetic pairs."""
        parameter_draws, years, strata = self.mean.shape
        normals = rng.standard_normal((parameter_draws, self.effects.size, each // 2))
        shared = (np.linalg.cholesky(self._covariance) @ normals).swapaxes(0, 1)
        by_stratum = shared[self.effects.strata] + shared[-1]
        for year in range(years):
            mean, shrinkage, own = (
                a[:, year].T[..., None] for a in (self.mean, self._shrinkage, self._own_variance)
            )
            noise = rng.standard_normal((strata, parameter_draws, each // 2)) * np.sqrt(own)
            noise += shrinkage * (by_stratum + shared[year])
            yield np.concatenate([mean + noise, mean - noise], axis=2)

    def draw_central(self, count: int, rng: np.random.Generator) -> Floats:
        """The log rates of the first parameter draw, as draws by years by strata."""
        return np.array([year[:, 0] for year in self.draw_by_year(count, rng)]).transpose(2, 0, 1)


def fit_rates(
    effects: SharedEffects, variances: Variances, likelihood: Likelihood, start: LogRates | None
) -> LogRates:
    """Alternate between the rates and the quadratic approximation at those rates, until they agree."""
    flat = np.zeros((1, *effects.shape))
    mean, variance = (start.mean, start.variance) if start else (flat, flat)
    prior = effects.precision(variances)
    damping, last_step = np.full((len(prior), 1, 1), DAMPING), flat
    for _ in range(MOST_STEPS):
        rates = LogRates(effects, prior, variances.cell, expected_quadratic(likelihood, mean, variance))
        step = rates.mean - mean
        if np.abs(step / np.sqrt(rates.variance)).max() < TOLERANCE:
            rates.converged = True
            break
        # A parameter draw whose rates swing back by over half of their last step takes shorter steps.
        swings = (step * last_step).sum(axis=(1, 2)) < -(last_step**2).sum(axis=(1, 2)) / 2
        damping[swings] *= SHORTENING
        mean = mean + damping * np.clip(step, -LONGEST_STEP, LONGEST_STEP)
        variance = variance + damping * np.minimum(rates.variance - variance, LONGEST_STEP)
        last_step = step
    return rates
