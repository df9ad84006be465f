"""The values of one measured column in an input, and how they compare with those in another."""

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
    SortedSample,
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
class MeasuredColumn:
    """A covariate, or a column that a factor classes by `breaks`, with the analyses that use it."""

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


class TableFinding(NamedTuple):
    table: Input
    finding: Finding
    # Whether the figures of the analyses that read the table are not to be trusted.
    puts_in_doubt: bool = True


@dataclass(frozen=True)
class Readings:
    """One input's values of a measured column.

    `columns` has file, row, year, value, trip, north, east and the factors. A missing year or trip is 0.
    """

    name: Input
    header: str
    columns: dict[str, NDArray[Any]]
    is_degrees: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, kept: Mask) -> "Readings":
        return replace(self, columns={name: column[kept] for name, column in self.columns.items()})

    @property
    def values(self) -> Floats:
        return self.columns["value"]

    @property
    def file(self) -> str:
        return str(min(self.columns["file"]))

    @cached_property
    def sample(self) -> SortedSample:
        size: float = len(self)
        if self.name == "hauls":
            trips = self.columns["trip"]
            size = len(np.unique(trips)) if trips.any() else size / HAULS_A_TRIP
        return SortedSample(np.sort(self.values), size)

    def converted(self, by: Conversion) -> "Readings":
        return replace(self, columns=self.columns | {"value": self.values * by.scale + by.offset})

    def in_years_of(self, other: "Readings") -> "Readings":
        """The rows in the years that both have, since the fishery may have moved in the others."""
        is_shared = np.isin(self.columns["year"], other.columns["year"])
        return self[is_shared] if is_shared.any() else self


def neighbour_values(own: Readings, other: Readings) -> tuple[Floats, Floats] | None:
    """The value at each position and at its nearest in the other table, if the two are correlated."""
    placed = [np.isfinite(each.columns["north"] + each.columns["east"]) for each in (own, other)]
    if min(each.sum() for each in placed) < FEWEST_PAIRS:
        return None
    # A study without positions need not wait for scipy to load.
    from scipy.spatial import KDTree

    from bycatch.stats.strays import Places

    def distinct(table: Readings) -> tuple[Floats, Floats]:
        places, first = np.unique(table.columns["north"] + 1j * table.columns["east"], return_index=True)
        points = Places(places.real, places.imag, np.ones(len(first)), own.is_degrees).points()
        return points, table.values[first]

    (points, values), (others, near) = distinct(own[placed[0]]), distinct(other[placed[1]])
    tree = KDTree(others)
    spacing = np.median(tree.query(others[:: len(others) // 500 + 1], k=2)[0][:, 1])
    distances, nearest = tree.query(points, distance_upper_bound=MOST_SPACINGS * spacing)
    is_near = np.isfinite(distances)
    pairs = values[is_near], near[nearest[is_near]]
    return pairs if are_related(*pairs) else None


def compare(own: Readings, other: Readings, tests: int = 1) -> Conversion | None:
    """The conversion from the unit of `own` to the other's, judged by neighbours where there are any."""
    pairs = neighbour_values(own, other)
    if pairs and (paired := conversion_of_pairs(*pairs)):
        return paired
    found = conversion_between(own.sample, other.sample, tests)
    if not (found and pairs):
        return found
    is_due_to_position = abs(np.mean(pairs[0] - pairs[1])) < abs(own.values.mean() - other.values.mean()) / 2
    return None if is_due_to_position else found._replace(is_clear=False)
