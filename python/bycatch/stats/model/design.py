"""Turns a formula into sparse matrices, for the hauls and for any rows to be predicted."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from bycatch.stats.arrays import Floats, Integers, Mask
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.problem import EffectBlock, Latent
from bycatch.stats.model.data import SITE, YEAR, ModelHauls, Predictors
from bycatch.stats.model.formula import ModelFormula, Term, field_name
from bycatch.stats.model.splines import spline_basis
from bycatch.stats.space.matern import MaternFields
from bycatch.stats.space.mesh import Mesh

MOST_COEFFICIENTS = 1_500
# The limit on crossed random effects, which are factored as a dense matrix.
MOST_CROSSED_EFFECTS = 4_000
# An entry of a Cholesky factor takes 8 bytes, and a fit holds about five factors at a time.
MOST_FACTOR_ENTRIES = 70_000_000
# A column is aliased if the columns before it leave less than this share of its sum of squares.
ALIASED = 1e-9
SMALLER = "Give a larger `space_resolution`, or have fewer levels in `space_by`"
TREND = "trend(year)"


class TooLarge(NoFit):
    """The model is past a stated limit."""


class FieldsUnfit(NoFit):
    """The fields are past a stated limit, or have too few places."""


class CovariateScale(NamedTuple):
    """A covariate's range, mean and SD among the hauls."""

    least: float
    greatest: float
    mean: float
    sd: float

    def standardised(self, values: Floats) -> Floats:
        """Beyond the observed range a value counts as its edge, so that no slope or smooth runs away."""
        return (np.clip(values, self.least, self.greatest) - self.mean) / self.sd


class TermColumns(NamedTuple):
    """A term's columns: one for each of its keys, from `start`."""

    term: Term
    keys: Integers
    start: int

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.keys))


class ModelDesign:
    """The design matrices. Every level has a column, and `kept` lists the fixed ones that are not aliased.

    Parameters
    ----------
    formula : ModelFormula
    hauls : ModelHauls
    sizes : mapping
        Each factor's number of levels.
    groups : Predictors
        The levels to be predicted. A random term with a factor that these lack is `averaged` over.
    mesh : Mesh, optional
        For a formula with fields.
    """

    def __init__(
        self,
        formula: ModelFormula,
        hauls: ModelHauls,
        sizes: Mapping[str, int],
        groups: Predictors,
        mesh: Mesh | None = None,
    ) -> None:
        self.formula, self.sizes, rows = formula, sizes, hauls.rows
        fixed, random = formula.fixed, formula.all_random
        if any(prod(sizes[factor] for factor in term.factors) >= 2**63 for term in (*fixed, *random)):
            raise TooLarge("an interaction has too many combinations of levels")
        self.scales = {name: _scale(rows.number(name), hauls.count) for t in fixed for name in t.covariates}
        self.fixed = _laid_out(fixed, [np.unique(rows.key(term.factors, sizes)) for term in fixed])
        # One more column marks a level that no haul has. It is never kept, so such a row cannot be estimated.
        self.fixed_width = self.fixed[-1].span.stop + 1
        if self.fixed_width > MOST_COEFFICIENTS:
            raise TooLarge(
                f"its fixed terms have {self.fixed_width - 1:,} levels, of {MOST_COEFFICIENTS:,} at most"
            )
        is_averaged = [not set(term.factors) <= groups.codes.keys() for term in random]
        sources = [[rows] if each else [rows, groups] for each in is_averaged]
        keys = [_levels_in(own, term.factors, sizes) for term, own in zip(random, sources, strict=True)]
        blocks = [EffectBlock(term.name, len(own)) for term, own in zip(random, keys, strict=True)]
        if formula.has_trend:
            random, keys = [*random, Term((YEAR,))], [*keys, np.arange(sizes[YEAR])]
            blocks.append(EffectBlock(TREND, sizes[YEAR], _random_walk(sizes[YEAR])))
        self.random = _laid_out(random, keys)
        self.mesh, self.fields = mesh if formula.fields else None, list[TermColumns]()
        for factors in formula.fields:
            assert mesh
            persists = formula.persists_by(factors)
            levels = field_levels(factors, rows, groups, sizes, persists=persists)
            self.fields.append(TermColumns(Term(factors), levels, sum(block.size for block in blocks)))
            precision = MaternFields(
                mesh, mesh.sites.extent(rows.codes[SITE]), len(levels), persists=persists
            )
            size = len(levels) * mesh.size
            blocks.append(
                EffectBlock(field_name(factors), size, precision, has_sd_prior=formula.has_sd_priors)
            )
        smooths = {
            n: spline_basis(self.scales[n].standardised(rows.number(n)), hauls.count)
            for n in formula.all_smooths
        }
        self.splines = {name: spline for name, spline in smooths.items() if spline}
        blocks += [
            EffectBlock(
                f"smooth({name})", spline.c.shape[2], is_dense=True, has_sd_prior=formula.has_sd_priors
            )
            for name, spline in self.splines.items()
        ]
        self.blocks = blocks
        self.averaged = np.array(is_averaged + [False] * (len(blocks) - len(is_averaged)), bool)
        self.is_random = np.arange(len(blocks)) < len(is_averaged)
        full, self.haul_latent = self.fixed_matrix(rows), self.latent_matrix(rows)
        self.haul_full = full
        products = (full.T @ full).toarray()
        self.kept = kept = independent_columns(products, self._order())
        # Every column in terms of those that are kept.
        self.aliases = linalg.cho_solve(linalg.cho_factor(products[np.ix_(kept, kept)]), products[kept])
        self.haul_fixed, self.latent = full[:, self.kept], Latent(blocks, self.haul_latent)
        fronts = self.latent.pattern.fronts
        if self.fields and fronts.entries > MOST_FACTOR_ENTRIES:
            raise FieldsUnfit(
                f"its fields are so linked that they need over {MOST_FACTOR_ENTRIES:,} numbers. {SMALLER}"
            )
        if not self.fields and fronts.entries > MOST_CROSSED_EFFECTS**2:
            raise TooLarge(
                f"over {MOST_CROSSED_EFFECTS:,} of its random effects are crossed with one another"
            )

    def levels(self, columns: TermColumns) -> Integers:
        """The codes of each column's levels, one row a factor."""
        shape = [self.sizes[factor] for factor in columns.term.factors]
        return np.array(np.unravel_index(columns.keys, shape) if shape else np.empty((0, 1)), np.int64)

    def _order(self) -> Integers:
        """The columns with each factor's first level last, so that it is aliased and is the reference."""
        orders = []
        for columns in self.fixed:
            levels = self.levels(columns)
            is_first = (levels == levels.min(axis=1, keepdims=True)).any(axis=0)
            orders.append(columns.start + np.argsort(is_first, kind="stable"))
        return np.concatenate(orders)

    def fixed_matrix(self, rows: Predictors) -> sparse.csr_array:
        numbers = {name: scale.standardised(rows.number(name)) for name, scale in self.scales.items()}
        places = np.empty((len(rows), len(self.fixed)), np.int32)
        values = np.ones((len(rows), len(self.fixed)))
        for at, (term, keys, start) in enumerate(self.fixed):
            key = rows.key(term.factors, self.sizes)
            place = np.searchsorted(keys[:-1], key)
            for name in term.covariates:
                values[:, at] *= numbers[name]
            places[:, at] = np.where(keys[place] == key, start + place, self.fixed_width - 1)
            values[keys[place] != key, at] = 1
        return _matrix(places, values, self.fixed_width)

    def latent_matrix(self, rows: Predictors) -> sparse.csr_array:
        """A term with a factor that the rows lack has no entries."""
        known = [each for each in self.random if set(each.term.factors) <= rows.codes.keys()]
        places = [
            start + np.searchsorted(keys, rows.key(term.factors, self.sizes))[:, None]
            for term, keys, start in known
        ]
        values: list[Floats] = [np.ones((len(rows), len(known)))]
        for term, keys, start in self.fields:
            assert self.mesh
            first = start + self.mesh.size * np.searchsorted(keys, rows.key(term.factors, self.sizes))
            places.append(first[:, None] + self.mesh.corners[rows.codes[SITE]])
            values.append(self.mesh.weights[rows.codes[SITE]])
        start = sum(block.size for block in self.blocks if not block.is_dense)
        for name, spline in self.splines.items():
            values.append(spline(self.scales[name].standardised(rows.number(name))))
            places.append(np.broadcast_to(start + np.arange(values[-1].shape[1]), values[-1].shape))
            start += values[-1].shape[1]
        return _matrix(
            np.hstack([np.empty((len(rows), 0), np.int32), *places], dtype=np.int32), np.hstack(values), start
        )

    def is_estimable(self, fixed: sparse.csr_array) -> Mask:
        """Whether each row's prediction is the same whichever aliased columns are dropped (Searle 1971)."""
        unexplained = np.eye(self.fixed_width)
        unexplained[self.kept] -= self.aliases
        unexplained[np.abs(unexplained) < ALIASED] = 0
        return np.sqrt((fixed @ sparse.csr_array(unexplained)).power(2).sum(axis=1)) < 1e-5

    def is_outside(self, rows: Predictors) -> dict[str, Mask]:
        return {
            name: (rows.values[name] < scale.least) | (rows.values[name] > scale.greatest)
            for name, scale in self.scales.items()
            if name != YEAR
        }

    @property
    def factor_terms(self) -> list[tuple[str, ...]]:
        """The factors of each fixed term that has no covariate."""
        return [each.term.factors for each in self.fixed if each.term.factors and not each.term.covariates]

    @property
    def aliased_terms(self) -> list[str]:
        """The terms that have a coefficient aliased with earlier terms."""
        lost = []
        for columns in self.fixed[1:]:
            term, kept = columns.term, int(np.isin(self.kept, range(columns.start, columns.span.stop)).sum())
            is_alone = len(term.factors + term.covariates) == 1
            if kept < (len(columns.keys) - 1 if is_alone and term.factors else 1) and term.name != YEAR:
                lost.append(term.name)
        return lost


def _levels_in(tables: list[Predictors], factors: Sequence[str], sizes: Mapping[str, int]) -> Integers:
    return np.unique(np.concatenate([rows.key(factors, sizes) for rows in tables]))


def field_levels(
    factors: Sequence[str], hauls: Predictors, groups: Predictors, sizes: Mapping[str, int], *, persists: bool
) -> Integers:
    """The levels that have a field. An AR(1) series has one for every year, so that its steps are equal."""
    keys = _levels_in([hauls, groups], factors, sizes)
    return np.arange(keys[0], keys[-1] + 1) if persists else keys


def _scale(values: Floats, weights: Floats) -> CovariateScale:
    least, greatest = float(values.min()), float(values.max())
    if least == greatest:
        return CovariateScale(least, greatest, least, 1)
    mean = float(np.average(values, weights=weights))
    return CovariateScale(
        least, greatest, mean, float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
    )


def _laid_out(terms: Sequence[Term], keys: Sequence[Integers]) -> list[TermColumns]:
    starts = np.cumsum([0, *map(len, keys)])
    return [TermColumns(term, own, int(start)) for term, own, start in zip(terms, keys, starts, strict=False)]


def _random_walk(years: int) -> sparse.csr_array:
    """The precision of a walk whose first value and each step have a variance of 1."""
    steps = sparse.eye_array(years) - sparse.eye_array(years, k=-1)
    return sparse.csr_array(steps.T @ steps)


def _matrix(places: Integers, values: Floats, width: int) -> sparse.csr_array:
    rows, entries = places.shape
    return sparse.csr_array((values.ravel(), places.ravel(), entries * np.arange(rows + 1)), (rows, width))


def independent_columns(products: Floats, order: Iterable[int]) -> Integers:
    """The columns of X that those before them in `order` do not explain. `products` is XᵀX."""
    lower, kept = np.zeros_like(products), list[int]()
    for column in order:
        left = products[:, column] - lower[:, : len(kept)] @ lower[column, : len(kept)]
        if left[column] > ALIASED * products[column, column]:
            lower[:, len(kept)] = left / np.sqrt(left[column])
            kept.append(column)
    return np.sort(kept)
