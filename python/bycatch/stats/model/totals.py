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
from bycatch.stats.model.noise import draw_catch, fleet_cv, variance_per_effort
from bycatch.stats.model.prediction import GroupPrediction, drawn_sums, summing
from bycatch.stats.unobserved import draw_effort_left, effort_left, lognormal_errors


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
    group_cell: Integers
    group_observed_effort: Floats


@dataclass(frozen=True)
class PredictedTotals:
    # For each cell. One that cannot be estimated has zeros.
    is_estimable: Mask
    estimate: Floats
    se: Floats
    # For each sum of cells.
    sums: Drawn
    # The draws of each part's coefficients and effects.
    parameters: list[LatentDraws]


def predict_totals(
    prediction: GroupPrediction, cells: FleetCells, sums: sparse.csr_array, seed: int
) -> PredictedTotals:
    """The totals of the cells, and of the sums that the rows of `sums` make of them.

    A total is the observed catch plus the rate times the unobserved effort. Its variance is that of this
    product over draws of the parameters, the effects and the effort, plus the mean variance of the catch.
    """
    rng, cell, count = np.random.default_rng(seed), cells.group_cell, len(cells.year)
    effort = sum_by(cell, prediction.effort, count)
    is_estimable = sum_by(cell, ~prediction.is_estimable * 1.0, count) == 0
    # A cell's rate is the mean of its groups' rates, weighted by their unobserved effort.
    weight = effort_left(prediction.effort, cells.group_observed_effort)
    weight = np.where(sum_by(cell, weight, count)[cell] > 0, weight, prediction.effort)
    average = summing(cell, is_estimable[cell] * weight / sum_by(cell, weight, count)[cell], count)
    per_effort = sparse.csr_array(average.multiply(1 / prediction.effort))
    rate = per_effort @ prediction.catch
    # The variance grows as a power of the rate, which is found by doubling the rate.
    variances, doubled = (np.array(variance_per_effort(prediction, times)) @ average.T for times in (1, 2))
    is_positive = (variances > 0) & (doubled > 0)
    power = np.log2(np.divide(doubled, variances, out=np.full(doubled.shape, 2.0), where=is_positive))

    draws, inflations = draw_parts(prediction.model, rng)
    reused = np.arange(DRAWS) % len(inflations)
    fleet_effect = lognormal_errors(fleet_cv(prediction), DRAWS, rng)
    _, first, year = np.unique(cells.year, return_index=True, return_inverse=True)
    multipliers = lognormal_errors(cells.multiplier_cv[first, None], (len(first), DRAWS), rng)
    hauls, observed = prediction.model.hauls, is_estimable * cells.observed_catch
    expected = rate * effort_left(effort, cells.observed_effort)
    se, summed = np.zeros(count), np.zeros((4, sums.shape[0], DRAWS))
    for own, drawn in drawn_sums(prediction, draws, per_effort):
        rates = fleet_effect * drawn[:, reused]
        raised = effort[own, None] * multipliers[year[own]]
        left = draw_effort_left(raised, cells.observed_effort[own], cells.effort_cv[own], DRAWS, rng)
        growth = (rates / np.where(rate[own] > 0, rate[own], 1)[:, None]) ** power[:, own, None]
        mean = left * rates
        from_family, from_effects = left * inflations[reused] * variances[:, own, None] * growth
        if not np.isfinite(variance := from_family + from_effects).all():
            raise NoFit("the hauls put no bound on its predictions")
        # A sum of lognormal effects is nearly lognormal (Fenton 1960), with its variance in rare large
        # values. A gamma or compound Poisson of the same variance would be 0 in nearly every draw.
        cv = np.sqrt(np.divide(from_effects, mean**2, out=np.zeros(mean.shape), where=mean**2 > 0))
        effects = lognormal_errors(cv, mean.shape, rng)
        # The catch's mean and variance given those effects, and then averaged over them.
        moments = effects * mean, effects ** power[0, own, None] * from_family, mean, variance
        caught = draw_catch(*moments[:2], hauls.are_counts, rng)
        drawn_cells = Drawn(caught, expected[own], sd_of_mixture(mean, variance))
        se[own] = summarise(drawn_cells, hauls.mean_positive_catch)["se"]
        summed += [sums[:, own] @ each for each in moments]

    absent = absence_by_year(hauls, prediction.model.design.sizes[YEAR])[cells.year]
    unobserved = []
    for place, members in enumerate(np.split(sums.indices, sums.indptr[1:-1])):
        # Each sum has its own stream, so that asking for one more changes no other.
        stream = np.random.default_rng([seed, place + 1])
        caught = draw_catch(summed[0, place], summed[1, place], hauls.are_counts, stream)
        unobserved.append(with_absence(caught, absent[members].min(initial=1)))
    estimate = observed + expected
    totals = Drawn((sums @ observed)[:, None] + unobserved, sums @ estimate, sd_of_mixture(*summed[2:]))
    return PredictedTotals(is_estimable, estimate, se, totals, draws)
