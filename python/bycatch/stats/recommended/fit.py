"""Fit the rates, the variance between trips, the shocks and the SDs of the effects, each in turn."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.recommended.dispersion import Dispersion
from bycatch.stats.recommended.effects import LEVEL_SD, SharedEffects, Variances
from bycatch.stats.recommended.importance import JointLognormal, fit_posterior
from bycatch.stats.recommended.inputs import EffortGrid, TripStrata
from bycatch.stats.recommended.rates import LogRates, fit_rates
from bycatch.stats.recommended.shocks import SHOCK_SD, Shocks, cell_likelihoods, draw_shocks

# Median and log SD of the SDs of the stratum and cell effects: strata differ threefold, and cells by half.
EFFECT_SD_PRIOR = JointLognormal.independent((1.0, 0.6), (0.4, 0.9))
# The first round fits the variance of trips around barely pooled rates, and the second around pooled ones.
ROUNDS = 2
# These set the Monte Carlo error. The rates are refitted for each draw of the variances and shocks.
PARAMETER_DRAWS, DESIGN_EFFECT_DRAWS = 32, 12
# One draw in 32 is more than the 2.5% beyond a bound, so one far from the rest would set that bound alone.
# There are more where the draws' totals for some year have a log SD above this.
MORE_PARAMETER_DRAWS, LARGE_LOG_SD = 128, 1.0


@dataclass(frozen=True)
class SeriesFit:
    central: LogRates
    """The rates at the central value of every parameter."""
    conditional: LogRates
    """The rates given each draw of the variance parameters and the shocks."""
    dispersion: Dispersion
    """It holds the parameters of each draw."""
    converged: bool

    @cached_property
    def log_rate(self) -> Floats:
        """The log of each cell's estimated rate: its mean in each draw, averaged on the log scale.

        A plain average would let a few draws without a hundredfold fall outweigh the many with one. In a
        year or stratum that nobody observed, the mean would grow with ignorance alone, so it is held to the
        multiple of the median that the observed cells have.
        """
        effort, variance = self.dispersion.trips.cell_effort, self.conditional.variance.mean(axis=0)
        held = np.minimum(variance, np.average(variance, weights=effort))
        observed = np.outer(effort.any(axis=1), effort.any(axis=0))
        skew = np.where(observed, variance / 2 - self._skew_bias(variance), held / 2)
        return self.conditional.mean.mean(axis=0) + skew

    def _skew_bias(self, variance: Floats) -> Floats:
        """How far the log of a posterior mean lies over that of the ratio estimate, where the prior is vague.

        It is the variance times the elasticity of the scale, and weighting the posterior by 1/scale removes
        it (Diaconis and Ylvisaker 1979). The prior is vague for the level, and for a year as far as it is
        less certain than the years that hold the catch.
        """
        trips, rates = self.dispersion.trips, self.conditional
        elasticity = self.dispersion.elasticity(self.dispersion.scale(rates.mean, trips.cell_trip_effort))
        of_level = 1 / (rates.quadratic.precision.sum(axis=(1, 2), keepdims=True) + LEVEL_SD**-2)
        of_year = np.average(variance, axis=1, weights=trips.cell_effort.sum(axis=0))
        usual = of_year @ trips.cell_catch.sum(axis=1) / (trips.positives.sum() or 1)
        return (elasticity * (of_level + np.maximum(of_year - usual, 0)[:, None])).mean(axis=0)


def fit_series(fleet: EffortGrid, trips: TripStrata, seed: int) -> SeriesFit:
    effects, effort = SharedEffects(fleet), trips.cell_effort
    sds, dispersion = EFFECT_SD_PRIOR, Dispersion.prior(trips)
    # The first fit barely pools the years, or a real change would pass for variance between trips.
    shocks = Shocks(
        SHOCK_SD**2 * np.eye(len(effort))[None], np.zeros((1, *effort.shape), bool), np.zeros(effort.shape)
    )
    rates = fit_rates(effects, _central(shocks, sds.median[None]), dispersion, None)
    prior = dispersion.growth_prior(rates)
    for _ in range(ROUNDS):
        draws = rates.draw_central(DESIGN_EFFECT_DRAWS, np.random.default_rng(seed))
        dispersion = dispersion.refitted(prior, rates, draws)
        strata = rates.effect_means[0, effects.strata]
        strata = strata - np.log(np.average(np.exp(strata), weights=effort.sum(axis=0)))
        draw = partial(draw_shocks, cell_likelihoods(dispersion, strata), fleet.years, sds.median[1])
        shocks = draw(PARAMETER_DRAWS, seed)
        rates = fit_rates(effects, _central(shocks, sds.median[None]), dispersion, rates)
        sds = _fit_sds(rates, shocks, sds)
        rates = fit_rates(effects, _central(shocks, sds.median[None]), dispersion, rates)

    varied, conditional = _fit_conditional(rates, dispersion, sds, shocks)
    if _log_sd_of_totals(fleet, conditional) > LARGE_LOG_SD:
        varied, conditional = _fit_conditional(rates, dispersion, sds, draw(MORE_PARAMETER_DRAWS, seed))
    return SeriesFit(
        rates,
        conditional,
        varied,
        all(x.converged for x in (sds, prior, dispersion.posterior, rates, conditional)),
    )


def _fit_conditional(
    central: LogRates, dispersion: Dispersion, sds: JointLognormal, shocks: Shocks
) -> tuple[Dispersion, LogRates]:
    """Refit the rates for each draw of the shocks, at parameters that are spread over their posterior."""
    points = sds.joined(dispersion.posterior).quasi_random(len(shocks.year_covariance))
    spread, parameters = np.hsplit(points, [len(sds.mean)])
    varied = replace(dispersion, parameters=parameters)
    variances = _variances(shocks.year_covariance, spread, shocks.cell_is_shocked)
    return varied, fit_rates(central.effects, variances, varied, central)


def _log_sd_of_totals(fleet: EffortGrid, conditional: LogRates) -> float:
    """The largest SD, between parameter draws, of the log of a year's expected catch."""
    totals = (fleet.effort * np.exp(conditional.mean + conditional.variance / 2)).sum(axis=2)
    return float(np.log(totals[:, fleet.effort.any(axis=1)]).std(axis=0).max(initial=0))


def _fit_sds(rates: LogRates, shocks: Shocks, start: JointLognormal) -> JointLognormal:
    def log_likelihood(sds: Floats) -> Floats:
        return rates.effects.log_likelihood(rates.quadratic, _central(shocks, sds))

    return fit_posterior(EFFECT_SD_PRIOR, log_likelihood, start)


def _central(shocks: Shocks, sds: Floats) -> Variances:
    return _variances(shocks.year_covariance.mean(axis=0, keepdims=True), sds, shocks.cell_chance)


def _variances(years: Floats, sds: Floats, cell_shocks: Floats | Mask) -> Variances:
    return Variances(years, sds[:, 0] ** 2, sds[:, 1, None, None] ** 2 + SHOCK_SD**2 * cell_shocks)
