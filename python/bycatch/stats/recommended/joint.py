"""Draws of the real catch in each year and in parts of it, which can be added across years."""

import numpy as np

from bycatch.stats.arrays import ROUNDING
from bycatch.stats.draws import through_bounds
from bycatch.stats.recommended.inputs import Split, TripStrata
from bycatch.stats.recommended.predict import YearPrediction, draw_catch, summarise
from bycatch.stats.recommended.results import Total


def of_year(trips: TripStrata, prediction: YearPrediction, rng: np.random.Generator) -> Total:
    """The year's catch in whole encounters, so that it can equal what observers saw, or a limit."""
    year, seen = prediction.year, prediction.counted.sum()
    catch, _ = draw_catch(prediction.mean.sum(axis=0), prediction.variance.sum(axis=0), rng)
    unseen = through_bounds(catch, year.lower - seen, year.upper - seen) / trips.smallest_catch
    return Total(
        year.estimate, year.se, seen + trips.smallest_catch * np.floor(unseen + rng.random(len(unseen)))
    )


def of_parts(
    trips: TripStrata, prediction: YearPrediction, split: Split, rng: np.random.Generator
) -> list[Total]:
    """Each part is summed and bounded as a year is.

    The fit does not know which of a stratum's parts its observed catch fell in. Unless one part has the whole
    stratum, that catch is shared out by effort too, with the variance of a binomial share of its clumps.
    """
    counted, totals = prediction.counted, []
    for shares, own_cv in zip(*split, strict=True):
        is_whole = shares > 1 - ROUNDING
        seen, shared = counted[is_whole].sum(), np.where(is_whole, 0, shares * counted)
        mean = shares @ prediction.mean + shared.sum()
        variance = shares @ prediction.variance + shared @ (1 - shares) * trips.typical_catch
        if own_cv.any():
            variance += (shares * own_cv) ** 2 @ (prediction.mean + counted[:, None]) ** 2
        estimate = shares @ prediction.year.stratum_estimate
        effort = shares @ (prediction.effort + np.where(is_whole, 0, prediction.observed_effort))
        rest = summarise(
            trips, np.array([max(estimate - seen, 0)]), mean[None], variance[None], effort[None], rng
        )
        draws = through_bounds(draw_catch(mean, variance, rng)[0], rest.lower, rest.upper)
        totals.append(Total(estimate, rest.se, seen + draws))
    return totals
