"""Years in which a species may have been absent, which no effect on the log scale allows."""

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.model.data import ModelHauls

# The nodes, on the logit scale, of the sums that stand for integrals over a chance.
LOGITS = np.linspace(-16, 16, 129)


def chance_absent(trips: Floats, with_catch: Floats) -> Floats:
    """Each year's chance that there was nothing to catch, from its trips and how many of them had catch.

    This is the occupancy model of MacKenzie et al. (2002), with years as sites and trips as visits. At even
    odds the species is present in every year, or in a share of them. That share has a uniform prior, and so
    has a trip's chance of meeting the species where it is present.

    >>> chance_absent(np.array([10, 10, 10, 0]), np.array([6, 0, 5, 0])).round(1)
    array([0. , 1. , 0. , 0.4])
    """
    chances, is_empty = special.expit(LOGITS), with_catch == 0
    uniform = special.softmax(np.log(chances * (1 - chances)))
    # Rows are the shares of years with presence, and columns a trip's chances.
    present, prior = np.append(chances, 1)[:, None], np.outer(np.append(uniform, 1), uniform)
    log_absent, log_missed = special.xlog1py(1, -present), np.log1p(-chances)

    def log_empty(count: float) -> Floats:
        return np.logaddexp(log_absent, np.log(present) + count * log_missed)

    log_weight = np.log(prior) + (~is_empty).sum() * np.log(present)
    log_weight += with_catch.sum() * np.log(chances) + (trips - with_catch)[~is_empty].sum() * log_missed
    weight = special.softmax(log_weight + sum(map(log_empty, trips[is_empty])))
    found = np.zeros(len(trips))
    found[is_empty] = [(weight * np.exp(log_absent - log_empty(count))).sum() for count in trips[is_empty]]
    return found


def absence_by_year(hauls: ModelHauls, years: int) -> Floats:
    """`chance_absent` for each year's code. Without trips, each haul is one."""
    year, count, catch = hauls.rows.year, hauls.count, hauls.catch
    if hauls.trip is not None:
        (year, _), trip = np.unique([year, hauls.trip], axis=1, return_inverse=True)
        count, catch = np.ones(len(year)), sum_by(trip, catch)
    return chance_absent(sum_by(year, count, years), sum_by(year, count * (catch > 0), years))


def with_absence(draws: Floats, chance: float) -> Floats:
    """The draws, with that share of the lowest set to 0.

    Hauls cannot tell an absent species from a scarce one, so the upper half is always kept. Absence thus
    lowers a lower bound, and never an upper one.

    >>> with_absence(np.array([4.0, 1, 3, 2]), 0.25), with_absence(np.array([4.0, 1, 3, 2]), 1)
    (array([4., 0., 3., 2.]), array([4., 0., 3., 0.]))
    """
    rank = np.argsort(np.argsort(draws, kind="stable"))
    return np.where(rank < int(min(chance, 0.5) * len(draws)), 0, draws)
