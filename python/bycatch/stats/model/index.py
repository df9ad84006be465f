"""An index of abundance: the catch rate of one set of rows, as if they had been fished in each year."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.index.scaling import scaled_log_se
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.data import YEAR, Predictors, Targets
from bycatch.stats.model.prediction import GroupPrediction, all_drawn_sums, summing


@dataclass(frozen=True)
class ModelledIndex:
    """One entry for each year with hauls, which is NaN if it cannot be estimated."""

    estimate: Floats
    se: Floats
    scaled_log_se: Floats


def in_each_year(rows: Predictors, weight: Floats, factors: Collection[str], years: Integers) -> Targets:
    """The rows, merged where they are alike in these factors and every covariate, once for each year."""
    codes = np.array([np.zeros(len(weight), np.int64), *(rows.codes[name] for name in factors)])
    levels, group = np.unique(codes, axis=1, return_inverse=True)
    distinct, place = np.unique([group, *rows.values.values()], axis=1, return_inverse=True)
    count = levels.shape[1]
    repeated = {name: np.tile(own, len(years)) for name, own in zip(factors, levels[1:], strict=True)}
    return Targets(
        Predictors({YEAR: years.repeat(count), **repeated}, {}),
        (distinct[0].astype(np.int64) + count * np.arange(len(years))[:, None]).ravel(),
        {name: np.tile(values, len(years)) for name, values in zip(rows.values, distinct[1:], strict=True)},
        np.tile(np.bincount(place, weight), len(years)),
    )


def by_year(groups: Predictors) -> sparse.csr_array:
    """The matrix that sums the groups of each year that has any."""
    years, year = np.unique(groups.year, return_inverse=True)
    return summing(year, np.ones(len(year)), len(years))


def standardise(prediction: GroupPrediction, draws: list[LatentDraws]) -> ModelledIndex:
    """The marginal standardisation of the rows. The variance of its log is taken from the draws."""
    sums = by_year(prediction.groups)
    is_estimable = sums @ ~prediction.is_estimable == 0
    drawn = all_drawn_sums(prediction, draws, sums)
    covariance = np.atleast_2d(np.cov(np.log(np.where(is_estimable[:, None], drawn, 1))))
    estimate = np.where(is_estimable, sums @ prediction.catch, np.nan)
    se = estimate * np.sqrt(np.expm1(covariance.diagonal()))
    if not np.isfinite(se[is_estimable]).all():
        raise NoFit("the hauls put no bound on its predictions")
    hauls = prediction.model.hauls
    positives = hauls.sum_by(hauls.rows.year, hauls.catch > 0, prediction.model.design.sizes[YEAR])
    return ModelledIndex(
        estimate, se, scaled_log_se(estimate, covariance, positives[np.unique(prediction.groups.year)])
    )
