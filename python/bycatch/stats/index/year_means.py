"""Least-squares means of the years, for those years in which the data determine them."""

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from bycatch.stats.arrays import Floats, Integers, Mask
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.design import DesignMatrix, Solution

ESTIMABLE = 1e-6


@dataclass(frozen=True)
class YearMeans:
    """A mean and its variance for every year, NaN where there is none; the `covariance` is 0 there.

    `weights[term]` is each level's weight in the average. The `confounded` years were fitted but cannot be
    compared with the rest, because of the terms in `confounders`. `aliased` terms repeat one another.
    `contrasts` has a row a year, whose product with the coefficients is its mean.
    """

    mean: Floats
    covariance: Floats
    contrasts: Floats
    confounded: Mask
    weights: dict[str, Floats] = field(default_factory=dict)
    confounders: tuple[str, ...] = ()
    aliased: tuple[str, ...] = ()

    @property
    def variance(self) -> Floats:
        return np.where(np.isnan(self.mean), np.nan, self.covariance.diagonal())

    @classmethod
    def unknown(cls, years: int) -> "YearMeans":
        return cls(np.full(years, np.nan), np.zeros((years, years)), np.eye(years, 0), np.zeros(years, bool))


def comparable_years(cells: Cells, design: DesignMatrix) -> Integers:
    """The largest set of years whose differences are estimable; of equal sets, the one with most hauls."""
    years = np.unique(cells.codes[YEAR])
    loadings = design.null_space[design.columns[YEAR][years]]
    hauls = cells.total(YEAR, cells.hauls)
    sets = [years[(np.abs(loadings - loading) < ESTIMABLE).all(axis=1)] for loading in loadings]
    largest = max(sets, key=lambda found: (len(found), hauls[found].sum()))
    # One year alone is no index, unless it is the only year.
    return largest if len(largest) > 1 or len(years) == 1 else years[:0]


def year_means(cells: Cells, design: DesignMatrix, solution: Solution) -> YearMeans:
    """Each year's prediction, averaged with equal weight over the levels seen in the comparable years.

    Where factors are aliased, as vessels are with their home ports, that average is not estimable. Equal
    weight then goes to each combination of the aliased factors' levels that was observed.
    """
    count = len(cells.levels[YEAR])
    years = comparable_years(cells, design)
    comparable = np.isin(np.arange(count), years)
    confounded = (design.columns[YEAR] >= 0) & ~comparable
    terms = [term for term in design.columns if term != YEAR]
    aliased_terms = tuple(term for term in terms if _is_aliased(design, term))
    mean = np.full(count, np.nan)
    covariance, contrasts = np.zeros((count, count)), np.zeros((count, design.rank))
    if not len(years):
        return YearMeans(mean, covariance, contrasts, confounded, confounders=aliased_terms)

    seen = cells.only(comparable[cells.codes[YEAR]])
    weights = {term: _shares(seen, term, [term]) for term in terms}
    aliased: tuple[str, ...] = ()
    if (np.abs(_contrasts(design, years, weights) @ design.null_space) > ESTIMABLE).any():
        aliased = aliased_terms
        weights |= {term: _shares(seen, term, list(aliased)) for term in aliased}
    contrasts[years] = _contrasts(design, years, weights)[:, design.kept]
    mean[years] = contrasts[years] @ solution.coefficients
    whitened = linalg.solve_triangular(solution.root, contrasts[years].T, lower=True)
    covariance[np.ix_(years, years)] = solution.residual_variance * whitened.T @ whitened
    confounders = aliased_terms if confounded.any() else ()
    return YearMeans(mean, covariance, contrasts, confounded, weights, confounders, aliased)


def _is_aliased(design: DesignMatrix, term: str) -> bool:
    columns = design.columns[term]
    return bool((np.abs(design.null_space[columns[columns >= 0]]) > ESTIMABLE).any())


def _shares(cells: Cells, term: str, among: list[str]) -> Floats:
    """Each level's share of the observed combinations of some factors."""
    first, _ = cells.combinations(among)
    return np.bincount(cells.codes[term][first], minlength=len(cells.levels[term])) / len(first)


def _contrasts(design: DesignMatrix, years: Integers, weights: dict[str, Floats]) -> Floats:
    contrasts = np.zeros((len(years), len(design.null_space)))
    contrasts[np.arange(len(years)), design.columns[YEAR][years]] = 1
    for term, shares in weights.items():
        columns = design.columns[term]
        contrasts[:, columns[columns >= 0]] = shares[columns >= 0]
    return contrasts
