"""Tests of a model against its own hauls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.model.clustering import design_effect
from bycatch.stats.model.data import YEAR
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.formula import Names

# Keeps a residual finite where a catch is beyond what the distribution function can tell from certain.
LEAST_CHANCE = 1e-12
# These families tie the spread of the catches to one parameter in such a way that a level's fitted mean
# follows how often it has catch, or its median, more than its own mean.
BIASED_MEANS = ("negative_binomial_1", "delta_lognormal")
# A level is misfitted if its fitted catch is off by this factor, and by this many SEs.
MISFIT_RATIO, MISFIT_SES = 1.5, 3


class FitTest(NamedTuple):
    test: str
    observed: float
    expected: float
    p_value: float


def fitted_catch(model: FittedModel, without: str | None = None) -> Floats:
    """Each row's mean catch a haul, given the effects of its own trip and levels, but for one random term."""
    design, mean = model.design, model.rate_unit * model.hauls.effort
    is_used = np.ones(design.latent.size)
    for each in design.random:
        is_used[each.span] = without not in each.term.factors
    for point in model.points:
        eta = design.haul_fixed @ point.beta + design.haul_latent @ (is_used * point.scales * point.mode)
        mean = mean * point.family.mean(eta)
    return mean


def misfit_levels(model: FittedModel, *, is_strict: bool = False) -> Iterator[tuple[Names, Mask]]:
    """Each fixed factor with levels whose fitted catch is far from their own, and those levels' rows.

    The SE comes from the level's own trips, and is at least the Poisson's in hauls with catch. The model's
    would hide the fault, since its dispersion is the cause.

    A large catch inflates its own level's SE too. So `is_strict` uses only the Poisson SE, and tests the
    years even if they are not fixed. It suits the choice of a family, where false alarms cost little.
    """
    if model.family not in BIASED_MEANS:
        return
    hauls, fitted = model.hauls, fitted_catch(model)
    errors, usual = hauls.catch - fitted, np.median(hauls.catch[hauls.catch > 0])
    terms = model.design.factor_terms
    if is_strict and model.design.formula.year_effect != "none" and (YEAR,) not in terms:
        terms.append((YEAR,))
    for factors in terms:
        level = np.unique(hauls.rows.key(factors, model.design.sizes), return_inverse=True)[1]
        own, expected = (hauls.sum_by(level, each) for each in (hauls.catch, fitted))
        is_off = np.maximum(own, expected) > MISFIT_RATIO * np.minimum(own, expected)
        variance = np.maximum(0 if is_strict else hauls.squares_by(level, errors), usual * expected)
        is_off &= (own - expected) ** 2 > MISFIT_SES**2 * variance
        if is_off.any():
            yield factors, is_off[level]


def _chances(model: FittedModel) -> tuple[Floats, Floats, Floats]:
    """For each row, the chance of no catch, of less than its catch, and of at most its catch."""
    *presence, amount = model.points
    y, family, caught = amount.problem.y, amount.family, model.hauls.catch > 0
    at_most = family.cdf(y, amount.eta)
    if presence:
        none = special.expit(-presence[0].eta)
        upper = none.copy()
        upper[caught] += (1 - none[caught]) * at_most
        return none, upper * caught, upper
    less = family.cdf(np.maximum(y - 1, 0), amount.eta) if family.is_discrete else at_most
    return family.cdf(0 * y, amount.eta), less * caught, at_most


def residual_tests(model: FittedModel, rng: np.random.Generator) -> tuple[Floats, list[FitTest]]:
    """The sorted randomised quantile residuals of Dunn and Smyth (1996), one a haul, and the tests.

    A residual is Φ⁻¹(u), with u uniform between the chances of less than and of at most the haul's catch.
    Under the model they are standard normal, so their sum of squares is χ².
    """
    hauls, (none, less, at_most) = model.hauls, _chances(model)
    times = hauls.count.astype(np.int64)
    uniform = np.sort(less.repeat(times) + rng.random(times.sum()) * (at_most - less).repeat(times))
    residuals, n = special.ndtri(np.clip(uniform, LEAST_CHANCE, 1 - LEAST_CHANCE)), len(uniform)
    squares = float(residuals @ residuals)
    too_many = special.chdtrc(n, squares)
    distance = float(np.abs(uniform - (np.arange(n) + 0.5) / n).max() + 0.5 / n)
    zeros, expected_zeros = float(hauls.count @ (hauls.catch == 0)), float(hauls.count @ none)
    zeros_p = _two_sided(zeros - expected_zeros, float(hauls.count @ (none * (1 - none))))
    caught, predicted = float(hauls.count @ hauls.catch), float(hauls.count @ model.predicted_catch)
    [variance] = hauls.squares_by(0 * hauls.rows.year, hauls.catch - model.predicted_catch)
    ratio, degrees_of_freedom = max(design_effect(model, part) for part in model.parts)
    return residuals, [
        FitTest("dispersion", squares / n, 1, 2 * min(too_many, 1 - too_many)),
        FitTest("zeros", zeros, expected_zeros, zeros_p),
        FitTest("distribution", distance, 0, special.kolmogorov(np.sqrt(n) * distance)),
        FitTest("design_effect", ratio, 1, special.chdtrc(degrees_of_freedom, degrees_of_freedom * ratio)),
        FitTest("mean", caught, predicted, _two_sided(caught - predicted, variance)),
    ]


def _two_sided(difference: float, variance: float) -> float:
    return float(2 * special.ndtr(-abs(difference) / np.sqrt(variance))) if variance > 0 else 1.0
