"""Adaptive importance sampling for a few positive parameters with lognormal priors."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from bycatch.stats.arrays import Floats

# These steer the search and set its Monte Carlo error. None of them is part of the model.
POINTS = 128
# Likelihoods are taken a few points at a time, which bounds the memory of a large grid.
BATCHES = 4
HALTON_BASES = (2, 3, 5, 7, 11)
# A proposal wider than the posterior keeps the weights bounded.
WIDENING = 1.25
LEAST_EFFECTIVE_POINTS, MOST_ROUNDS, FLATTENING = 16, 12, 0.7


@dataclass(frozen=True)
class JointLognormal:
    """A prior or posterior under which the parameters' logarithms are jointly normal."""

    mean: Floats
    covariance: Floats
    converged: bool = True

    @classmethod
    def independent(cls, *medians_and_log_sds: tuple[float, float]) -> "JointLognormal":
        medians, log_sds = np.array(medians_and_log_sds).T
        return cls(np.log(medians), np.diag(log_sds**2))

    @property
    def median(self) -> Floats:
        return np.exp(self.mean)

    def joined(self, other: "JointLognormal") -> "JointLognormal":
        """Both sets of parameters as one, independent of each other."""
        corner = np.zeros((len(self.mean), len(other.mean)))
        covariance = np.block([[self.covariance, corner], [corner.T, other.covariance]])
        return JointLognormal(np.append(self.mean, other.mean), covariance)

    def quasi_random(self, count: int) -> Floats:
        """`count` evenly spread values of the parameters, one a row."""
        return np.exp(
            self.mean + halton_normals(count, len(self.mean)) @ np.linalg.cholesky(self.covariance).T
        )


@cache
def halton_normals(count: int, dimensions: int) -> Floats:
    """Halton points as normal scores with a mean of exactly 0 and a covariance of exactly I."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    columns = []
    # scipy.stats has these points too, but importing it would slow every build.
    for base in HALTON_BASES[:dimensions]:
        places = base ** np.arange(count.bit_length())
        mirrored = (np.arange(count)[:, None] // places % base) @ (1 / places)
        columns.append(scores[mirrored.argsort().argsort()])
    points = np.array(columns)
    return np.linalg.solve(np.linalg.cholesky(points @ points.T / count), points).T


def fit_posterior(
    prior: JointLognormal, log_likelihood: Callable[[Floats], Floats], start: JointLognormal
) -> JointLognormal:
    """The posterior's mean and covariance on the log scale, searched for from `start`."""
    normals = halton_normals(POINTS, len(prior.mean))
    posterior = start
    for _ in range(MOST_ROUNDS):
        logs = posterior.mean + WIDENING * normals @ np.linalg.cholesky(posterior.covariance).T
        log_prior = -((logs - prior.mean) ** 2 / np.diag(prior.covariance)).sum(axis=1) / 2
        fit = np.concatenate([log_likelihood(batch) for batch in np.split(np.exp(logs), BATCHES)])
        weights, reached = _tempered(fit + log_prior + (normals**2).sum(axis=1) / 2)
        mean = weights @ logs
        posterior = JointLognormal(
            mean, (logs - mean).T * weights @ (logs - mean) / (1 - weights @ weights), reached
        )
        if reached:
            break
    return posterior


def _tempered(log_weights: Floats) -> tuple[Floats, bool]:
    """Weights flattened until enough points count, and whether they needed no flattening."""
    log_weights = log_weights - log_weights.max()
    power = 1.0
    while True:
        weights = np.exp(power * log_weights)
        weights /= weights.sum()
        # Written so that weights that are not numbers end the loop too.
        if not weights @ weights > 1 / LEAST_EFFECTIVE_POINTS:
            return weights, power == 1
        power *= FLATTENING
