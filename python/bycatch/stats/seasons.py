"""Whether a year's records stop earlier than usual, start later, or have a hole."""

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


class Thresholds(NamedTuple):
    """The least that a season must lack, in days and in share of effort, to be called short."""

    days: float
    # The days must also be so many SDs of the other seasons' ends, which vary where there is a quota.
    sds: float
    share: float
    # The greatest chance of so early an end, if the season's trips were drawn as the others' are.
    chance: float
    # Whether a season of the usual length may be taken to have moved.
    may_move: bool = True


class Shortfall(NamedTuple):
    # The season's last day, and the share of a usual season's effort that comes after it.
    day: float
    share: float


def early_end(
    season: Season, others: Sequence[Season], needed: Thresholds, slack: float = 0
) -> Shortfall | None:
    """None unless the season ends well before the others. Its last date may stand for `slack` more days."""
    end = season.end + slack
    ends = np.array([other.end for other in others])
    usual = np.median(ends)
    if usual - end < max(needed.days, needed.sds * MAD_TO_SD * np.median(abs(ends - usual))):
        return None
    # A season that is early and of the usual length has moved, and lacks nothing.
    shortening = np.median([other.length for other in others]) - season.length
    if needed.may_move and shortening < (usual - end) / 2:
        return None
    share = float(np.median([1 - other.share_by(np.array(end)) for other in others]))
    later = sum(other.trips[other.days > end].sum() for other in others)
    chance = chance_of_none(season.trips.sum(), sum(other.trips.sum() for other in others), later)
    return Shortfall(season.end, share) if share >= needed.share and chance < needed.chance else None


class Hole(NamedTuple):
    # The season's days on each side of it, and the share of the other seasons' effort and their trips in it.
    after: float
    before: float
    share: float
    trips: float


def largest_hole(
    season: Season, others: Sequence[Season], needed: Thresholds, slack: tuple[float, float] = (0, 0)
) -> Hole | None:
    """The season's idle spell in which the others are busiest. Stray dates do not break a spell.

    The dates that bound it may stand for `slack` more days of it, at its start and at its end.
    """
    done = np.cumsum(season.effort)
    resumed = np.searchsorted(done, done + STRAYS * done[-1], side="right")
    after, before = season.days[resumed < len(done)], season.days[resumed[resumed < len(done)]]
    starts, stops = after + slack[0], before - 1 - slack[1]
    if not (stops - starts >= needed.days).any():
        return None

    def share(margin: NDArray[np.float64] | float) -> NDArray[np.float64]:
        shares = [other.share_by(stops - margin) - other.share_by(starts + margin) for other in others]
        return np.asarray(np.quantile(shares, 0.25, axis=0))

    # Trips that are dated by their landing leave hauls at the edge of a closure, but not in its middle.
    shares = share(0) * (stops - starts >= needed.days) * (share((stops - starts) / 3) > 0)
    best = int(np.argmax(shares))
    if shares[best] < needed.share:
        return None
    trips = sum(each.trips[(each.days > starts[best]) & (each.days <= stops[best])].sum() for each in others)
    return Hole(after[best], before[best], float(shares[best]), trips)


def chance_of_none(own: float, others: float, last: float) -> float:
    """The hypergeometric chance that the `last` of all trips, in random order, are all among the `others`."""

    def log_orders(among: float) -> float:
        return math.lgamma(among + 1) - math.lgamma(among - last + 1)

    return math.exp(log_orders(others) - log_orders(own + others))


def with_likely_trips(
    seasons: Sequence[Season], step: float, suspect: tuple[Season, Hole] | None = None
) -> list[Season]:
    """Lowers each season's `trips` to what its idle spells suggest, since a trip spans many dates.

    If trips start at random, an idle spell lasts one over their rate, however long each trip is. Time is
    measured in the other seasons' effort, so that a break that every year has is no sign of few trips.
    Nor is the `suspect` hole, which is to be judged by the result.
    """
    scales = {}
    for place, season in enumerate(seasons):
        days = season.days[(season.days >= -season.backwards.end) & (season.days <= season.end)]
        starts, stops = days[:-1] + step + PAUSE, days[1:] - 1
        is_idle = stops > starts
        if suspect and suspect[0] is season:
            is_idle &= (days[:-1] < suspect[1].after) | (days[1:] > suspect[1].before)
        starts, stops = starts[is_idle], stops[is_idle]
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
