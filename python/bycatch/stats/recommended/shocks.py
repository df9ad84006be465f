"""How the rate changes with time: by a drift, by yearly noise, and by rare shocks of any size.

This is the multi-process model of Harrison and Stevens (1976). A shock is a lasting step, a one-year spike or
crash, or one odd cell. A normal approximation cannot weigh a hundredfold change against none, so the
posterior is found by Kitagawa's (1987) filter on a grid of log rates, and drawn from by backward sampling.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ive

from bycatch.stats.arrays import Floats, Integers, Mask
from bycatch.stats.recommended.rates import Likelihood

# A typical shock multiplies or divides the rate by 10, so one of 100 is still within two SDs.
SHOCK_SD = np.log(10)
# From 1/160,000 to 1,000 times the pooled rate, in steps of 13%.
SPACING = 0.125
GRID = np.arange(-12, 7, SPACING)
# Keeps a product of likelihoods from underflowing to nothing.
NEGLIGIBLE = 1e-100


@dataclass(frozen=True)
class GridPrior:
    """A lognormal prior, on values that are evenly spaced in their logarithms."""

    values: Floats
    median: float
    log_sd: float

    @property
    def log_prior(self) -> Floats:
        return -((np.log(self.values / self.median) / self.log_sd) ** 2) / 2


# Rates usually drift by 10% a year, with noise of 20%, and meet a shock of each kind once in 100 years.
# The priors are wide, so that a species that comes and goes can learn a shock every five years.
SDS = 0.025 * 2.0 ** np.arange(8)
DRIFT_SD = GridPrior(SDS, median=0.1, log_sd=1.0)
YEAR_SD = GridPrior(SDS, median=0.2, log_sd=1.0)
SHOCK_CHANCE = GridPrior(np.array([0.001, 0.006, 0.036, 0.216]), median=0.01, log_sd=1.5)


@dataclass(frozen=True)
class Shocks:
    """The shocks and the covariance of the years, in each parameter draw."""

    year_covariance: Floats
    cell_is_shocked: Mask
    cell_chance: Floats
    """The posterior chance of a shock in each cell, less the chance of one in any cell."""


def draw_shocks(cells: Floats, years: Integers, cell_sd: float, draws: int, seed: int) -> Shocks:
    """Draw the shocks, and the SDs of the drift and of the yearly noise, given `cell_likelihoods`."""
    rng = np.random.default_rng(seed)
    calm, shocked = (cells @ _kernel(sd).T + NEGLIGIBLE for sd in (cell_sd, np.hypot(cell_sd, SHOCK_SD)))
    either = calm + SHOCK_CHANCE.median * (shocked - calm)
    by_year = np.log(either).sum(axis=1)
    rows = years - years[0]
    likelihood = np.ones((rows[-1] + 1, len(GRID)))
    likelihood[rows] = np.exp(by_year - by_year.max(axis=1, keepdims=True)) + NEGLIGIBLE

    step_variance, year_variance, states = _draw_years(likelihood, draws, rng)
    walked = np.cumsum(step_variance, axis=1)[:, rows]
    earlier = np.minimum.outer(np.arange(len(rows)), np.arange(len(rows)))
    covariance = walked[:, earlier] + year_variance[:, rows, None] * np.eye(len(rows))

    at = states[:, rows].T[:, None, :]
    calm, shocked, either = (np.take_along_axis(table, at, axis=2) for table in (calm, shocked, either))
    bayes_factor = (shocked / either).mean(axis=2) / (calm / either).mean(axis=2)
    chance, overall = _cell_chances(bayes_factor)
    is_shocked = _stratified(rng, draws, chance.shape) < chance
    return Shocks(covariance, is_shocked, np.maximum(chance - overall, 0))


def cell_likelihoods(likelihood: Likelihood, stratum_effects: Floats) -> Floats:
    """Years by strata by the grid: each cell's likelihood, once its stratum's effect is added to the grid."""
    slope, curvature = likelihood.score((GRID + SPACING / 2)[:, None, None] + stratum_effects)
    log_likelihood = (np.cumsum(slope, axis=0) - slope) * SPACING
    log_likelihood -= log_likelihood.max(axis=0)
    # A year known more closely than the grid can show is blurred to half of its spacing.
    precision = np.average(curvature, axis=0, weights=np.exp(log_likelihood))
    log_likelihood /= 1 + precision * (precision > 0).sum(axis=1, keepdims=True) * (SPACING / 2) ** 2
    return np.moveaxis(np.exp(log_likelihood), 0, 2)


def _kernel(sd: float) -> Floats:
    """The chance of moving from each row's grid point to each column's. What would leave stays at the edge.

    The discrete Gaussian kernel keeps its variance when the SD is under the grid's spacing.
    """
    size = len(GRID)
    mass = ive(np.arange(2 * size), (sd / SPACING) ** 2)
    kernel = mass[np.abs(np.arange(size)[:, None] - np.arange(size))]
    beyond = np.cumsum(mass[::-1])[::-1][:size]
    kernel[:, 0], kernel[:, -1] = beyond, beyond[::-1]
    # Numbers near underflow are slow to multiply.
    return np.where(kernel > NEGLIGIBLE, kernel, 0)


@cache
def transition_matrices() -> tuple[Floats, Floats]:
    """The kernels for each of `SDS` with a shock, and for each shock chance and SD with or without one."""
    calm, shocked = (np.array([_kernel(sd) for sd in sds]) for sds in (SDS, np.hypot(SDS, SHOCK_SD)))
    return shocked, calm + SHOCK_CHANCE.values[:, None, None, None] * (shocked - calm)


def _draw_years(likelihood: Floats, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats, Integers]:
    """Draws by years: the variance of the step into a year, that of its noise, and its grid point."""
    shocked, transitions = transition_matrices()
    filtered, log_evidence = _filter(likelihood)
    log_posterior = (
        log_evidence + SHOCK_CHANCE.log_prior[:, None, None] + DRIFT_SD.log_prior[:, None] + YEAR_SD.log_prior
    )
    posterior = np.exp(log_posterior - log_posterior.max())
    chance = _pick(posterior.sum(axis=(1, 2))[None], _stratified(rng, draws))
    drift = _pick(posterior.sum(axis=2)[chance], _stratified(rng, draws))
    noise = _pick(posterior[chance, drift], _stratified(rng, draws))

    def variance(sd: Integers, origin: Integers, end: Integers, uniform: Floats) -> Floats:
        shock = SHOCK_CHANCE.values[chance] * shocked[sd, origin, end] / transitions[chance, sd, origin, end]
        return SDS[sd] ** 2 + SHOCK_SD**2 * (uniform < shock)

    shape = (draws, len(likelihood))
    step_variance, year_variance, states = np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64)
    later = None
    for year in reversed(range(len(likelihood))):
        uniforms = _stratified(rng, draws, (4,)).T
        weights = filtered[year, chance, drift, noise]
        trend = _pick(
            weights if later is None else weights * transitions[chance, drift, :, later], uniforms[0]
        )
        if later is not None:
            step_variance[:, year + 1] = variance(drift, trend, later, uniforms[1])
        states[:, year] = _pick(transitions[chance, noise, trend] * likelihood[year], uniforms[2])
        year_variance[:, year] = variance(noise, trend, states[:, year], uniforms[3])
        later = trend
    return step_variance, year_variance, states


def _filter(likelihood: Floats) -> tuple[Floats, Floats]:
    """Each year's trend given the years so far, and the log evidence, by shock chance, drift and year SD."""
    _, transitions = transition_matrices()
    of_trend = np.moveaxis(transitions @ likelihood.T, 3, 0)[:, :, None]
    shape = (len(SHOCK_CHANCE.values), len(SDS), len(SDS))
    filtered, log_evidence = np.ones((len(likelihood), *shape, len(GRID))), np.zeros(shape)
    for year, now in enumerate(filtered):
        if year:
            np.matmul(filtered[year - 1], transitions, out=now)
        now *= of_trend[year]
        total = now.sum(axis=3)
        now /= total[..., None]
        log_evidence += np.log(total)
    return filtered, log_evidence


def _cell_chances(bayes_factor: Floats) -> tuple[Floats, float]:
    """The posterior chance of a shock in each cell, and in a new one."""
    chances = SHOCK_CHANCE.values[:, None, None]
    evidence = 1 - chances + chances * bayes_factor
    log_posterior = np.log(evidence).sum(axis=(1, 2)) + SHOCK_CHANCE.log_prior
    weights = np.exp(log_posterior - log_posterior.max())
    weights /= weights.sum()
    return np.tensordot(weights, chances * bayes_factor / evidence, 1), float(weights @ SHOCK_CHANCE.values)


def _stratified(rng: np.random.Generator, draws: int, shape: tuple[int, ...] = ()) -> Floats:
    """Uniform numbers that are evenly spread over the draws: a Latin hypercube."""
    return (rng.random((draws, *shape)).argsort(axis=0) + rng.random(shape)) / draws


def _pick(weights: Floats, uniforms: Floats) -> Integers:
    """One column for each uniform number, in proportion to the weights of its row."""
    cumulative = np.cumsum(weights, axis=1)
    return (cumulative < uniforms[:, None] * cumulative[:, -1:]).sum(axis=1)
