"""Whether a year's records stop before the fishery's usual end, or start after its usual start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A season ends when all but this share of its effort is done, so that a mistyped date does not prolong it.
STRAYS = 0.01
MAD_TO_SD = 1.4826
# A trip may pause for so many days.
PAUSE = 4


@dataclass(frozen=True)
class Season:
    """One year's dates, as rising days since it began, with the effort and the independent trips on each."""

    days: NDArray[np.float64]
    effort: NDArray[np.float64]
    trips: NDArray[np.float64]

    @cached_property
    def end(self) -> float:
        done = np.cumsum(self.effort)
        return float(self.days[np.searchsorted(done, (1 - STRAYS) * done[-1])])

    @cached_property
    def backwards(self) -> "Season":
        """The season whose end is this one's start."""
        return Season(-self.days[::-1], self.effort[::-1], self.trips[::-1])

    @property
    def length(self) -> float:
        return self.end + self.backwards.end

    def share_by(self, days: NDArray[np.float64]) -> NDArray[np.float64]:
        done = np.concatenate([[0], np.cumsum(self.effort)])
        return np.asarray(done[np.searchsorted(self.days, days, side="right")] / done[-1])


class Evidence(NamedTuple):
    """What it takes to call a season short."""

    days: float
    # In SDs of the other seasons' ends, which differ where a quota closes the fishery.
    sds: float
    share: float
    # Of so early an end, if its trips were drawn as the other seasons' are.
    chance: float


class Shortfall(NamedTuple):
    # The season's last day, and the share of a usual season's effort that comes after it.
    day: float
    share: float


def early_end(
    season: Season, others: Sequence[Season], needed: Evidence, slack: float = 0
) -> Shortfall | None:
    """None unless the season ends well before the others. Its last date may stand for `slack` more days."""
    end = season.end + slack
    ends = np.array([other.end for other in others])
    usual = np.median(ends)
    if usual - end < max(needed.days, needed.sds * MAD_TO_SD * np.median(abs(ends - usual))):
        return None
    # A season that is early and of the usual length has moved, and lacks nothing.
    if np.median([other.length for other in others]) - season.length < (usual - end) / 2:
        return None
    share = float(np.median([1 - other.share_by(np.array(end)) for other in others]))
    later = sum(other.trips[other.days > end].sum() for other in others)
    chance = chance_of_none(season.trips.sum(), sum(other.trips.sum() for other in others), later)
    return Shortfall(season.end, share) if share >= needed.share and chance < needed.chance else None


def chance_of_none(own: float, others: float, last: float) -> float:
    """The hypergeometric chance that the `last` of all trips, in random order, are all among the `others`."""

    def log_orders(among: float) -> float:
        return math.lgamma(among + 1) - math.lgamma(among - last + 1)

    return math.exp(log_orders(others) - log_orders(own + others))


def with_likely_trips(seasons: Sequence[Season], step: float) -> list[Season]:
    """Lowers each season's `trips` to what its idle spells suggest, since a trip spans many dates.

    If trips start at random, an idle spell lasts one over their rate, however long each trip is. Time is
    measured in the other seasons' effort, so that a break that every year has is no sign of few trips.
    """
    scales = {}
    for place, season in enumerate(seasons):
        days = season.days[(season.days >= -season.backwards.end) & (season.days <= season.end)]
        starts, stops = days[:-1] + step + PAUSE, days[1:] - 1
        starts, stops = starts[stops > starts], stops[stops > starts]
        if len(starts):
            others = [*seasons[:place], *seasons[place + 1 :]]
            # The calendar counts as one season more, for studies with few.
            idle = (stops - starts).sum() / (np.ptp(days) + step)
            idle += sum((other.share_by(stops) - other.share_by(starts)).sum() for other in others)
            scales[place] = min(1, len(starts) / (idle / len(seasons)) / season.trips.sum())
    # A season with no idle spell may be one long trip, unless most are as unbroken.
    usual = float(np.median([scales.get(place, 1) for place in range(len(seasons))]))
    return [
        replace(season, trips=season.trips * min(usual, scales.get(place, 1)))
        for place, season in enumerate(seasons)
    ]
