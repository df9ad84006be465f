"""The fleet's real total: what observers saw, plus a prediction for the effort that they did not."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.draws import Drawn, sd_of_mixture, summarise
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.absence import absence_by_year, with_absence
from bycatch.stats.model.clustering import DRAWS, draw_parts
from bycatch.stats.model.data import YEAR
from bycatch.stats.model.noise import (
    fleet_cv,
    lognormal_errors,
    one_catch,
    realised,
    variance_per_effort,
    with_luck,
)
from bycatch.stats.model.prediction import GroupPrediction, drawn_sums, summing
from bycatch.stats.unobserved import effort_left


@dataclass(frozen=True)
class FleetCells:
    """The fleet's strata in each year, and what observers saw of them."""

    # Codes, as in the model's rows.
    year: Integers
    effort_cv: Floats
    multiplier_cv: Floats
    observed_effort: Floats
    observed_catch: Floats
    # For each group of the prediction, its cell and the effort observed in it.
    of_group: Integers
    group_observed_effort: Floats


@dataclass(frozen=True)
class PredictedTotals:
    # For each cell. One that cannot be estimated has zeros.
    is_estimable: Mask
    estimate: Floats
    se: Floats
    # For each sum of cells.
    sums: Drawn
    # Of each part's coefficients and effects.
    parameters: list[LatentDraws]


def bycatch(
    prediction: GroupPrediction, cells: FleetCells, sums: sparse.csr_array, seed: int
) -> PredictedTotals:
    """The totals of the cells, and of the sums that the rows of `sums` make of them.

    The draws have the error of the parameters, the effects and the effort, and the noise of the catch.
    """
    rng, cell, count = np.random.default_rng(seed), cells.of_group, len(cells.year)
    effort = sum_by(cell, prediction.effort, count)
    is_estimable = sum_by(cell, ~prediction.is_estimable * 1.0, count) == 0
    # A cell's unobserved effort is spread over its groups as their own unobserved effort is.
    spare = effort_left(prediction.effort, cells.group_observed_effort)
    spare = np.where(sum_by(cell, spare, count)[cell] > 0, spare, prediction.effort)
    average = summing(cell, is_estimable[cell] * spare / sum_by(cell, spare, count)[cell], count)
    per_effort = sparse.csr_array(average.multiply(1 / prediction.effort))
    rate = per_effort @ prediction.catch
    # The variance grows as a power of the rate, which two rates are enough to find.
    once, twice = (np.array(variance_per_effort(prediction, times)) @ average.T for times in (1, 2))
    power = np.log2(np.divide(twice, once, out=np.full(once.shape, 2.0), where=(once > 0) & (twice > 0)))

    draws, inflations = draw_parts(prediction.model, rng)
    turns = np.arange(DRAWS) % len(inflations)
    shared = lognormal_errors(np.array([fleet_cv(prediction)]), DRAWS, rng)
    _, first, year = np.unique(cells.year, return_index=True, return_inverse=True)
    multipliers = lognormal_errors(cells.multiplier_cv[first], DRAWS, rng)
    hauls, observed = prediction.model.hauls, is_estimable * cells.observed_catch
    unseen = rate * effort_left(effort, cells.observed_effort)
    se, summed = np.zeros(count), np.zeros((4, sums.shape[0], DRAWS))
    for own, drawn in drawn_sums(prediction, draws, per_effort):
        rates = shared * drawn[:, turns]
        errors = lognormal_errors(cells.effort_cv[own], DRAWS, rng) * multipliers[year[own]]
        left = effort_left(effort[own, None] * errors, cells.observed_effort[own, None])
        growth = (rates / np.where(rate[own] > 0, rate[own], 1)[:, None]) ** power[:, own, None]
        mean, (plain, of_effects) = left * rates, left * inflations[turns] * once[:, own, None] * growth
        if not np.isfinite(plain + of_effects).all():
            raise NoFit("the hauls put no bound on its predictions")
        luck = with_luck(mean, of_effects, rng) if of_effects.any() else 1.0
        moments = luck * mean, luck ** power[0, own, None] * plain, mean, plain + of_effects
        caught = realised(*moments[:2], hauls.are_counts, rng)
        se[own] = summarise(Drawn(caught, unseen[own], sd_of_mixture(*moments[2:])), one_catch(hauls))["se"]
        summed += [sums[:, own] @ each for each in moments]

    # Each sum has its own stream, so that asking for one more changes no other.
    unobserved = [
        realised(mean, variance, hauls.are_counts, np.random.default_rng([seed, place + 1]))
        for place, (mean, variance) in enumerate(zip(*summed[:2], strict=True))
    ]
    absent = absence_by_year(hauls, prediction.model.design.sizes[YEAR])[cells.year]
    unobserved = [
        with_absence(drawn, absent[own].min(initial=1))
        for drawn, own in zip(unobserved, np.split(sums.indices, sums.indptr[1:-1]), strict=True)
    ]
    estimate = observed + unseen
    totals = Drawn((sums @ observed)[:, None] + unobserved, sums @ estimate, sd_of_mixture(*summed[2:]))
    return PredictedTotals(is_estimable, estimate, se, totals, draws)
