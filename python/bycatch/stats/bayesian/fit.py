"""Run chains until the annual totals have converged, or the limit is reached."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.bayesian.chain import WARMUP, Block, advance, warm_up
from bycatch.stats.bayesian.coordinates import Coordinates
from bycatch.stats.bayesian.diagnostics import convergence, pool
from bycatch.stats.bayesian.fleet import FleetEffort
from bycatch.stats.bayesian.laplace import find_coordinates
from bycatch.stats.bayesian.model import BayesianModel

BLOCK_DRAWS = 250
# The second, with its shorter steps, is for a fit that diverges under the first.
ACCEPTANCE_TARGETS = (0.8, 0.95)
# A prior weight with a Monte Carlo error above this is taken from the variance instead.
NOISY_WEIGHT = 0.1

Starmap = Callable[[Callable[..., Any], Iterable[tuple[Any, ...]]], Iterable[Any]]
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Sampling:
    """How the chains are run.

    Parameters
    ----------
    seed, chains : The seed of the random numbers, and the number of chains.
    draws, max_draws : The least and the most draws of each chain.
    series : Series with different numbers get independent chains, but the same draws of the fleet's effort.
    check : Whether to replicate the hauls for the posterior predictive check.
    """

    seed: int
    chains: int
    draws: int
    max_draws: int
    series: int = 0
    check: bool = True


@dataclass(frozen=True)
class Fit:
    """The model and its posterior draws. Each array of `draws` has the chain as its first axis."""

    model: BayesianModel
    draws: Block
    warmup: int = WARMUP

    @property
    def divergences(self) -> int:
        return int(self.draws.diverged.sum())

    @property
    def parameters(self) -> Floats:
        """Draws of the grand mean if any, each year, each level of each factor, τ and r."""
        coefficients = self.draws.coefficients
        mean = [coefficients[:, :, :1]] if self.model.priors.mean else []
        terms = [coefficients @ term_map.T for term_map in self.model.term_maps]
        return np.dstack([*mean, *terms, self.draws.precision, self.draws.dispersion])

    @property
    def prior_weights(self) -> Floats:
        """How far each year's ln total follows a small shift in the prior mean of that year's own term.

        It is 0 where the data decide and 1 where the prior does. The derivative of a posterior mean by a
        normal prior's mean is a posterior covariance over the prior's variance, so it needs no refit.
        """
        terms = pool(self.draws.coefficients) @ self.model.term_maps[0].T
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(pool(self.draws.totals))
            covariances = np.mean((logs - logs.mean(axis=0)) * (terms - terms.mean(axis=0)), axis=0)
            prior_variance = self.model.priors.year.sd**2
            noise = logs.std(axis=0) * terms.std(axis=0) / np.sqrt(len(terms)) / prior_variance
        # Under a very narrow prior the covariance is mostly noise. The term's own variance is not.
        weights = np.where(noise > NOISY_WEIGHT, terms.var(axis=0), covariances) / prior_variance
        return np.clip(weights, 0, 1)


def fit(
    model: BayesianModel,
    fleet: FleetEffort,
    sampling: Sampling,
    starmap: Starmap = itertools.starmap,
    progress: Progress = lambda taken, planned: None,
) -> Fit:
    """Sample the posterior of the negative binomial model of SEDAR34-WP-18, and of the fleet's totals.

    A haul's count has mean effort × e^η, where η = [mean +] year + Σ effects + local.

    Parameters
    ----------
    model : The hauls, their cells and the priors.
    fleet : Its cells and their effort. A year's total is Σ e^η × effort over them.
    sampling : The seed, and the numbers of chains and draws.
    starmap : Runs the chains. The `starmap` of a pool of processes runs them side by side.
    progress : It is called with the draws that each chain has taken, and the draws that are planned.

    Returns
    -------
    Fit : `draws.totals` is chains by draws by years.

    Examples
    --------
    If 1,000 hauls of unit effort caught 2 each, a fleet with an effort of 500 catches about 1,000:

    >>> from bycatch.stats.bayesian.fleet import TruncatedNormals
    >>> from bycatch.stats.bayesian.model import HaulGroups, Normal, ModelPriors
    >>> first, one, cell = np.array([0]), np.ones(1), np.array([[0]])
    >>> hauls = HaulGroups(first, one, 1000 * one, first, positive_count=2 * one, positive_hauls=1000 * one)
    >>> model = BayesianModel((1,), cell, hauls, ModelPriors(None, Normal(0, 3), (), Normal(0, 1), (0.03, 5)))
    >>> multiplier, effort = TruncatedNormals(one, 0 * one), TruncatedNormals(500 * one, 0 * one)
    >>> fleet = FleetEffort.from_rows(cell, multiplier, effort, first)
    >>> fitted = fit(model, fleet, Sampling(seed=1, chains=2, draws=100, max_draws=100))
    >>> print(np.median(fitted.draws.totals).round(-2))
    1000.0
    """
    [coordinates] = starmap(find_coordinates, [(model,)])
    for acceptance in ACCEPTANCE_TARGETS:
        for result in _lengthening_fits(model, fleet, coordinates, sampling, acceptance, starmap, progress):
            is_to_restart = result.divergences and acceptance != ACCEPTANCE_TARGETS[-1]
            # A study without a fleet has no totals, so its parameters are judged.
            judged = result.draws.totals if len(fleet.cells) else result.parameters
            if is_to_restart or convergence(judged).converged.all():
                break
        if not result.divergences:
            break
    return result


def _lengthening_fits(
    model: BayesianModel,
    fleet: FleetEffort,
    coordinates: Coordinates,
    sampling: Sampling,
    acceptance: float,
    starmap: Starmap,
    progress: Progress,
) -> Iterator[Fit]:
    """The fit at the least number of draws, and then at half as many again each time, up to the most."""
    seeds = [[sampling.seed, chain] for chain in range(sampling.chains)]
    chains = starmap(
        warm_up, [(model, coordinates, acceptance, [*seed, sampling.series], seed) for seed in seeds]
    )
    blocks, taken, planned = [], 0, sampling.draws
    while taken < planned:
        progress(taken, planned)
        # Ever more thinning keeps a long run's memory near that of a short one.
        draws, thinning = min(BLOCK_DRAWS, planned - taken), 1 + taken // sampling.draws
        calls = [(model, fleet, coordinates, chain, draws, thinning, sampling.check) for chain in chains]
        chains, drawn = zip(*starmap(advance, calls), strict=True)
        blocks.append([np.array(field) for field in zip(*drawn, strict=True)])
        taken += draws
        if taken == planned:
            yield Fit(model, Block(*(np.concatenate(field, axis=1) for field in zip(*blocks, strict=True))))
            planned = min(taken + max(taken // 2, BLOCK_DRAWS), sampling.max_draws)
