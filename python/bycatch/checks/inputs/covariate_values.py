"""One measurement in the rows of an input, and how it compares with that in another."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bycatch.findings import Finding
from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.measurements import (
    FEWEST_PAIRS,
    Conversion,
    Sample,
    are_related,
    conversion_between,
    conversion_of_pairs,
)
from bycatch.study.units import Input, Measured

# Where trips are not named, so many hauls are taken to be worth one independent value.
HAULS_A_TRIP = 3
# A haul that is further from every row of the other table than so many of their spacings has no neighbour.
MOST_SPACINGS = 3


@dataclass(frozen=True)
class Measure:
    kind: Literal["covariate", "factor"]
    name: str
    rule: Measured
    position: int
    analyses: list[str]
    # The factors within whose levels two tables are compared, by their columns.
    factors: dict[str, str]

    @property
    def column(self) -> str:
        return f"{self.kind}_{self.position}" + "_number" * (self.kind == "factor")


class Doubt(NamedTuple):
    table: Input
    finding: Finding
    # Whether the figures of the analyses that read it are not to be trusted.
    is_grave: bool = True


@dataclass(frozen=True)
class Table:
    """`columns` has file, row, year, value, trip, north, east and factors. A missing year or trip is 0."""

    name: Input
    header: str
    columns: dict[str, NDArray[Any]]
    is_degrees: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, kept: Mask) -> "Table":
        return replace(self, columns={name: column[kept] for name, column in self.columns.items()})

    @property
    def values(self) -> Floats:
        return self.columns["value"]

    @property
    def file(self) -> str:
        return str(min(self.columns["file"]))

    @cached_property
    def sample(self) -> Sample:
        size: float = len(self)
        if self.name == "hauls":
            trips = self.columns["trip"]
            size = len(np.unique(trips)) if trips.any() else size / HAULS_A_TRIP
        return Sample(np.sort(self.values), size)

    def converted(self, by: Conversion) -> "Table":
        return replace(self, columns=self.columns | {"value": self.values * by.scale + by.offset})

    def in_years_of(self, other: "Table") -> "Table":
        """The fishery may have moved since the years that only one table has."""
        is_shared = np.isin(self.columns["year"], other.columns["year"])
        return self[is_shared] if is_shared.any() else self


def pairs_of(own: Table, other: Table) -> tuple[Floats, Floats] | None:
    """The values of rows and of their nearest in the other table, if places tell of the measurement."""
    placed = [np.isfinite(each.columns["north"] + each.columns["east"]) for each in (own, other)]
    if min(each.sum() for each in placed) < FEWEST_PAIRS:
        return None
    # A study without positions need not wait for scipy to load.
    from scipy.spatial import KDTree

    from bycatch.stats.strays import Places

    def distinct(table: Table) -> tuple[Floats, Floats]:
        places, first = np.unique(table.columns["north"] + 1j * table.columns["east"], return_index=True)
        return Places(places.real, places.imag, np.ones(len(first)), own.is_degrees).points(), table.values[
            first
        ]

    (points, values), (others, near) = distinct(own[placed[0]]), distinct(other[placed[1]])
    tree = KDTree(others)
    spacing = np.median(tree.query(others[:: len(others) // 500 + 1], k=2)[0][:, 1])
    distances, nearest = tree.query(points, distance_upper_bound=MOST_SPACINGS * spacing)
    is_near = np.isfinite(distances)
    pairs = values[is_near], near[nearest[is_near]]
    return pairs if are_related(*pairs) else None


def compare(own: Table, other: Table, tests: int = 1) -> Conversion | None:
    """What would bring `own` to the other's unit, judged place by place where that can be done."""
    pairs = pairs_of(own, other)
    if pairs and (paired := conversion_of_pairs(*pairs)):
        return paired
    found = conversion_between(own.sample, other.sample, tests)
    if not (found and pairs):
        return found
    is_where_they_lie = abs(np.mean(pairs[0] - pairs[1])) < abs(own.values.mean() - other.values.mean()) / 2
    return None if is_where_they_lie else found._replace(is_clear=False)
