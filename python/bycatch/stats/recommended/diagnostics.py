"""Measures of how well the model fits one series."""

import numpy as np
from scipy.special import gammaincc

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.recommended.fit import SeriesFit
from bycatch.stats.recommended.inputs import TripStrata
from bycatch.stats.recommended.results import Departure, Diagnostics, YearRun

# The largest catch is compared with the fifth largest, if there are at least 15 catches.
EXTREME_RANK, ENOUGH_CATCHES = 5, 15
# Trips whose efforts differ by under 1% say nothing of the power of effort.
LEAST_LOG_EFFORT_VARIANCE = 0.01**2
# The chance that a series which the model describes has any run of years named, by Bonferroni's bound.
FALSE_ALARMS = 0.05


def diagnose(fit: SeriesFit) -> Diagnostics:
    trips, log_rate = fit.dispersion.trips, fit.log_rate
    expected = trips.pooled_rate * trips.cell_effort * np.exp(log_rate)
    variance = expected * np.median(fit.dispersion.scale(log_rate, trips.cell_trip_effort), axis=0)
    ranked = np.sort(trips.positives)
    return Diagnostics(
        converged=fit.converged,
        positive_trips=int(np.count_nonzero(np.bincount(trips.trip, trips.catch))),
        largest_catch=float(trips.catch.max()),
        largest_cell=int(trips.cell[trips.catch.argmax()]),
        largest_ratio=float(ranked[-1] / ranked[-EXTREME_RANK]) if len(ranked) >= ENOUGH_CATCHES else 1.0,
        effort_power=_effort_power(trips),
        persistence=_persistence(fit),
        implausible=implausible_runs(
            *(cells.sum(axis=1) for cells in (trips.cell_catch, expected, variance))
        ),
    )


def implausible_runs(observed: Floats, expected: Floats, variance: Floats) -> list[YearRun]:
    """Test the observed catch of each year and run of years against its mean and variance in the fit.

    Too much catch is judged by a gamma tail, and too little by a scaled Poisson one, which can give a zero.
    The least likely runs are named first.

    >>> implausible_runs(np.array([90.0, 110, 1, 0]), np.array([100.0, 100, 20, 20]), np.full(4, 100.0))
    [YearRun(first=2, last=3, observed=1.0, expected=40.0)]
    """
    seen = np.flatnonzero(expected > 0)
    first, last = (seen[end] for end in np.triu_indices(len(seen)))
    within = (first[:, None] <= seen) & (seen <= last[:, None])
    catch, mean, spread = (within @ years[seen] for years in (observed, expected, variance))
    catch_in_clumps, mean_in_clumps = catch * mean / spread, mean**2 / spread
    tail = np.minimum(
        gammaincc(mean_in_clumps, catch_in_clumps), gammaincc(catch_in_clumps + 1, mean_in_clumps)
    )
    runs: list[YearRun] = []
    for run in np.argsort(tail, kind="stable")[: np.count_nonzero(2 * tail * len(tail) < FALSE_ALARMS)]:
        if all(last[run] < other.first or other.last < first[run] for other in runs):
            runs.append(YearRun(int(first[run]), int(last[run]), float(catch[run]), float(mean[run])))
    return runs


def _effort_power(trips: TripStrata) -> Departure:
    """One scoring step for the power of effort within cells, with a variance that takes trips whole."""
    cell_effort = trips.at_rows(trips.cell_effort)
    log_effort = np.log(trips.effort / trips.typical_effort)
    centred = log_effort - trips.at_rows(trips.by_cell(trips.effort * log_effort)) / cell_effort
    expected = trips.at_rows(trips.cell_catch) * trips.effort / cell_effort
    information = expected @ centred**2
    if information <= LEAST_LOG_EFFORT_VARIANCE * expected.sum():
        return Departure()
    score = sum_by(trips.trip, (trips.catch - expected) * centred)
    return Departure(float(score.sum() / information), _z(score))


def _persistence(fit: SeriesFit) -> Departure:
    """The correlation of a stratum's standardised residuals in successive years."""
    quadratic, mean, variance = fit.central.quadratic, fit.central.mean[0], fit.central.variance[0]
    # Each cell's residual, over its SD once the fit has followed part of it.
    precision = quadratic.precision[0] * (1 - quadratic.precision[0] * variance)
    informed = precision > 0
    residual = (quadratic.slope[0] - quadratic.precision[0] * mean) / np.sqrt(
        np.where(informed, precision, np.inf)
    )
    pairs = informed[1:] & informed[:-1]
    earlier, later = residual[:-1][pairs], residual[1:][pairs]
    spread = np.sqrt((earlier @ earlier) * (later @ later))
    # With one stratum the residuals are the years' own, and the trend already follows those.
    if not spread or informed.any(axis=0).sum() < 2:
        return Departure()
    return Departure(float(earlier @ later / spread), _z(earlier * later))


def _z(terms: Floats) -> float:
    return float(terms.sum() / (np.sqrt(terms @ terms) or 1))
