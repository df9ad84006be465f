"""Logbook positions that stand for wider areas, and what taking them as exact does to a prediction."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.model.data import SITE, Predictors, Targets
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.places import far_distance
from bycatch.stats.model.prediction import predict
from bycatch.stats.space.sites import Sites

# Positions that are rounded by less than this share of `far_distance` count as exact.
SLIGHT_ROUNDING = 0.2
# A year with fewer hauls is judged by those of all years.
FEWEST_HAULS = 20
# Effort is heaped at a site that has over these multiples of the year's median site's effort, and of its own
# share of the observed effort.
TIMES_USUAL, TIMES_OBSERVED = 10, 3
# A site that should have had fewer hauls may have none by chance.
FEWEST_EXPECTED = 5
LEAST_HEAPED_SHARE = 0.05
ROWS_MOVED = 2_000


class Rounding(NamedTuple):
    # The median km from a haul to the nearest of the logbook's positions.
    distance: float
    # The relative change in the hauls' predicted catch if they were moved there.
    change: float


class Heaping(NamedTuple):
    # The share of the year's effort that is heaped.
    share: float
    # The year's prediction over what it would be if that effort lay as the rest does, less 1.
    change: float


def _catch_at(model: FittedModel, rows: Predictors, site: Integers, effort: Floats) -> float:
    groups = Predictors({**rows.codes, SITE: site}, {})
    return float(predict(model, Targets(groups, np.arange(len(rows)), rows.values, effort)).catch.sum())


def find_rounding(
    model: FittedModel, groups: Predictors, sites: Sites, year: int | None = None
) -> Rounding | None:
    """The effect of rounding, if the groups or a year's lie on a lattice or a few places away from hauls."""
    hauls, site = model.hauls, groups.codes[SITE]
    judged, years = np.ones(len(hauls.rows), bool), 1
    if year is not None:
        site, is_own = site[groups.year == year], hauls.rows.year == year
        if is_own.sum() >= FEWEST_HAULS:
            judged = is_own
        else:
            years = len(np.unique(hauls.rows.year))
    rows, places = hauls.rows.take(judged), np.unique(site)
    lines = max(len(np.unique(each.round(6))) for each in sites.surface.position(sites.points[places]))
    if lines > len(places) / 2 and len(places) > len(np.unique(rows.codes[SITE])) / years / 2:
        return None
    distances, nearest = KDTree(sites.points[places]).query(sites.points[rows.codes[SITE]])
    usual = float(np.median(distances))
    if usual < SLIGHT_ROUNDING * far_distance(model, sites):
        return None
    # A haul that is much further than most is outside the logbook's grounds, and stays where it is.
    moved = np.where(distances < 3 * usual, places[nearest], rows.codes[SITE])
    effort = (hauls.count * hauls.effort)[judged]
    there, here = (_catch_at(model, rows, each, effort) for each in (moved, rows.codes[SITE]))
    return Rounding(usual, there / here - 1)


def _is_heap(model: FittedModel, effort: Floats, sites: Sites) -> Mask:
    """Whether each site has far more of the effort than others have, and than the hauls near it bear out."""
    hauls, shares = model.hauls, effort / effort.sum()
    is_heap = (effort > TIMES_USUAL * np.median(effort[effort > 0])) & (
        shares * hauls.count.sum() >= FEWEST_EXPECTED
    )
    if not is_heap.any():
        return is_heap
    observed = sum_by(hauls.rows.codes[SITE], hauls.count * hauls.effort, len(effort))
    tree, reach = KDTree(sites.points), SLIGHT_ROUNDING * far_distance(model, sites)
    for site in np.flatnonzero(is_heap):
        near = tree.query_ball_point(sites.points[site], reach)
        # A busy ground has effort all around it, whether or not observers go there.
        is_alone = shares[site] > shares[near].sum() / 2
        is_heap[site] = is_alone and shares[site] > TIMES_OBSERVED * observed[near].sum() / observed.sum()
    return is_heap


def find_heaping(
    model: FittedModel, targets: Targets, catch: Floats, sites: Sites, year: int
) -> Heaping | None:
    """A year's effort at a few exact positions, such as ports or squares' centres. `catch` is by group."""
    in_year = targets.groups.year == year
    own = np.flatnonzero(in_year[targets.group])
    site, effort = targets.groups.codes[SITE][targets.group[own]], targets.effort[own]
    is_heap = _is_heap(model, sum_by(site, effort, len(sites.points)), sites)
    is_heaped = is_heap[site]
    share = float(effort[is_heaped].sum() / effort.sum())
    if share < LEAST_HEAPED_SHARE:
        return None
    # Systematic samples by effort. A moved row keeps its levels and covariates.
    steps = (np.arange(ROWS_MOVED) + 0.5) / ROWS_MOVED
    heaped, rest = (
        np.searchsorted(np.cumsum(each), steps * each.sum())
        for each in (effort * is_heaped, effort * ~is_heaped)
    )
    rows, elsewhere = targets.rows(own[heaped]), np.random.default_rng(0).permutation(site[rest])
    here, there = (_catch_at(model, rows, each, np.ones(ROWS_MOVED)) for each in (site[heaped], elsewhere))
    at_heaps = catch[in_year & is_heap[targets.groups.codes[SITE]]].sum() / catch[in_year].sum()
    return Heaping(share, float(1 / (1 + at_heaps * (there / here - 1)) - 1))
