"""The hauls that a model is fitted to, and the rows that it predicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by

YEAR, TRIP = "year", "trip"
# A row's place has codes as its factors do, under names that no study can give to one.
SITE, MAP_CELL = "\0site", "\0map cell"


@dataclass(frozen=True)
class Predictors:
    """Each factor's codes, from 0 up, and each covariate's values. The codes of years have no gaps."""

    codes: Mapping[str, Integers]
    values: Mapping[str, Floats]

    @property
    def year(self) -> Integers:
        return self.codes[YEAR]

    def __len__(self) -> int:
        return len(self.year)

    def take(self, which: Integers | Mask | slice) -> "Predictors":
        return Predictors(
            {name: codes[which] for name, codes in self.codes.items()},
            {name: values[which] for name, values in self.values.items()},
        )

    def number(self, name: str) -> Floats:
        return self.year.astype(float) if name == YEAR else self.values[name]

    def key(self, factors: Sequence[str], sizes: Mapping[str, int]) -> Integers:
        """One number for each combination of these factors' levels."""
        key = np.zeros(len(self), np.int64)
        for factor in factors:
            key = key * sizes[factor] + self.codes[factor]
        return key


@dataclass(frozen=True)
class ModelHauls:
    """Observed hauls. A row stands for `count` that are alike in everything, their catch included."""

    rows: Predictors
    effort: Floats
    catch: Floats
    count: Floats
    # Each row's trip, from 0 up, or None if every haul is its own.
    trip: Integers | None

    @property
    def are_counts(self) -> bool:
        return bool((self.catch == np.round(self.catch)).all())

    @property
    def mean_effort(self) -> float:
        return float(np.average(self.effort, weights=self.count))

    @property
    def mean_positive_catch(self) -> float:
        caught = self.catch > 0
        return float(np.average(self.catch[caught], weights=self.count[caught]))

    def sum_by(self, index: Integers, each: Floats | Mask | float, length: int = 0) -> Floats:
        """The sum over the hauls at each index, where every haul of a row has that row's `each`."""
        return sum_by(index, self.count * each, length)

    def squares_by(self, level: Integers, errors: Floats) -> Floats:
        """Each level's sum of the squared errors of its trips, or else of its hauls."""
        if self.trip is None:
            return self.sum_by(level, errors**2)
        (levels, _), pair = np.unique([level, self.trip], axis=1, return_inverse=True)
        return sum_by(levels, self.sum_by(pair, errors) ** 2)


@dataclass(frozen=True)
class Targets:
    """Effort to predict the catch of. The rows of a group have the same levels, and differ in covariates."""

    # The groups have no covariates. The effect of a factor that they lack is averaged over.
    groups: Predictors
    group: Integers
    values: Mapping[str, Floats]
    effort: Floats

    def rows(self, which: Integers | slice) -> Predictors:
        values = {name: column[which] for name, column in self.values.items()}
        return Predictors(self.groups.take(self.group[which]).codes, values)
