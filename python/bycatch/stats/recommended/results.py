"""What the recommended estimator returns, and the limits beyond which it fits poorly. It needs no scipy."""

from dataclasses import dataclass
from typing import NamedTuple

from bycatch.stats.arrays import Floats

# A departure counts when it is both this many standard errors and large enough to matter.
CLEAR = 4.0
LARGE_POWER_GAP, LARGE_PERSISTENCE = 0.5, 0.5
# A catch is extreme when `largest_ratio` is above this.
EXTREME = 10


@dataclass(frozen=True)
class Departure:
    """A measure that is 0 where the model holds."""

    size: float = 0.0
    z: float = 0.0


@dataclass(frozen=True)
class YearRun:
    """One or more successive years, as rows of the grid, and the catch of their observed trips."""

    first: int
    last: int
    observed: float
    expected: float


@dataclass(frozen=True)
class Diagnostics:
    converged: bool
    positive_trips: int
    largest_catch: float
    largest_cell: int
    """The flat grid position of the trip with the largest catch."""
    largest_ratio: float
    """That catch over the fifth largest, or 1 where catches are too few to say."""
    effort_power: Departure
    """Catch grows as effort to the power of 1 plus this."""
    persistence: Departure
    """The correlation of a stratum's residuals in successive years."""
    implausible: list[YearRun]
    """The runs whose observed catch the fit cannot explain. None overlap."""

    @property
    def settled(self) -> bool:
        """The name of `converged` in earlier releases."""
        return self.converged

    @property
    def has_extreme_catch(self) -> bool:
        return self.largest_ratio > EXTREME

    @property
    def catch_ignores_effort(self) -> bool:
        return abs(self.effort_power.size) > LARGE_POWER_GAP and abs(self.effort_power.z) > CLEAR

    @property
    def strata_diverge(self) -> bool:
        return self.persistence.size > LARGE_PERSISTENCE and self.persistence.z > CLEAR


@dataclass(frozen=True)
class YearEstimate:
    estimate: float
    se: float
    lower: float
    upper: float
    stratum_estimate: Floats
    stratum_se: Floats
    stratum_lower: Floats
    stratum_upper: Floats


class Total(NamedTuple):
    estimate: float
    se: float
    draws: Floats
    """Their 2.5% and 97.5% points are the total's bounds."""


@dataclass(frozen=True)
class SeriesEstimate:
    years: list[YearEstimate]
    """One for each of the fleet's years."""
    diagnostics: Diagnostics
    drawn_years: list[Total]
    drawn_parts: list[Total]
    """Those of the first year's split, then those of the second's, and so on."""


# The names in earlier releases.
Bycatch, Run, Year = SeriesEstimate, YearRun, YearEstimate
