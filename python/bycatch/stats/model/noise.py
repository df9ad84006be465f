"""How far the catch that nobody saw may be from its expected value."""

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.families import Lognormal
from bycatch.stats.model.data import TRIP, YEAR
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.means import NODES, WEIGHTS, mean_over
from bycatch.stats.model.prediction import GroupPrediction

# Past this many catches, a Poisson number is normal to any precision that matters, and numpy soon refuses it.
MOST_CATCHES = 1e12


def _capped_sds(model: FittedModel) -> Floats:
    """The random effects' SDs. One that is averaged over is capped at the spread of its levels' catches.

    Where most trips miss a species, the fitted SD may be 5 or more, and a lognormal's variance is then
    billions of times that of real trips. The limit is the sum of the levels' squared residuals, plus two SEs.
    """
    design, hauls, sds = model.design, model.hauls, np.abs(model.points[-1].sds)
    expected = model.calibration * model.predicted_catch
    for block in np.flatnonzero(design.averaged):
        keys = hauls.rows.key(design.random[block].term.factors, design.sizes)
        level = np.unique(keys, return_inverse=True)[1]
        caught, predicted = (hauls.sum_by(level, each) for each in (hauls.catch, expected))
        squares = (caught - predicted) ** 2
        most = (squares.sum() + 2 * np.linalg.norm(squares)) / (predicted @ predicted)
        sds[block] = min(sds[block], np.sqrt(np.log1p(most)))
    return sds


def _relative_variance(prediction: GroupPrediction, blocks: np.ndarray) -> Floats:
    """The squared CV that these blocks' effects give each group's expected catch."""
    ratio = np.exp((_capped_sds(prediction.model)[blocks] ** 2).sum()) * np.ones(len(prediction.catch))
    for point in prediction.model.points[:-1]:
        eta, variance = prediction.eta(point), float((point.sds[blocks] ** 2).sum())
        ratio *= mean_over(point.family, eta, variance, 2) / mean_over(point.family, eta, variance) ** 2
    return ratio - 1


def _is_by_trip(prediction: GroupPrediction) -> np.ndarray:
    design = prediction.model.design
    by_trip = [TRIP in columns.term.factors for columns in design.random]
    return design.averaged & np.array(by_trip + [False] * (len(design.blocks) - len(by_trip)), bool)


def _trip_effort(model: FittedModel) -> float:
    """The effort that shares a trip's effect: less than a whole trip's if its hauls' rates differ."""
    hauls, expected = model.hauls, model.predicted_catch
    if hauls.trip is None:
        return 0
    by_trip = hauls.sum_by(hauls.trip, expected)
    return float(by_trip @ by_trip / (hauls.count @ (expected**2 / hauls.effort)))


def variance_per_effort(prediction: GroupPrediction, times: float = 1) -> tuple[Floats, Floats]:
    """The variance of each group's catch for a unit of effort, with its rate multiplied by `times`.

    The first part is the family's own. The second comes from what is normal on the log scale: the effects
    that are averaged over, and the sizes of a lognormal family. Unobserved hauls and trips are taken to be as
    long as the observed ones.
    """
    model, hauls = prediction.model, prediction.model.hauls
    *presence, amount = model.points
    rate, effort = times * prediction.catch / prediction.effort, hauls.count * hauls.effort
    haul_effort = effort @ hauls.effort / effort.sum()
    chance = prediction.part_mean(presence[0]) if presence else 1
    mean = rate * haul_effort / chance / model.catch_unit
    sd = np.linalg.norm(_capped_sds(model)[model.design.averaged])
    among_hauls = sum(
        weight * (amount.family.variance(own := mean * np.exp(sd * node - sd**2 / 2)) + (1 - chance) * own**2)
        for node, weight in zip(NODES, WEIGHTS, strict=True)
    )
    from_family = amount.family.variance(mean)
    if isinstance(amount.family, Lognormal):
        from_family = np.minimum(from_family, mean**2)
    from_family = from_family + (1 - chance) * mean**2
    among_trips = rate**2 * _trip_effort(model) * _relative_variance(prediction, _is_by_trip(prediction))
    unit = chance * model.catch_unit**2 / haul_effort
    return unit * from_family, np.maximum(unit * (among_hauls - from_family) + among_trips, 0)


def fleet_cv(prediction: GroupPrediction) -> float:
    """The CV of the fleet's mean effect of vessel, and of the other factors that the logbook does not name.

    The fleet has at least as many levels in a year as observers saw, so this is the most that it can be.
    """
    design, rows, variance = prediction.model.design, prediction.model.hauls.rows, 0.0
    for block in np.flatnonzero(design.averaged & ~_is_by_trip(prediction)):
        factors = list(dict.fromkeys([YEAR, *design.random[block].term.factors]))
        levels = len(np.unique(rows.key(factors, design.sizes))) / len(np.unique(rows.year))
        own = _relative_variance(prediction, np.arange(len(design.blocks)) == block)
        variance += float(np.average(own, weights=prediction.catch)) / levels
    return float(np.sqrt(max(variance, 0)))


def draw_catch(mean: Floats, variance: Floats, are_counts: bool, rng: np.random.Generator) -> Floats:
    """Catches with these means and variances: negative binomial for counts, and else Poisson-exponential."""
    mean = np.maximum(mean, np.finfo(float).tiny)
    index = np.maximum(variance / mean, mean / MOST_CATCHES)
    if are_counts:
        excess = np.maximum(index - 1, 1 / MOST_CATCHES)
        expected = rng.gamma(mean / excess, excess)
        return np.where(expected < MOST_CATCHES, rng.poisson(np.minimum(expected, MOST_CATCHES)), expected)
    return rng.gamma(rng.poisson(2 * mean / index), index / 2)
