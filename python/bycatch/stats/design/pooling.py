"""Merges the sums of cells into those of larger groups of hauls."""

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.index.cells import pooled_moments
from bycatch.stats.rates import Sums


def take(sums: Sums, rows: np.ndarray) -> Sums:
    return Sums(**{name: values[rows] for name, values in vars(sums).items()})


def merge(sums: Sums, group: Integers) -> Sums:
    """The sums of each group, numbered from 0, as in Chan, Golub and LeVeque (1983).

    A group's centred sum of squares is Σ [ss + m (mean − the group's mean)²], so that no variance is a
    difference of large numbers.
    """
    parts, m = vars(sums), sums.positive_hauls
    merged = {
        name: sum_by(group, parts[name]) for name in ("hauls", "effort", "effort_squares", "positive_hauls")
    }
    for name in ("catch", "effort", "rate", "log_rate"):
        mean, ss = f"mean_{name}", f"ss_{name}"
        _, merged[mean], merged[ss] = pooled_moments(group, m, parts[mean], parts[ss])
    catch_gap, effort_gap = (parts[mean] - merged[mean][group] for mean in ("mean_catch", "mean_effort"))
    products = sum_by(group, sums.sp_catch_effort + m * catch_gap * effort_gap)
    return Sums(**merged, sp_catch_effort=products)


def mean_of_years(rates: Floats, pool: Integers) -> tuple[Floats, Floats]:
    """The mean of each pool's k yearly rates, and its variance s²/k, which is 0 for a single year."""
    k = np.bincount(pool)
    mean = sum_by(pool, rates) / k
    return mean, sum_by(pool, (rates - mean[pool]) ** 2) / np.maximum(k - 1, 1) / k


def haul_sums(sums: Sums, is_ratio: Mask) -> tuple[Floats, Floats]:
    """Each cell's Σx and Σy, and their 2 × 2 sums of products.

    For a ratio, a haul's x is its effort and y its catch. Otherwise x is 1 and y is its rate.
    """
    n, m = sums.hauls, sums.positive_hauls
    mean, ss = np.where(is_ratio, [sums.mean_catch, sums.ss_catch], [sums.mean_rate, sums.ss_rate])
    x, xx = np.where(is_ratio, [sums.effort, sums.effort_squares], n)
    xy = np.where(is_ratio, sums.sp_catch_effort + m * mean * sums.mean_effort, m * mean)
    return np.column_stack([x, m * mean]), np.array([[xx, xy], [xy, ss + m * mean**2]]).T
