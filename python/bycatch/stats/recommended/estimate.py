"""The recommended estimator for one series. docs/recommended.md describes the model."""

from collections.abc import Sequence

import numpy as np

from bycatch.stats.recommended.diagnostics import diagnose
from bycatch.stats.recommended.fit import fit_series
from bycatch.stats.recommended.inputs import EffortGrid, Split, TripStrata
from bycatch.stats.recommended.joint import of_parts, of_year
from bycatch.stats.recommended.predict import predict
from bycatch.stats.recommended.results import SeriesEstimate

SEED = 20


def estimate(fleet: EffortGrid, legs: TripStrata, splits: Sequence[Split] = ()) -> SeriesEstimate:
    """Each year's bycatch: the observed catch, plus a prediction for the effort that nobody observed.

    A cell's unobserved catch has the mean effort × exp(level + trend + year + stratum + cell), where the
    trend and the years may take shocks (Harrison and Stevens 1976). Trips have a Poisson-Tweedie variance.

    Parameters
    ----------
    fleet
        The grid of years by strata, and the whole fleet's effort on it.
    legs
        The observed effort and catch of each trip in each cell. It needs a row, and positive effort in each.
    splits
        One for each year, if joint draws of the years and of these parts of them are wanted.

    Returns
    -------
    SeriesEstimate
        An estimate, SE and 95% prediction interval for each year, and measures of the fit.

    Examples
    --------
    Observers saw 400 of 10,000 hours, with 2 animals an hour. So many trips give the ratio estimate:

    >>> effort, no_error = np.array([[1e4]]), np.zeros((1, 1))
    >>> fleet = EffortGrid(np.array([2020]), np.array([[0]]), effort, no_error, np.zeros(1))
    >>> catch = np.tile([0.0, 1, 2, 5], 100)
    >>> trips = TripStrata((1, 1), np.zeros(400, int), np.arange(400), np.ones(400), catch)
    >>> round(estimate(fleet, trips).years[0].estimate, -3)
    20000.0
    """
    trips = legs
    fit = fit_series(fleet, trips, SEED)
    # Each has its own random numbers, so that asking for one total moves no other.
    year_rng, part_rng = np.random.default_rng(SEED).spawn(2)
    years, drawn_years, drawn_parts = [], [], []
    for place, prediction in enumerate(predict(fleet, fit, np.random.default_rng(SEED))):
        years.append(prediction.year)
        if splits:
            drawn_years.append(of_year(trips, prediction, year_rng))
            drawn_parts += of_parts(trips, prediction, splits[place], part_rng)
    return SeriesEstimate(years, diagnose(fit), drawn_years, drawn_parts)


# Released names.
Bycatch, Fleet, Legs = SeriesEstimate, EffortGrid, TripStrata
