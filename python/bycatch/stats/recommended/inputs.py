"""What the recommended estimator reads: observed trips and fleet effort on a grid of years by strata."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bycatch.stats.arrays import Floats, Integers, sum_by


@dataclass(frozen=True)
class EffortGrid:
    """The grid, and the effort to estimate on it."""

    years: Integers
    """The calendar year of each row. There may be gaps."""
    levels: Integers
    """Strata by factors: a code for each stratum's level of each factor."""
    effort: Floats
    """Years by strata, observed effort included."""
    effort_se: Floats
    """Years by strata, independent between cells."""
    multiplier_cv: Floats
    """One a year: a relative error that all of the year's cells share."""


class Split(NamedTuple):
    """Parts of one year, such as the levels of a factor. Each array is parts by strata."""

    shares: Floats
    """Of each stratum's effort."""
    own_cv: Floats
    """The error of the part's effort beyond the stratum's."""


@dataclass(frozen=True)
class TripStrata:
    """Observed effort and catch, with a row for each trip in each year and stratum that it fished."""

    shape: tuple[int, int]
    """Years and strata in the grid."""
    cell: Integers
    """Each row's flat position in the grid."""
    trip_id: Integers
    effort: Floats
    catch: Floats
    hauls: float = 0
    """How many hauls the rows hold in all, where that is known."""
    record: float = 0
    """The largest catch of any of those hauls."""

    def by_cell(self, values: Floats) -> Floats:
        return sum_by(self.cell, values, self.shape[0] * self.shape[1]).reshape(self.shape)

    def at_rows(self, cells: Floats) -> Floats:
        return cells.ravel()[self.cell]

    @cached_property
    def cell_trip_effort(self) -> Floats:
        """The effort-weighted mean effort of each cell's rows, Σe²/Σe, or 0."""
        return self.cell_effort_squares / np.where(self.cell_effort > 0, self.cell_effort, 1)

    @cached_property
    def cell_effort(self) -> Floats:
        return self.by_cell(self.effort)

    @cached_property
    def cell_catch(self) -> Floats:
        return self.by_cell(self.catch)

    @cached_property
    def cell_effort_squares(self) -> Floats:
        return self.by_cell(self.effort**2)

    @cached_property
    def trip(self) -> Integers:
        """Each row's trip, numbered from 0. A trip that crosses the new year counts as one in each."""
        years, strata = self.shape
        return np.unique(self.trip_id * years + self.cell // strata, return_inverse=True)[1]

    @cached_property
    def positives(self) -> Floats:
        return self.catch[self.catch > 0]

    @cached_property
    def pooled_rate(self) -> float:
        """Catch over effort. With no catch at all, one unit stands in to give the model a scale."""
        return float((self.positives.sum() or 1) / self.cell_effort.sum())

    @cached_property
    def typical_catch(self) -> float:
        """The catch-weighted mean catch of a row, Σc²/Σc."""
        return float((self.positives**2).sum() / self.positives.sum()) if len(self.positives) else 1.0

    @cached_property
    def mean_catch(self) -> float:
        """The mean catch of a row that has any."""
        return float(self.positives.mean()) if len(self.positives) else 1.0

    @cached_property
    def typical_effort(self) -> float:
        """The effort-weighted mean effort of a row, Σe²/Σe."""
        return float(self.cell_effort_squares.sum() / self.cell_effort.sum())

    @cached_property
    def smallest_catch(self) -> float:
        """What one encounter brings at the least, such as one animal."""
        return float(self.positives.min()) if len(self.positives) else 1.0


# The names in earlier releases.
Fleet, Legs = EffortGrid, TripStrata
