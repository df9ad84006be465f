"""The rescaled bootstrap of a design-based total: whole trips, resampled within strata.

Drawing k of a stratum's k trips gives only (k − 1)/k of the variance. Drawing k − 1 and weighting them by
k/(k − 1) gives all of it: the rescaling of Rao and Wu (1988). Here two trips of one haul and unit effort
caught 1 and 3, and the fleet's effort is 10. Each replicate is one trip counted twice:

>>> catch, strata, one = np.array([1.0, 3.0]), np.array([0, 0]), csr_array([[1.0]])
>>> by_trip = csr_array(np.vstack([np.ones((3, 2)), catch, catch, np.log(catch), np.log(catch) ** 2]))
>>> sums = TripSums(by_trip, 0, one, np.array([0]), one, np.array([10.0]), np.zeros(1), np.zeros(1))
>>> np.unique(next(trip_weights(strata, np.random.default_rng(1))))
array([0., 2.])
>>> pool_rates("ratio", sums, weights=np.array([[2, 0], [0, 2]]))
array([[1., 3.]])
>>> percentile_bounds("ratio", sums, strata).ravel(), degrees_of_freedom(sums, strata)
(array([10., 30.]), array([1.]))
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.rates import lognormal_rate, pennington_rate

REPLICATES = 2000
SEED = 1983
# Bounds the memory of one block of replicates.
MOST_WEIGHTS_A_BLOCK = 4_000_000

# The rows of `TripSums.by_trip`, for each pool part in turn.
SUMS = ("hauls", "effort", "positive_hauls", "catch", "rate_sum", "log_sum", "log_squares")


@dataclass(frozen=True)
class TripSums:
    """One series, as linear maps from the trips' weights to its annual totals."""

    # (sum × part) by trip: what each trip adds to each of SUMS in each part of a pool.
    by_trip: csr_array
    # The logs were centred on this, to keep their squares small.
    log_centre: float
    # Pool by part: 1 where the part is in the pool. A pool's rate is the mean of its parts' rates.
    pool_parts: csr_array
    # The pool of each of the fleet's strata, and year by stratum: 1 where the stratum is in the year.
    stratum_pool: Integers
    year_strata: csr_array
    effort: Floats
    effort_se: Floats
    multiplier_cv: Floats
    # The share of each stratum that was seen, for the finite population correction.
    seen_share: Floats | float = 0.0

    @property
    def pool_trips(self) -> csr_array:
        """Pool by trip: 1 where the trip has hauls in the pool."""
        hauls = self.pool_parts @ self.by_trip[: self.pool_parts.shape[1]]
        return (hauls > 0).astype(float)


def trip_weights(strata: Integers, rng: np.random.Generator) -> Iterator[Floats]:
    """Blocks of trips by replicates: weights with a mean of 1 and a variance of 1.

    `strata` numbers each trip's stratum from 0. A trip that is alone in its stratum is drawn against an
    empty one, so it weighs 0 or 2.
    """
    sizes = np.bincount(strata)
    slots = np.where(sizes == 1, 2, sizes)
    starts = np.cumsum(slots) - slots
    order = np.argsort(strata, kind="stable")
    trip_slot = np.empty(len(strata), np.intp)
    trip_slot[order] = np.arange(len(strata)) + (starts - (np.cumsum(sizes) - sizes))[strata[order]]
    draws = np.repeat(np.arange(len(sizes)), np.maximum(slots - 1, 0))
    scale = slots[strata] / (slots[strata] - 1)
    block = max(1, min(REPLICATES // 4, MOST_WEIGHTS_A_BLOCK // int(slots.sum())))
    for done in range(0, REPLICATES, block):
        count = min(block, REPLICATES - done)
        drawn = starts[draws, None] + rng.integers(slots[draws, None], size=(len(draws), count))
        tallies = np.bincount((drawn * count + np.arange(count)).ravel(), minlength=slots.sum() * count)
        yield tallies.reshape(-1, count)[trip_slot] * scale[:, None]


def pool_rates(method: str, sums: TripSums, weights: Floats) -> Floats:
    """Pools by replicates: the rates by `method`, a key of `rates.ESTIMATORS`, under `trip_weights`.

    NaN where a replicate drew none of a pool's hauls.
    """
    n, effort, m, catch, rate_sum, log_sum, log_squares = np.split(sums.by_trip @ weights, len(SUMS))
    drawn = n > 0.5
    n = np.where(drawn, n, 1)
    if method == "ratio":
        rates: Floats = catch / np.where(drawn, effort, 1)
    elif method == "mean":
        rates = rate_sum / n
    else:
        log_mean = log_sum / np.maximum(m, 1)
        log_variance = np.where(m > 1, np.maximum(log_squares - m * log_mean**2, 0) / np.maximum(m - 1, 1), 0)
        estimator = pennington_rate if method == "pennington" else lognormal_rate
        rates = estimator(n, m, log_mean + sums.log_centre, log_variance)
    parts = sums.pool_parts @ drawn.astype(float)
    return (sums.pool_parts @ np.where(drawn, rates, 0)) / np.where(parts > 0, parts, np.nan)


def percentile_bounds(method: str, sums: TripSums, trip_strata: Integers) -> Floats:
    """The 2.5% and 97.5% points of each year's Σ rate × effort, as two rows, from `pool_rates`.

    The module has an example.

    Parameters
    ----------
    method : A key of `rates.ESTIMATORS`.
    sums : The trips' sums and the fleet's strata. Effort and multiplier are drawn from their SEs.
    trip_strata : The stratum within which each trip is drawn, numbered from 0.
    """
    rng = np.random.default_rng(SEED)
    observed = pool_rates(method, sums, np.ones((len(trip_strata), 1)))
    pool_trips = sums.pool_trips
    has_one_trip = pool_trips.sum(axis=1) == 1
    lone_trips = pool_trips[has_one_trip]
    # Correcting each stratum's rate, not the trips' weights, leaves the full error to those that borrow it.
    correction = np.sqrt(1 - np.reshape(sums.seen_share, (-1, 1)))
    centre = observed[sums.stratum_pool]
    totals = []
    for weights in trip_weights(trip_strata, rng):
        rates = pool_rates(method, sums, weights)
        # A pool of trips from several strata can go undrawn; its effort must not then count as zero.
        rates = np.where(np.isnan(rates), observed, rates)
        # One trip says nothing of the spread, so its SE is taken to equal its rate, as one haul's is.
        rates[has_one_trip] = observed[has_one_trip] * (lone_trips @ weights)
        rates = centre + correction * (rates[sums.stratum_pool] - centre)
        efforts = np.maximum(0, rng.normal(sums.effort[:, None], sums.effort_se[:, None], rates.shape))
        total = sums.year_strata @ (rates * efforts)
        totals.append(total * np.maximum(0, rng.normal(1, sums.multiplier_cv[:, None], total.shape)))
    return np.quantile(np.hstack(totals), [0.025, 0.975], axis=1)


def degrees_of_freedom(sums: TripSums, trip_strata: Integers) -> Floats:
    """Each year's trips less their strata, in the pools of its unobserved effort. Infinite if it has none."""
    unseen = sums.effort * (1 - sums.seen_share) > 0
    year_trips = (sums.year_strata * unseen) @ sums.pool_trips[sums.stratum_pool] > 0
    spare_trips = year_trips @ (1 - 1 / np.bincount(trip_strata)[trip_strata])
    return np.where(year_trips.sum(axis=1) > 0, spare_trips.round(6), np.inf)
