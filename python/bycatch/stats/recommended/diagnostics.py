"""Measures of how well the model fits one series, and the limits beyond which it fits poorly."""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.fit import Fit
from bycatch.stats.recommended.inputs import Floats, Legs

# A departure counts when it is both this many standard errors and large enough to matter.
CLEAR = 4.0
LARGE_POWER_GAP, LARGE_PERSISTENCE = 0.5, 0.5
# Legs stand out when the largest catch is this many times that of the given rank, among enough catches.
EXTREME, EXTREME_RANK, ENOUGH_CATCHES = 10, 5, 15


@dataclass(frozen=True)
class Departure:
    """A measure that is 0 where the model holds."""

    size: float = 0.0
    z: float = 0.0


@dataclass(frozen=True)
class Diagnostics:
    settled: bool
    positive_trips: int
    largest_catch: float
    largest_cell: int
    """The flat grid position of the leg with the largest catch."""
    largest_ratio: float
    """That catch over the fifth largest, or 1 where catches are too few to say."""
    effort_power: Departure
    """Catch grows as effort to the power of 1 plus this."""
    persistence: Departure
    """The correlation of a stratum's residuals in successive years."""

    @property
    def has_extreme_catch(self) -> bool:
        return self.largest_ratio > EXTREME

    @property
    def catch_ignores_effort(self) -> bool:
        return abs(self.effort_power.size) > LARGE_POWER_GAP and abs(self.effort_power.z) > CLEAR

    @property
    def strata_diverge(self) -> bool:
        return self.persistence.size > LARGE_PERSISTENCE and self.persistence.z > CLEAR


def diagnose(central: Fit, settled: bool) -> Diagnostics:
    legs = central.dispersion.legs
    ranked = np.sort(legs.positives)
    return Diagnostics(
        settled=settled,
        positive_trips=int(np.count_nonzero(np.bincount(legs.trip, legs.catch))),
        largest_catch=float(legs.catch.max()),
        largest_cell=int(legs.cell[legs.catch.argmax()]),
        largest_ratio=float(ranked[-1] / ranked[-EXTREME_RANK]) if len(ranked) >= ENOUGH_CATCHES else 1.0,
        effort_power=_effort_power(legs),
        persistence=_persistence(central),
    )


def _effort_power(legs: Legs) -> Departure:
    """One scoring step for the power of effort within cells, with a variance that takes trips whole."""
    cell_effort = legs.cell_effort.ravel()[legs.cell]
    log_effort = np.log(legs.effort / legs.typical_effort)
    centred = log_effort - legs.by_cell(legs.effort * log_effort).ravel()[legs.cell] / cell_effort
    expected = legs.cell_catch.ravel()[legs.cell] * legs.effort / cell_effort
    information = expected @ centred**2
    # Legs of all but equal effort say nothing of the power.
    if information <= 1e-4 * expected.sum():
        return Departure()
    score = np.bincount(legs.trip, (legs.catch - expected) * centred).astype(float)
    return Departure(float(score.sum() / information), _z(score))


def _persistence(central: Fit) -> Departure:
    cells = central.rates.evidence_on_cells()
    informed = cells.precision > 0
    residual = np.where(informed, cells.pull, 0) / np.sqrt(np.where(informed, cells.precision, 1))
    pairs = informed[1:] & informed[:-1]
    earlier, later = residual[:-1][pairs], residual[1:][pairs]
    spread = np.sqrt((earlier @ earlier) * (later @ later))
    # With one stratum the residuals are the years' own, and the trend already follows those.
    if not spread or informed.any(axis=0).sum() < 2:
        return Departure()
    return Departure(float(earlier @ later / spread), _z(earlier * later))


def _z(terms: Floats) -> float:
    return float(terms.sum() / (np.sqrt(terms @ terms) or 1))
