"""Simulated fleets whose whole catch is known, for the recommended estimator's tests."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from bycatch.stats.recommended.estimate import estimate
from bycatch.stats.recommended.inputs import EffortGrid, TripStrata


def fleet_of(effort, effort_cv=0.0, multiplier_cv=0.0):
    effort = np.asarray(effort, float)
    years, strata = effort.shape
    levels = np.arange(strata)[:, None]
    return EffortGrid(np.arange(years), levels, effort, effort * effort_cv, np.full(years, multiplier_cv))


def trips_of(shape, cell, effort, catch, trip=None):
    cell, effort, catch = np.broadcast_arrays(cell, effort, catch)
    trip = np.arange(len(cell)) if trip is None else trip
    return TripStrata(shape, cell, trip, effort.astype(float), catch.astype(float))


def annual(fleet, trips):
    return pd.DataFrame(map(asdict, estimate(fleet, trips).years))


@dataclass
class Census:
    """Every trip of a fleet."""

    trips: TripStrata

    @classmethod
    def simulate(cls, rates, trips_a_cell, rng, power=1.0):
        """Poisson-lognormal counts at `rates`, which is years by strata."""
        cell = np.repeat(np.arange(rates.size), trips_a_cell)
        effort = rng.gamma(3, 1, len(cell))
        catch = rng.poisson(rates.flat[cell] * effort**power * rng.lognormal(-0.18, 0.6, len(cell)))
        return cls(trips_of(rates.shape, cell, effort, catch))

    @property
    def fleet(self):
        return fleet_of(self.trips.cell_effort)

    @property
    def truth(self):
        return self.trips.cell_catch.sum(axis=1)

    def observe(self, share, rng):
        """`share` is one number, or one a year."""
        every = self.trips
        chance = np.broadcast_to(share, every.shape[0])[every.cell // every.shape[1]]
        seen = rng.random(len(every.cell)) < chance
        return trips_of(every.shape, every.cell[seen], every.effort[seen], every.catch[seen])

    def repeat(self, share, times, rng):
        """Results from repeated samples, with the truth beside them."""
        fits = pd.concat(
            annual(self.fleet, self.observe(share, rng)).assign(truth=self.truth) for _ in range(times)
        )
        return fits.assign(holds=fits.truth.between(fits.lower, fits.upper), ratio=fits.estimate / fits.truth)
