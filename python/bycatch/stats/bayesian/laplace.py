"""A Laplace approximation of the posterior. It chooses the sampler's coordinates and gives no result.

`stats.latent` fits by maximum likelihood, and has neither this model's priors nor its bounds on r.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from bycatch.stats.arrays import Floats
from bycatch.stats.bayesian.coordinates import Coordinates
from bycatch.stats.bayesian.model import BayesianModel
from bycatch.stats.bayesian.posterior import (
    Parameters,
    dispersion_at,
    information,
    log_likelihood,
    log_posterior,
)

NEWTON_STEPS, MOST_HALVINGS = 100, 40
# Beyond any precision or dispersion that counts could support, and well short of overflow.
SEARCH_RADIUS = 12.0
DIFFERENCE_STEP = 0.1


class _Mode(NamedTuple):
    """The best coefficients and log rates for one τ and r."""

    point: Parameters
    curvatures: Floats
    coefficient_precision: Floats
    log_marginal: float
    """The approximate log posterior of τ and r, with everything else integrated out."""


def find_coordinates(model: BayesianModel) -> Coordinates:
    """Coordinates in which the posterior is near a standard normal, from its mode and curvature."""
    with np.errstate(all="ignore"):
        mode = _best_mode(model)
        scale = _shared_scale(model, mode)
    point = mode.point
    size = dispersion_at(model.priors, point.dispersion_logit)
    return Coordinates(
        centre=np.append(point.coefficients, [point.log_precision, point.dispersion_logit]),
        scale=scale,
        slopes=log_likelihood(model.hauls, point.log_rates, size)[1] + mode.curvatures * point.log_rates,
        curvatures=mode.curvatures,
    )


def _best_mode(model: BayesianModel) -> _Mode:
    hauls, prior = model.hauls, model.priors.log_precision
    crude_rates = (hauls.cell_catch + 0.5) / hauls.sum_by_cell(hauls.effort * hauls.hauls)
    latest = Parameters(model.coefficient_priors[0], prior.mean, 0.0, np.log(crude_rates))

    def mode_at(hyperparameters: Floats) -> _Mode:
        nonlocal latest
        mode = _conditional_mode(
            model, latest._replace(log_precision=hyperparameters[0], dispersion_logit=hyperparameters[1])
        )
        latest = mode.point
        return mode

    start = np.array([prior.mean, 0.0])
    best = minimize(
        lambda hyperparameters: -mode_at(hyperparameters).log_marginal,
        start,
        method="Nelder-Mead",
        bounds=[(centre - SEARCH_RADIUS, centre + SEARCH_RADIUS) for centre in start],
        options={
            "initial_simplex": start + np.array([[0, 0], [1, 0], [0, -1]]),
            "xatol": 0.01,
            "fatol": 0.01,
        },
    )
    return mode_at(best.x)


def _conditional_mode(model: BayesianModel, point: Parameters) -> _Mode:
    """Newton's method on a concave function. The cells are eliminated first, so a step is linear in them."""
    precision, size = np.exp(point.log_precision), dispersion_at(model.priors, point.dispersion_logit)
    design, prior_precision = model.design, np.diag(model.coefficient_priors[1] ** -2)
    value, by = log_posterior(model, point)
    for _ in range(NEWTON_STEPS):
        curvatures = information(model.hauls, point.log_rates, size)
        variances = 1 / (precision + curvatures)
        matrix = prior_precision + (design.T * (precision * curvatures * variances)) @ design
        step = np.linalg.solve(matrix, by.coefficients + (precision * variances * by.log_rates) @ design)
        rate_step = variances * (by.log_rates + precision * (design @ step))
        if step @ by.coefficients + rate_step @ by.log_rates < 1e-9:
            break
        for part in 0.5 ** np.arange(MOST_HALVINGS):
            coefficients, log_rates = point.coefficients + part * step, point.log_rates + part * rate_step
            trial = point._replace(coefficients=coefficients, log_rates=log_rates)
            if (there := log_posterior(model, trial))[0] > value:
                point, (value, by) = trial, there
                break
        else:
            break
    log_volume = (np.log(variances).sum() - np.linalg.slogdet(matrix)[1]) / 2
    return _Mode(point, curvatures, matrix, value + log_volume)


def _shared_scale(model: BayesianModel, mode: _Mode) -> Floats:
    """A square root of the covariance of the coefficients, ln τ and r, from the curvature at the mode."""
    coefficients = len(mode.point.coefficients)
    scale = np.zeros((coefficients + 2, coefficients + 2))
    scale[:-2, :-2] = np.linalg.inv(np.linalg.cholesky(mode.coefficient_precision)).T
    # No posterior should be much wider than its prior; 1.8 is the logistic distribution's SD.
    prior_sds = {"log_precision": model.priors.log_precision.sd, "dispersion_logit": 1.8}
    for column, (name, prior_sd) in enumerate(prior_sds.items(), coefficients):
        below, above = (
            _conditional_mode(model, mode.point._replace(**{name: getattr(mode.point, name) + step}))
            for step in (-DIFFERENCE_STEP, DIFFERENCE_STEP)
        )
        curvature = (2 * mode.log_marginal - below.log_marginal - above.log_marginal) / DIFFERENCE_STEP**2
        sd = max(curvature, prior_sd**-2) ** -0.5
        scale[column, column] = sd
        scale[:-2, column] = (
            sd * (above.point.coefficients - below.point.coefficients) / (2 * DIFFERENCE_STEP)
        )
    return scale
