"""From fitted rates to bycatch: what observers saw, plus a prediction for the effort that they did not."""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.fit import Fit
from bycatch.stats.recommended.inputs import ROUNDING, Fleet, Floats, Legs

DRAWS_A_VARIANT = 128
TAIL = 0.025
# The moments of a lognormal tail rest on its few largest draws, so draws are capped at these quantiles.
MEAN_CAP, SD_CAP = 0.98, 0.995
LARGEST_POISSON = 1000


@dataclass(frozen=True)
class Year:
    estimate: float
    se: float
    lower: float
    upper: float
    stratum_estimate: Floats
    stratum_se: Floats


def predict(fleet: Fleet, fit: Fit, rng: np.random.Generator) -> list[Year]:
    """Arrays within a year are strata by variants by draws."""
    dispersion, legs = fit.dispersion, fit.dispersion.legs
    linear, trip, patch = (
        part.transpose(2, 0, 1) for part in (dispersion.linear, dispersion.trip, dispersion.patch)
    )
    leg_effort, most_skew = _leg_effort(legs)[:, None, None], _most_skew(fit)
    years = []
    for year, log_rate in enumerate(fit.rates.draw_by_year(DRAWS_A_VARIANT, rng)):
        effort = _unobserved_effort(fleet, legs, year, log_rate.shape, rng)
        rate = legs.pooled_rate * np.exp(log_rate)
        mean = rate * effort
        variance = mean * (linear + rate * (trip * np.minimum(effort, leg_effort) + patch))
        mean, variance = mean.reshape(len(mean), -1), variance.reshape(len(mean), -1)
        # With no catch at all, any positive estimate would be the prior's alone.
        expected = _expected(mean, most_skew[year]) if len(legs.positives) else np.zeros(len(mean))
        unobserved = _summarise(legs, expected, mean, variance, rng)
        years.append(_with_observed(unobserved, legs.cell_catch[year], fleet.effort[year]))
    return years


def _most_skew(fit: Fit) -> Floats:
    """The most that each cell's estimate may be as a multiple of its median.

    In a year or stratum that nobody observed, the mean grows with ignorance alone. There it is held to the
    multiple that the observed cells have, so that the interval widens and the estimate stays level.
    """
    effort = fit.dispersion.legs.cell_effort
    usual = np.exp(np.average(fit.rates.variance.mean(axis=0), weights=effort) / 2)
    return np.where(np.outer(effort.any(axis=1), effort.any(axis=0)), np.inf, usual)


def _expected(mean: Floats, most_skew: Floats) -> Floats:
    expected = _capped(mean, MEAN_CAP).mean(axis=1)
    held = np.isfinite(most_skew)
    expected[held] = np.minimum(expected[held], most_skew[held] * _quantile(mean[held], 0.5))
    return expected


def _leg_effort(legs: Legs) -> Floats:
    """The typical effort of a leg in each stratum, from its observed legs and one typical of them all."""
    overall = legs.typical_effort
    return (legs.cell_effort_squares.sum(axis=0) + overall**2) / (legs.cell_effort.sum(axis=0) + overall)


def _unobserved_effort(
    fleet: Fleet, legs: Legs, year: int, shape: tuple[int, ...], rng: np.random.Generator
) -> Floats:
    """The fleet's effort less the observed. Its errors are lognormal, which keeps the mean and the sign."""
    effort = fleet.effort[year, :, None, None]
    stratum_cv = fleet.effort_se[year, :, None, None] / np.where(effort > 0, effort, np.inf)
    for cv, size in ((stratum_cv, shape), (fleet.multiplier_cv[year], shape[1:])):
        if cv.any():
            log_variance = np.log1p(cv**2)
            effort = effort * np.exp(np.sqrt(log_variance) * rng.standard_normal(size) - log_variance / 2)
    left = effort - legs.cell_effort[year, :, None, None]
    return np.where(left > ROUNDING * effort, left, 0)


def _summarise(
    legs: Legs, expected: Floats, mean: Floats, variance: Floats, rng: np.random.Generator
) -> Year:
    """The unobserved catch, from each stratum's estimate and draws of its mean and variance."""
    total, total_variance, estimate = mean.sum(axis=0), variance.sum(axis=0), float(expected.sum())
    lower, upper = _bounds(legs, total, total_variance, rng)
    return Year(
        estimate=estimate,
        se=float(_sd(total, total_variance)),
        lower=min(lower, estimate),
        upper=max(upper, estimate),
        stratum_estimate=expected,
        stratum_se=_sd(mean, variance),
    )


def _with_observed(unobserved: Year, catch: Floats, effort: Floats) -> Year:
    """Add each stratum's observed catch, given the fleet's effort there.

    Catch from a stratum where the fleet has no effort is not added, because the logbook has those trips in
    another stratum, whose prediction covers them. It still sets a floor for the year.
    """
    counted = np.where(effort > 0, catch, 0)
    seen, base = float(catch.sum()), float(counted.sum())
    shortfall = max(seen - base - unobserved.estimate, 0)
    shares = effort if effort.any() else catch
    return Year(
        estimate=max(base + unobserved.estimate, seen),
        se=unobserved.se,
        lower=max(base + unobserved.lower, seen),
        upper=max(base + shortfall + unobserved.upper, seen),
        stratum_estimate=counted + unobserved.stratum_estimate + shortfall * shares / (shares.sum() or 1),
        stratum_se=unobserved.stratum_se,
    )


def _quantile(draws: Floats, share: float) -> Floats:
    rank = round(share * (draws.shape[-1] - 1))
    return np.partition(draws, rank)[..., rank]


def _capped(draws: Floats, share: float) -> Floats:
    return np.minimum(draws, _quantile(draws, share)[..., None])


def _sd(mean: Floats, variance: Floats) -> Floats:
    """The SD of a catch, from draws of its mean and variance."""
    return np.sqrt(_capped(mean, SD_CAP).var(axis=-1) + _capped(variance, SD_CAP).mean(axis=-1))


def _bounds(legs: Legs, mean: Floats, variance: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """Quantiles of a negative binomial in steps of the resolution. With fine steps it is a gamma."""
    if not mean.any():
        return 0.0, 0.0
    step = legs.resolution
    scale = np.maximum(variance / np.where(mean > 0, mean, 1) - step, ROUNDING * step)
    steps = rng.gamma(mean / scale) * scale / step
    many = steps > LARGEST_POISSON
    normal = np.rint(steps + np.sqrt(steps) * rng.standard_normal(len(steps)))
    # A mean of exactly 0 uses no random number, so an underflow would shift every later draw.
    catch = step * np.where(many, normal, rng.poisson(np.clip(steps, ROUNDING, LARGEST_POISSON) * ~many))
    lower, upper = float(_quantile(catch, TAIL)), float(_quantile(catch, 1 - TAIL))
    # Less than the smallest catch means no catch, and effort that nobody saw can always hide one.
    some = lower >= legs.positives.min(initial=np.inf) * (1 - ROUNDING)
    return lower if some else 0.0, step * max(round(upper / step * _unseen_clump(legs)), 1)


def _unseen_clump(legs: Legs) -> float:
    """A sample that misses the largest catches understates both the rate and its variance.

    So the upper bound allows for half a typical catch more than was seen, as a mid-P Poisson limit does.
    """
    return 1 + (legs.typical_catch - legs.resolution) / 2 / float(legs.positives.sum() or 1)
