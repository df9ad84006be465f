"""How much trips differ at the same rate.

A leg with effort e and mean catch m = rate·e has variance

    inflation × [(resolution + clump)·m + trip·m² + patch·m²·typical effort/e].

The first term is the chance of meeting animals or clumps of them, the second what a whole trip shares,
and the third what averages out over a long trip. The parameters are fitted to squared residuals, so they
do not rest on the shape of a distribution, which would understate the variance of a heavy tail.
"""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.importance import Belief, update
from bycatch.stats.recommended.inputs import Floats, Legs
from bycatch.stats.recommended.rates import Rates, Totals

# Median and log SD of clump (as a share of the typical catch), trip and patch.
DISPERSION_PRIOR = Belief.lognormal((0.5, 1.5), (0.4, 1.2), (0.2, 1.2))
NODES, NODE_WEIGHTS = np.array([-(3**0.5), 0, 3**0.5]), np.array([1, 4, 1]) / 6
# The excess kurtosis of a gamma variable is this many times its squared CV.
KURTOSIS = 6
# Before its own trips are seen, a stratum's variance is the common one with a CV of 1/√5.
STRATUM_PRIOR_WEIGHT = 5
DRAWS = 12


@dataclass(frozen=True)
class Dispersion:
    """The variance of a total over trips, for each variant."""

    legs: Legs
    parameters: Floats
    """Variants by clump, trip and patch."""
    inflation: Floats
    """One a stratum, and never under 1."""

    @property
    def linear(self) -> Floats:
        """Variants by 1 by strata: the variance that each unit of mean catch adds."""
        clump = self.parameters[:, 0, None, None] * self.legs.typical_catch
        return self.inflation * (self.legs.resolution + clump)

    @property
    def trip(self) -> Floats:
        return self.inflation * self.parameters[:, 1, None, None]

    @property
    def patch(self) -> Floats:
        return self.inflation * self.parameters[:, 2, None, None] * self.legs.typical_effort

    def totals(self) -> Totals:
        legs = self.legs
        effort = np.where(legs.cell_effort > 0, legs.cell_effort, np.inf)
        quadratic = self.trip * legs.cell_effort_squares / effort**2 + self.patch / effort
        exposure = legs.cell_effort * legs.pooled_rate
        # With no catch at all, one unit spread over the effort stands in, as in the exact Poisson limit.
        return Totals(legs.cell_catch if len(legs.positives) else exposure, exposure, self.linear, quadratic)


class Residuals:
    """Each observed cell's sum of squared residuals, at three nodes of the posterior of its rate."""

    def __init__(self, legs: Legs, rates: Rates, current: Belief) -> None:
        seen = legs.cell_effort > 0
        effort, effort_squares = legs.cell_effort[seen], legs.cell_effort_squares[seen]
        log_rate = rates.mean[0, seen] + NODES[:, None] * np.sqrt(rates.variance[0, seen])
        rate = legs.pooled_rate * np.exp(log_rate)
        squares = (
            legs.cell_catch_squares[seen] - 2 * rate * legs.cell_products[seen] + rate**2 * effort_squares
        )
        mean = rate * effort
        self._strata, self._stratum = legs.shape[1], np.nonzero(seen)[1]
        self._squares = np.maximum(squares, 0)
        self._least = legs.resolution * mean
        self._terms = np.array(
            [legs.typical_catch * mean, rate**2 * effort_squares, rate * legs.typical_effort * mean]
        )
        # A sum of squares tells less when it comes from few trips, or from few positive ones.
        relative_variance = (
            2 * effort_squares / effort**2 + KURTOSIS * self._expected(current.median) / mean**2
        )
        self._weight = NODE_WEIGHTS[:, None] / relative_variance

    def _expected(self, parameters: Floats) -> Floats:
        return self._least + np.tensordot(parameters, self._terms, 1)

    def _log_likelihood(self, parameters: Floats) -> Floats:
        expected = self._expected(parameters)
        return -np.tensordot(self._squares / expected + np.log(expected), self._weight, 2)

    def fit(self, start: Belief) -> Belief:
        return update(DISPERSION_PRIOR, self._log_likelihood, start)

    def stratum_inflation(self, parameters: Floats) -> Floats:
        """How far each stratum's trips vary more than the common parameters say, shrunk towards 1.

        It never deflates: a stratum that looks calm has often just not shown its rare large catch.
        """
        ratio = self._squares / self._expected(parameters)
        weight, excess = (
            np.bincount(self._stratum, cells.sum(axis=0), self._strata)
            for cells in (self._weight, self._weight * (ratio - 1))
        )
        return 1 + np.maximum(excess, 0) / (STRATUM_PRIOR_WEIGHT + weight)


def design_effect(dispersion: Dispersion, rates: Rates, rng: np.random.Generator) -> float:
    """What trips that span strata add: the variance of whole trips' residuals over that of their legs."""
    legs = dispersion.legs
    if legs.trip.max() + 1 == len(legs.trip):
        return 1.0
    totals = dispersion.totals()
    whole, apart = 0.0, 0.0
    for rate in np.exp([year[:, 0] for year in rates.draw_by_year(DRAWS, rng)]).transpose(2, 0, 1):
        weight = 1 / (totals.linear + totals.quadratic * totals.exposure * rate)
        expected = (legs.pooled_rate * rate).ravel()[legs.cell] * legs.effort
        score = (legs.catch - expected) * weight.ravel()[legs.cell]
        whole += (np.bincount(legs.trip, score) ** 2).sum()
        apart += (score**2).sum()
    return max(whole / apart, 1.0)
