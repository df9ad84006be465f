"""How much bycatch a closure would have avoided, by cross-validation over years."""

from typing import NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.model.prediction import GroupPrediction
from bycatch.stats.model.selection import refit

# Each fold is a run of years, so that a field that persists tells little about the years left out.
FOLDS = 4
# The shares of effort to close, in the years that choose.
SHARES = np.array([0, 1, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90]) / 100


class ClosureCurve(NamedTuple):
    """Shares of the effort and bycatch, for each of `SHARES` that closes more than the one before."""

    effort_closed: Floats
    bycatch_avoided: Floats
    bycatch_avoided_if_moved: Floats
    bycatch_avoided_in_sample: Floats


def closure_rates(catch: Floats, effort: Floats, year: Integers, unit: Integers, units: int) -> Floats:
    """Each unit's catch over that expected at its years' mean rates, which removes the years' effects.

    >>> closure_rates(np.array([1.0, 3, 30]), np.ones(3), np.array([0, 0, 1]), np.array([0, 1, 2]), 3)
    array([0.5, 1.5, 1. ])
    """
    year_catch, year_effort = sum_by(year, catch)[year], sum_by(year, effort)[year]
    expected = sum_by(
        unit, effort * np.divide(year_catch, year_effort, out=0 * catch, where=year_effort > 0), units
    )
    return np.divide(sum_by(unit, catch, units), expected, out=np.zeros(units), where=expected > 0)


def _closed(rates: Floats, effort: Floats) -> Floats:
    """For each share, 1 for the units of highest rate whose effort comes nearest to it, else 0."""
    order, middle = np.argsort(-rates, kind="stable"), np.empty(len(rates))
    middle[order] = (np.cumsum(effort[order]) - effort[order] / 2) / effort.sum()
    return 1.0 * ((middle < SHARES[:, None]) & (effort > 0))


def closure_curve(
    prediction: GroupPrediction, year: Integers, unit: Integers, haul_unit: Integers
) -> ClosureCurve | None:
    """The bycatch avoided by closing each share of effort, or None if fewer than two years have hauls.

    A refit without a fold's hauls ranks the units on the other years' effort. The fold's own catch is then
    the refit's prediction, times the observed over the predicted catch of its hauls, apart for the closed
    units and the open ones. So only hauls that the ranking never saw can show a gain.

    Parameters
    ----------
    prediction : GroupPrediction
    year, unit : array
        Each group's year, and the cell and season with which it would be closed.
    haul_unit : array
        That of each row of the hauls, or -1 where the fleet has none.
    """
    model, units = prediction.model, int(unit.max()) + 1
    hauls, haul_year = model.hauls, model.hauls.rows.year
    catch, effort = prediction.catch * prediction.is_estimable, prediction.effort * prediction.is_estimable
    years = np.intersect1d(year[effort > 0], haul_year)
    if len(years) < 2:
        return None
    scale = prediction.scale * prediction.is_estimable
    # The columns are the fleet's effort and predicted catch, and the hauls' observed and predicted catch.
    closed, whole = np.zeros((len(SHARES), 4)), np.zeros(4)
    for fold in np.array_split(years, min(FOLDS, len(years))):
        is_test_haul, is_test_group = np.isin(haul_year, fold), np.isin(year, fold)
        points = refit(model, hauls.count * ~is_test_haul)
        mean = scale * prediction.mean_at(points)
        training_effort = effort * ~is_test_group
        rates = closure_rates(mean * ~is_test_group, training_effort, year, unit, units)
        tested = is_test_haul & (haul_unit >= 0)
        seen = hauls.count * np.array([hauls.catch, model.catch_at(points, [])])
        by_unit = np.column_stack(
            [sum_by(unit, each * is_test_group, units) for each in (effort, mean)]
            + [sum_by(haul_unit[tested], each[tested], units) for each in seen]
        )
        closed += _closed(rates, sum_by(unit, training_effort, units)) @ by_unit
        whole += by_unit.sum(axis=0)
    inside, outside = (
        np.where(e > 0, p * o / fitted, 0) for e, p, o, fitted in (closed.T, (whole - closed).T)
    )
    share, avoided = closed[:, 0] / whole[0], inside / (inside + outside)
    order = np.argsort(-closure_rates(catch, effort, year, unit, units))
    hindsight = np.interp(
        share, *(np.append(0, sum_by(unit, each)[order].cumsum()) / each.sum() for each in (effort, catch))
    )
    kept = (np.diff(share, prepend=-1) > 0) & np.isfinite(avoided) & (share < 1)
    return ClosureCurve(
        *(each[kept] for each in (share, avoided, 1 - (1 - avoided) / (1 - share), hindsight))
    )
