"""How much catch differs between trips, which decides how much each cell's catch says of its rate.

A trip's catch in one cell, with effort e and mean m, has the variance m × scale, where

    scale = inflation × [smallest catch + clump × (rate/typical rate)^growth × length],
    length = 1 − shared + shared × e/typical e.

This is the Poisson-Tweedie variance (Jørgensen and Kokonendji 2016), with an intraclass correlation within
a trip. Clumps shrink as the rate falls, by Taylor's power law, so a light year's zeros keep their weight.
The parameters are fitted to squared residuals (Carroll and Ruppert 1982), since a gamma or negative binomial
likelihood understates the variance of a heavy tail.
"""

from dataclasses import dataclass, replace

import numpy as np

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.recommended.growth import CountLikelihood
from bycatch.stats.recommended.importance import JointLognormal, fit_posterior
from bycatch.stats.recommended.inputs import TripStrata
from bycatch.stats.recommended.rates import NODE_WEIGHTS, NODES, LogRates

# Median and log SD of the clump as a share of the typical catch, and of the odds of `growth` and of `shared`.
# The last two lie between 0 and 1. Their priors favour neither end, and that of `growth` is about uniform.
DISPERSION_PRIOR = JointLognormal.independent((0.5, 1.5), (1.0, 1.7), (1.0, 1.0))
# Catch is not really negative binomial, so the log odds of `growth` found that way get this SD added.
SHAPE_ERROR = 0.5
# The excess kurtosis of a gamma variable is this many times its squared CV.
KURTOSIS = 6
# A stratum's prior variance is the common one, with a CV of 1/√5.
STRATUM_PRIOR_WEIGHT = 5


@dataclass(frozen=True)
class Dispersion:
    """The variance of a trip's catch, and so the quasi-likelihood of each cell's log rate."""

    trips: TripStrata
    posterior: JointLognormal
    parameters: Floats
    """Parameter draws by the three parameters of `DISPERSION_PRIOR`."""
    typical_log_rate: float
    """The mean log rate of the cells, weighted by their catch."""
    inflation: Floats
    """The factor on each stratum's variance. It is never under 1."""

    @classmethod
    def prior(cls, trips: TripStrata) -> "Dispersion":
        return cls(trips, DISPERSION_PRIOR, DISPERSION_PRIOR.median[None], 0.0, np.ones(()))

    @property
    def _growth(self) -> Floats:
        return 1 / (1 + 1 / self.parameters[:, 1, None, None])

    def scale(self, log_rate: Floats, trip_effort: Floats) -> Floats:
        """The variance over the mean. Its last three axes are parameter draws, years and strata."""
        share, _, shared_odds = self.parameters.T[..., None, None]
        length = (1 + shared_odds * trip_effort / self.trips.typical_effort) / (1 + shared_odds)
        clump = share * self.trips.typical_catch * length
        grown = clump * np.exp(self._growth * (log_rate - self.typical_log_rate))
        return self.inflation * (self.trips.smallest_catch + grown)

    def score(self, log_rate: Floats) -> tuple[Floats, Floats]:
        """The slope and the curvature of each cell's log quasi-likelihood."""
        trips = self.trips
        expected = trips.pooled_rate * trips.cell_effort * np.exp(log_rate)
        scale = self.scale(log_rate, trips.cell_trip_effort)
        slope = (trips.cell_catch - expected) / scale
        return slope, expected / scale + slope * self.elasticity(scale)

    def elasticity(self, scale: Floats) -> Floats:
        """The slope of the log of `scale` on the log rate."""
        return self._growth * (1 - self.inflation * self.trips.smallest_catch / scale)

    def growth_prior(self, rates: LogRates) -> JointLognormal:
        """`DISPERSION_PRIOR`, with the odds of `growth` as the sizes of the catches show them."""
        if not len(self.trips.positives):
            return DISPERSION_PRIOR
        current, counts = self._centred(rates), CountLikelihood(self.trips, rates.mean[0], rates.variance[0])
        found = fit_posterior(
            DISPERSION_PRIOR,
            lambda parameters: counts.log_likelihood(replace(current, parameters=parameters).scale),
            DISPERSION_PRIOR,
        )
        mean, covariance = DISPERSION_PRIOR.mean.copy(), DISPERSION_PRIOR.covariance.copy()
        mean[1], covariance[1, 1] = found.mean[1], found.covariance[1, 1] + SHAPE_ERROR**2
        return JointLognormal(mean, covariance, found.converged)

    def _centred(self, rates: LogRates) -> "Dispersion":
        return replace(self, typical_log_rate=np.average(rates.mean[0], weights=self.trips.cell_catch))

    def refitted(self, prior: JointLognormal, rates: LogRates, draws: Floats) -> "Dispersion":
        """The dispersion that fits the residuals from `rates`. `draws` is a sample of those log rates."""
        if not len(self.trips.positives):
            return self
        current = self._centred(rates)
        residuals = Residuals(current, rates)
        posterior = fit_posterior(prior, residuals.log_likelihood, self.posterior)
        inflation = residuals.stratum_inflation(posterior.median) * current._design_effect(draws)
        return replace(current, posterior=posterior, parameters=posterior.median[None], inflation=inflation)

    def _design_effect(self, draws: Floats) -> float:
        """The variance of whole trips' residuals over that of their parts in each stratum, at least 1."""
        trips, whole, apart = self.trips, 0.0, 0.0
        for log_rate in draws:
            expected = trips.at_rows(trips.pooled_rate * np.exp(log_rate)) * trips.effort
            score = (trips.catch - expected) / trips.at_rows(self.scale(log_rate, trips.cell_trip_effort))
            whole += (sum_by(trips.trip, score) ** 2).sum()
            apart += (score**2).sum()
        return max(whole / apart, 1.0)


class Residuals:
    """Each observed cell's sum of squared residuals, at the quadrature nodes of the posterior of its rate."""

    def __init__(self, current: Dispersion, rates: LogRates) -> None:
        trips = current.trips
        self._seen = seen = trips.cell_effort > 0
        effort, effort_squares = trips.cell_effort[seen], trips.cell_effort_squares[seen]
        self._log_rate = rates.mean[0, seen] + NODES[:, None] * np.sqrt(rates.variance[0, seen])
        rate = trips.pooled_rate * np.exp(self._log_rate)
        catch_squares, products = (trips.by_cell(trips.catch * x)[seen] for x in (trips.catch, trips.effort))
        self._squares = np.maximum(catch_squares - 2 * rate * products + rate**2 * effort_squares, 0)
        self._common = replace(current, inflation=np.ones(()))
        self._mean, self._trip_effort = rate * effort, trips.cell_trip_effort[seen]
        # A sum of squares tells less when it comes from few trips, or from few positive ones.
        relative_variance = (
            2 * effort_squares / effort**2 + KURTOSIS * self._expected(current.parameters)[0] / self._mean**2
        )
        self._weight = NODE_WEIGHTS[:, None] / relative_variance

    def _expected(self, parameters: Floats) -> Floats:
        return self._mean * replace(self._common, parameters=parameters).scale(
            self._log_rate, self._trip_effort
        )

    def log_likelihood(self, parameters: Floats) -> Floats:
        expected = self._expected(parameters)
        return -np.tensordot(self._squares / expected + np.log(expected), self._weight, 2)

    def stratum_inflation(self, parameters: Floats) -> Floats:
        """How far each stratum's trips vary more than the common parameters say, shrunk towards 1.

        It never deflates: a stratum that looks calm has often just not shown its rare large catch.
        """
        ratio = self._squares / self._expected(parameters[None])[0]
        weight, excess = (
            sum_by(np.nonzero(self._seen)[1], cells.sum(axis=0), self._seen.shape[1])
            for cells in (self._weight, self._weight * (ratio - 1))
        )
        return 1 + np.maximum(excess, 0) / (STRATUM_PRIOR_WEIGHT + weight)
