"""The hauls that a model is fitted to, and the rows that it predicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask

YEAR, TRIP = "year", "trip"
# A row's place has codes as its factors do, under names that no study can give to one.
SITE, MAP_CELL = "\0site", "\0map cell"


@dataclass(frozen=True)
class Predictors:
    """Each factor's codes, from 0 up, and each covariate's values. The codes of years have no gaps."""

    codes: Mapping[str, Integers]
    values: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.codes[YEAR])

    def take(self, which: Integers | Mask | slice) -> "Predictors":
        return Predictors(
            {name: codes[which] for name, codes in self.codes.items()},
            {name: values[which] for name, values in self.values.items()},
        )

    def number(self, name: str) -> Floats:
        return self.codes[YEAR].astype(float) if name == YEAR else self.values[name]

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


@dataclass(frozen=True)
class Targets:
    """Effort to predict the catch of. The rows of a group have the same levels, and differ in covariates."""

    # Without values. A factor that is absent here is one whose effect is averaged over.
    groups: Predictors
    group: Integers
    values: Mapping[str, Floats]
    effort: Floats

    def rows(self, which: Integers | slice) -> Predictors:
        values = {name: column[which] for name, column in self.values.items()}
        return Predictors(self.groups.take(self.group[which]).codes, values)
