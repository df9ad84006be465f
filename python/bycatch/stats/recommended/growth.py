"""How fast clumps shrink as the rate falls, judged by a negative binomial likelihood of the trips.

Squared residuals say little of this, since light years have few of them. The sizes of their catches say much:
four birds on four trips tell of smaller clumps, and four on one trip do not. Only the exponent is taken from
this likelihood, because it understates the variance of a heavy tail.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, logsumexp

from bycatch.stats.arrays import Floats
from bycatch.stats.recommended.inputs import TripStrata

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(3)


class CountLikelihood:
    """Each row's catch as a count of smallest catches, at quadrature nodes of its cell's log rate."""

    def __init__(self, trips: TripStrata, mean: Floats, variance: Floats) -> None:
        self._trips, self._seen = trips, trips.cell_effort > 0
        self._log_rate = mean[self._seen] + NODES[:, None] * np.sqrt(variance[self._seen])
        positive = np.flatnonzero(trips.catch)
        self._positive = positive[np.argsort(trips.cell[positive])]
        self._cell = np.searchsorted(np.flatnonzero(self._seen), trips.cell[self._positive])

    def log_likelihood(self, scale: Callable[[Floats, Floats], Floats]) -> Floats:
        """For each parameter draw. `scale` gives the variance over the mean, by log rate and effort."""
        trips, seen, unit = self._trips, self._seen, self._trips.smallest_catch
        excess = scale(self._log_rate, trips.cell_trip_effort[seen]) / unit - 1
        size_an_effort = trips.pooled_rate * np.exp(self._log_rate) / unit / excess
        cells = -size_an_effort * trips.cell_effort[seen] * np.log1p(excess)
        cells -= trips.cell_catch[seen] / unit * np.log1p(1 / excess)
        size = size_an_effort[..., self._cell] * trips.effort[self._positive]
        each = gammaln(trips.catch[self._positive] / unit + size) - gammaln(size)
        caught, starts = np.unique(self._cell, return_index=True)
        cells[..., caught] += np.add.reduceat(each, starts, axis=-1)
        return logsumexp(cells + np.log(NODE_WEIGHTS)[:, None], axis=1).sum(axis=1)
