"""Where a prediction lies: by map cell, as a centre of gravity, and how far from the hauls."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats, Integers, Mask
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.data import SITE, Predictors
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.index import by_year
from bycatch.stats.model.prediction import GroupPrediction, all_drawn_sums, drawn_sums, summing
from bycatch.stats.model.resolution import field_range
from bycatch.stats.space.sites import Sites

# A map's CV or a centre's SE is then known to about 5%.
FEW_DRAWS = 250
# A place is far beyond FAR_SHARE of the hauls' extent. Of the places among n scattered hauls, about one in
# 10,000 is further from them all than CHANCE_GAP / √n of that extent.
FAR_SHARE, CHANCE_GAP, WIDEST_GAP = 0.1, 1.5, 1 / 3


class CentreOfGravity(NamedTuple):
    """One entry for each year. The SEs are in km."""

    north: Floats
    east: Floats
    north_se: Floats
    east_se: Floats


def _few(draws: list[LatentDraws]) -> list[LatentDraws]:
    step = max(draws[0].beta.shape[1] // FEW_DRAWS, 1)
    return [LatentDraws(*(values[:, ::step] for values in part)) for part in draws]


def cell_cvs(prediction: GroupPrediction, draws: list[LatentDraws], cell: Integers) -> Floats:
    """The CV of the expected catch of each cell's groups, from the variance of its log."""
    sums = summing(cell, 1.0 * prediction.is_estimable, int(cell.max()) + 1)
    variances = [
        np.log(totals).var(axis=1, ddof=1) for _, totals in drawn_sums(prediction, _few(draws), sums)
    ]
    return np.sqrt(np.expm1(np.concatenate(variances)))


def centre_of_gravity(prediction: GroupPrediction, draws: list[LatentDraws], sites: Sites) -> CentreOfGravity:
    """Each year's mean position, weighted by the predicted catch (Thorson, Pinsky and Ward 2016)."""
    sums, points = by_year(prediction.groups), sites.points[prediction.groups.codes[SITE]]
    centres = sums @ (prediction.catch[:, None] * points) / (sums @ prediction.catch)[:, None]
    offsets = points - sums.T @ centres
    moments = [
        sums.multiply((offsets * (sums.T @ way)).sum(axis=1)) for way in sites.surface.compass(centres)
    ]
    drawn = all_drawn_sums(prediction, _few(draws), sparse.vstack([sums, *moments], format="csr"))
    totals, *ways = np.split(drawn, 3)
    return CentreOfGravity(
        *sites.surface.position(centres), *((way / totals).std(axis=1, ddof=1) for way in ways)
    )


def far_distance(model: FittedModel, sites: Sites, share: float = FAR_SHARE) -> float:
    """The field's range, or a share of the hauls' extent if that is less: a range may span a whole ocean."""
    return min(field_range(model), share * sites.extent(model.hauls.rows.codes[SITE]))


def _years_linked(model: FittedModel) -> float:
    """The most years apart at which two fields of a series have half of their variance in common."""
    persistence = min(np.tanh(point.shapes[1]) if len(point.shapes) > 1 else 0 for point in model.points)
    return float(np.log(0.5) / np.log(min(persistence, 1 - 1e-9) ** 2)) if persistence > 0 else 0


def is_far(model: FittedModel, groups: Predictors, sites: Sites) -> Mask:
    """Whether each group is far from the hauls that inform one of its fields.

    The field of a year or a level has only its own hauls, and those of the years that it persists from.
    """
    design, hauls, site = model.design, model.hauls.rows, groups.codes[SITE]
    far = sites.distances_to(hauls.codes[SITE])[site] > far_distance(model, sites)
    for factors in filter(None, design.formula.fields):
        level, haul_level = (rows.key(factors, design.sizes) for rows in (groups, hauls))
        linked = _years_linked(model) if design.formula.persists_by(factors) else 0
        for own in np.unique(level):
            seen = np.unique(hauls.codes[SITE][np.abs(haul_level - own) <= linked])
            # Few hauls leave gaps by chance alone, which the intervals allow for.
            share = np.clip(CHANCE_GAP / np.sqrt(max(len(seen), 1)), FAR_SHARE, WIDEST_GAP)
            distances = KDTree(sites.points[seen]).query(sites.points[site[level == own]])[0]
            far[level == own] |= distances > far_distance(model, sites, share)
    return far


def share_far(prediction: GroupPrediction, sites: Sites) -> Floats:
    """Each year's share of the prediction that `is_far`."""
    sums, catch = by_year(prediction.groups), prediction.catch * prediction.is_estimable
    return sums @ (catch * is_far(prediction.model, prediction.groups, sites)) / (sums @ catch)
