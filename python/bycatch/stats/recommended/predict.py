"""From fitted rates to bycatch: what observers saw, plus a prediction for the effort that they did not."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import ROUNDING, Floats
from bycatch.stats.draws import BOUNDS, record_ceiling, sd_of_mixture, standard_error, upper_if_rare
from bycatch.stats.recommended.fit import SeriesFit
from bycatch.stats.recommended.inputs import EffortGrid, TripStrata
from bycatch.stats.recommended.results import YearEstimate
from bycatch.stats.unobserved import draw_effort_left, effort_left

DRAWS = 2048
# The record of fewer hauls says too little: the chance that the next haul beats it is over 2.5%.
HAULS_FOR_A_RECORD = 39
# Where the usual haul takes half of the record or more, catches vary too little for it to be a limit.
LEAST_CEILING = 2
# The lower bound allows for this many clumps fewer, and the upper bound for this many more than were seen.
FEWER_CLUMPS, MORE_CLUMPS = 1, 0.5


@dataclass(frozen=True)
class YearPrediction:
    """A year's estimate and its draws. A column of draws has the same shared effects in every year."""

    year: YearEstimate
    counted: Floats
    """Each stratum's observed catch, where the fleet has effort."""
    mean: Floats
    """The mean of the unobserved catch, as strata by draws."""
    variance: Floats
    effort: Floats
    """The largest draw of each stratum's unobserved effort."""
    observed_effort: Floats


def predict(fleet: EffortGrid, fit: SeriesFit, rng: np.random.Generator) -> Iterator[YearPrediction]:
    trips, observed = fit.dispersion.trips, fit.dispersion.trips.cell_effort
    # With no catch at all, any positive estimate would be the prior's alone.
    expected = (
        effort_left(fleet.effort, observed) * trips.pooled_rate * np.exp(fit.log_rate) * trips.catch.any()
    )
    # A stratum's unobserved trips are as long as its observed ones, pooled with one typical trip.
    typical = trips.typical_effort
    trip_effort = (trips.cell_effort_squares.sum(axis=0) + typical**2) / (observed.sum(axis=0) + typical)
    effort_cv = fleet.effort_se / np.where(fleet.effort > 0, fleet.effort, np.inf)
    for year, draws in enumerate(fit.conditional.draw_by_year(DRAWS // len(fit.conditional.mean), rng)):
        effort = draw_effort_left(
            fleet.effort[year], observed[year], effort_cv[year], DRAWS, rng, fleet.multiplier_cv[year]
        )
        effort = effort.reshape(draws.shape).transpose(1, 2, 0)
        log_rate = draws.transpose(1, 2, 0)
        mean = effort * trips.pooled_rate * np.exp(log_rate)
        variance = mean * fit.dispersion.scale(log_rate, np.minimum(trip_effort, effort))
        means, variances = mean.reshape(DRAWS, -1).T, variance.reshape(DRAWS, -1).T
        left = effort.max(axis=(0, 1))
        unobserved = summarise(trips, expected[year], means, variances, left, rng)
        catch, fished = trips.cell_catch[year], fleet.effort[year]
        yield YearPrediction(
            _with_observed(unobserved, catch, fished),
            catch * (fished > 0),
            means,
            variances,
            left,
            observed[year],
        )


def summarise(
    trips: TripStrata,
    expected: Floats,
    mean: Floats,
    variance: Floats,
    effort: Floats,
    rng: np.random.Generator,
) -> YearEstimate:
    """The unobserved catch, from each stratum's estimate and effort, and draws of its mean and variance."""
    # The total is a last row, which is treated as the strata are.
    estimate, mean, variance, effort = (
        np.concatenate([each, each.sum(axis=0, keepdims=True)]) for each in (expected, mean, variance, effort)
    )
    lower, upper = _bounds(trips, mean, variance, rng)
    # A lognormal rate has no limit, but the hauls left can hardly all take the record catch.
    hauls = np.ceil(effort / trips.effort.sum() * trips.hauls * (1 - ROUNDING))
    ceiling = record_ceiling(hauls, trips.record, LEAST_CEILING * estimate, trips.hauls, HAULS_FOR_A_RECORD)
    upper = np.minimum(upper_if_rare(upper, estimate, np.zeros(1), trips.mean_catch), ceiling)
    se = standard_error(sd_of_mixture(mean, variance), lower, upper)
    figures = estimate, se, lower, upper
    return YearEstimate(*(each[-1] for each in figures), *(each[:-1] for each in figures))


def _with_observed(unobserved: YearEstimate, catch: Floats, effort: Floats) -> YearEstimate:
    """Add each stratum's observed catch, given the fleet's effort there.

    Catch from a stratum where the fleet has no effort is not added, because the logbook has those trips in
    another stratum, whose prediction covers them. It still sets a floor for the year.
    """
    counted = np.where(effort > 0, catch, 0)
    seen, base = float(catch.sum()), float(counted.sum())
    shortfall = max(seen - base - unobserved.estimate, 0)
    shares = effort if effort.any() else catch
    added = shortfall * shares / (shares.sum() or 1)
    lower, upper = max(base + unobserved.lower, seen), max(base + shortfall + unobserved.upper, seen)
    return YearEstimate(
        estimate=float(max(base + unobserved.estimate, seen)),
        se=float(standard_error(*np.array([unobserved.se, lower, upper]))),
        lower=lower,
        upper=upper,
        stratum_estimate=counted + added + unobserved.stratum_estimate,
        stratum_se=unobserved.stratum_se,
        stratum_lower=counted + added + unobserved.stratum_lower,
        stratum_upper=counted + added + unobserved.stratum_upper,
    )


def _quantile(draws: Floats, share: float) -> Floats:
    rank = round(share * (draws.shape[-1] - 1))
    return np.partition(draws, rank)[..., rank]


def _bounds(
    trips: TripStrata, mean: Floats, variance: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For each row, quantiles of a mixture of gammas, one with each draw's mean and variance."""
    catch, scale = draw_catch(mean, variance, rng)
    # A gamma never gives 0, as a number of clumps can. One clump less reaches 0 where a Poisson number does.
    lower = np.maximum(_quantile(catch - FEWER_CLUMPS * scale, BOUNDS[0]), 0)
    # Effort that nobody saw can always hide one catch.
    upper = np.maximum(_quantile(catch, BOUNDS[1]) * _unseen_clump(trips), trips.smallest_catch)
    return lower, upper * mean.any(axis=1)


def draw_catch(mean: Floats, variance: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A gamma draw for each mean and variance, and its scale: the size of one clump."""
    some = mean > 0
    scale = np.where(some, variance, 1) / np.where(some, mean, 1)
    return some * scale * _gamma(np.maximum(mean / scale, ROUNDING), rng), scale


def _gamma(shape: Floats, rng: np.random.Generator) -> Floats:
    """Gamma draws that are continuous in `shape`. numpy's jump, since it rejects some.

    Wilson and Hilferty's cube of a normal is close for a shape over 1, and a uniform's root takes that 1 off.
    """
    spread = 1 / (9 * (shape + 1))
    root = np.maximum(1 - spread + np.sqrt(spread) * rng.standard_normal(shape.shape[-1]), 0)
    return (shape + 1) * root**3 * rng.random(shape.shape[-1]) ** (1 / shape)


def _unseen_clump(trips: TripStrata) -> float:
    """A sample that misses the largest catches understates both the rate and its variance.

    So the upper bound allows for half a clump more than was seen. Fay and Feuer (1997) allow a whole one
    for a weighted sum of Poisson counts, and half is the mid-P form.
    """
    return 1 + MORE_CLUMPS * (trips.typical_catch - trips.smallest_catch) / float(trips.positives.sum() or 1)
