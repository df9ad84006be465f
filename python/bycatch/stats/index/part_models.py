"""One part of an index, proportion or positive, fitted with any set of terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask
from bycatch.stats.index.cells import YEAR, Cells, ClusterCells
from bycatch.stats.index.design import DesignMatrix, Solution, design_of
from bycatch.stats.index.logit import fit_logit, fit_logit_mixed
from bycatch.stats.index.normal import fit_normal, fit_normal_mixed
from bycatch.stats.index.year_means import YearMeans, comparable_years, year_means
from bycatch.stats.latent.failure import NoFit

PartName = Literal["proportion", "positive"]

# The information matrix is dense, so the cost grows with the cube of the number of levels.
MOST_LEVELS = 3000
# Random effects that lower -2 ln L by less than this have a variance of 0.
NO_IMPROVEMENT = 1e-6
# A variance below this share of the residual variance is reported as 0.
ZERO_VARIANCE = 1e-7


class TooManyLevelsError(ValueError):
    """A model has more coefficients than can be fitted in reasonable time and memory."""


@dataclass(frozen=True)
class PartFit:
    """A model of one part.

    `cells` are the part's cells pooled over the factors that the model lacks, and `pool` maps the former
    to the latter. `design` and `solution` cover the `finite` ones: all, unless presence is separated.
    """

    part: PartName
    terms: frozenset[str]
    random: tuple[str, ...]
    hauls: int
    rank: int
    cells: Cells
    pool: Integers
    finite: Mask
    design: DesignMatrix | None
    solution: Solution | None

    @property
    def deviance(self) -> float:
        return self.solution.deviance if self.solution else 0.0

    @property
    def residual_df(self) -> int:
        return self.hauls - self.rank

    @property
    def deviance_per_df(self) -> float:
        return self.deviance / self.residual_df if self.residual_df > 0 else np.nan

    @property
    def residual_variance(self) -> float:
        return self.solution.residual_variance if self.solution else np.nan

    @property
    def variances(self) -> dict[str, float]:
        """The variance of each year × factor random effect."""
        fitted = self.solution.variances if self.solution else np.zeros(0)
        return dict.fromkeys(self.random, 0.0) | dict(zip(self.random, map(float, fitted), strict=False))

    @property
    def aic(self) -> float:
        return self._penalised(2)

    @property
    def bic(self) -> float:
        return self._penalised(np.log(self.hauls))

    def _penalised(self, penalty: float) -> float:
        parameters = self.rank + len(self.random) + (self.part == "positive")
        return (self.solution.criterion if self.solution else 0.0) + penalty * parameters

    @cached_property
    def means(self) -> YearMeans:
        if self.design is None or self.solution is None:
            return YearMeans.unknown(len(self.cells.levels[YEAR]))
        return year_means(self.cells.only(self.finite), self.design, self.solution)

    @property
    def predictor(self) -> Floats:
        """The linear predictor of each of the part's cells. It is infinite where presence is separated."""
        pooled = np.where(self.cells.positives > 0, np.inf, -np.inf)
        if self.solution:
            pooled[self.finite] = self.solution.predictor
        return pooled[self.pool]


def has_response(part: PartName, sums: Cells | ClusterCells) -> Mask:
    """Which cells have a haul that the part is fitted to."""
    return (sums.hauls if part == "proportion" else sums.responses) > 0


class IndexPart:
    """Fits models to the cells of one part, each model once."""

    def __init__(self, name: PartName, cells: Cells) -> None:
        self.name = name
        self.used = has_response(name, cells)
        self.cells = cells.only(self.used)
        self.hauls = round((cells.hauls if name == "proportion" else cells.responses).sum())
        self._fits: dict[tuple[frozenset[str], tuple[str, ...]], PartFit] = {}

    def fit(self, terms: Sequence[str], random: Sequence[str] = ()) -> PartFit:
        key = (frozenset(terms), tuple(random))
        if key not in self._fits:
            try:
                fit = self._fit_fixed(tuple(terms), tuple(random))
                self._fits[key] = _with_random_effects(fit) if random else fit
            except np.linalg.LinAlgError as error:
                raise NoFit("its information matrix is not positive definite") from error
        return self._fits[key]

    def level_count(self, factor: str) -> int:
        return len(np.unique(self.cells.codes[factor]))

    def hides_year(self, terms: Sequence[str], factor: str) -> bool:
        """Whether a factor changes only between years, or would leave half the years or more incomparable."""
        years = self.level_count(YEAR)
        if self.level_count(factor) > 1 and len(self.cells.combinations([YEAR, factor])[0]) == years:
            return True
        return 2 * self._comparable([*terms, factor]) <= self._comparable(terms)

    def _comparable(self, terms: Sequence[str]) -> int:
        with_year = list(dict.fromkeys([YEAR, *terms]))
        cells, _ = self.cells.pooled(with_year)
        return len(comparable_years(cells, design_of(cells, with_year)))

    def _fit_fixed(self, terms: tuple[str, ...], random: tuple[str, ...]) -> PartFit:
        if sum(map(self.level_count, terms)) > MOST_LEVELS:
            raise TooManyLevelsError(max(terms, key=self.level_count))
        cells, pool = self.cells.pooled(list(dict.fromkeys([*terms, *random])))
        if self.name == "proportion":
            finite, design, solution = fit_logit(cells, terms)
        else:
            finite, design = np.ones(len(cells), bool), design_of(cells, terms)
            solution = fit_normal(cells, design.matrix)
        # A coefficient that is infinite has still used its degree of freedom.
        rank = (design if design and finite.all() else design_of(cells, terms)).rank
        return PartFit(
            self.name, frozenset(terms), random, self.hauls, rank, cells, pool, finite, design, solution
        )


def _with_random_effects(fit: PartFit) -> PartFit:
    """The mixed fit, or the fixed one where every variance is 0 or the data cannot show it."""
    if fit.design is None or fit.solution is None or np.isnan(fit.solution.criterion):
        return fit
    fit_mixed = fit_logit_mixed if fit.part == "proportion" else fit_normal_mixed
    mixed = fit_mixed(fit.cells.only(fit.finite), fit.design.matrix, fit.random, fit.solution)
    if mixed.criterion > fit.solution.criterion - NO_IMPROVEMENT:
        return fit
    at_zero = mixed.variances < ZERO_VARIANCE * mixed.residual_variance
    return replace(fit, solution=replace(mixed, variances=np.where(at_zero, 0.0, mixed.variances)))
