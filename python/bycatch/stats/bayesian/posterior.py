"""The exact log posterior density and its gradient."""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, expit, gammaln, log_expit

from bycatch.stats.arrays import Floats
from bycatch.stats.bayesian.model import BayesianModel, HaulGroups, ModelPriors


class Parameters(NamedTuple):
    """A value of every parameter, each free to be any real number; or a gradient with respect to them."""

    coefficients: Floats
    log_precision: float
    dispersion_logit: float
    """The logit of r's place between its bounds."""
    log_rates: Floats
    """η of each cell with hauls."""


def dispersion_at(priors: ModelPriors, logit: float) -> float:
    lower, upper = priors.dispersion
    return lower + (upper - lower) * expit(logit)


def log_likelihood(hauls: HaulGroups, log_rates: Floats, size: float) -> tuple[float, Floats, float]:
    """The negative binomial log likelihood, less a constant, and its derivatives by η and by r.

    With t = effort × e^η / r, a haul that caught y adds
    ln Γ(y + r) − ln Γ(r) + y (η − ln r) − (y + r) ln(1 + t).
    Only the last term needs a pass over the groups, and that pass is most of the sampler's time.
    """
    counts, frequencies = hauls.histogram
    shifted = log_rates - np.log(size)
    one_plus_t = hauls.at_groups(np.exp(shifted))
    one_plus_t *= hauls.effort
    one_plus_t += 1
    weights = size * hauls.hauls
    weights += hauls.catch
    weights /= one_plus_t
    by_log_rate = hauls.sum_by_cell(weights) - size * hauls.cell_hauls
    logs = np.log(one_plus_t, out=one_plus_t)
    haul_logs = hauls.hauls @ logs
    value = (
        frequencies @ (gammaln(counts + size) - gammaln(size))
        + hauls.cell_catch @ shifted
        - hauls.catch @ logs
        - size * haul_logs
    )
    by_size = frequencies @ (digamma(counts + size) - digamma(size)) - haul_logs - by_log_rate.sum() / size
    return float(value), by_log_rate, float(by_size)


def information(hauls: HaulGroups, log_rates: Floats, size: float) -> Floats:
    """Minus the log likelihood's second derivative by each cell's η. It is never negative."""
    t = hauls.effort * hauls.at_groups(np.exp(log_rates) / size)
    return hauls.sum_by_cell((hauls.catch + size * hauls.hauls) * t / (1 + t) ** 2)


def log_posterior(model: BayesianModel, point: Parameters) -> tuple[float, Parameters]:
    """The log density at a point, less a constant, and its gradient."""
    priors, logit = model.priors, point.dispersion_logit
    value, by_log_rate, by_size = log_likelihood(model.hauls, point.log_rates, dispersion_at(priors, logit))

    precision = np.exp(point.log_precision)
    local = point.log_rates - model.design @ point.coefficients
    by_main_effects = precision * local
    squares = by_main_effects @ local
    value += (len(local) * point.log_precision - squares) / 2

    means, sds = model.coefficient_priors
    scores = (point.coefficients - means) / sds
    precision_score = (point.log_precision - priors.log_precision.mean) / priors.log_precision.sd
    value -= (scores @ scores + precision_score**2) / 2

    # A uniform r is a logistic logit.
    value += log_expit(logit) + log_expit(-logit)
    place = expit(logit)
    width = priors.dispersion[1] - priors.dispersion[0]

    return value, Parameters(
        coefficients=by_main_effects @ model.design - scores / sds,
        log_precision=(len(local) - squares) / 2 - precision_score / priors.log_precision.sd,
        dispersion_logit=by_size * width * place * (1 - place) + 1 - 2 * place,
        log_rates=by_log_rate - by_main_effects,
    )
