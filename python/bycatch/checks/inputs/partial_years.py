"""Finds the years whose hauls or logbook cover only part of the season."""

import calendar
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from bycatch.checks.inputs.fishing_days import Day, Level, fishing_days
from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding
from bycatch.stats.seasons import (
    Hole,
    Season,
    Thresholds,
    chance_of_none,
    early_end,
    largest_hole,
    with_likely_trips,
)
from bycatch.study.schema import Study

# Effort that the logbook lacks is lost from a total. Hauls that are lacking only bias its rate.
LEAST_SHARE = {"fleet": 0.1, "hauls": 0.2}
LEAST_HOLE = {"fleet": 0.15, "hauls": 0.25}
# Hauls in a hole of the logbook show that there was fishing, so a smaller one will do.
LEAST_HOLE_WITH_HAULS = 0.05
CHANCE = 0.005
SUBJECTS = {
    "fleet": ("the logbook", "starts", "stops", "has"),
    "hauls": ("the hauls", "start", "stop", "have"),
}
MONTH, YEAR = 31, 366
_WHOLES = {
    "other years": "a usual year's effort",
    "hauls": "that year's observed effort",
    "level": "that year's observed effort there",
    "fleet": "that year's effort in the logbook",
}
_REMEDIES = {
    "fleet": "The year's total is only for the dates that the logbook has. Add the missing rows, or do not "
    "use it as a whole year's. If nobody fished on the other dates, it is right.",
    "hauls": "The year's catch rate is that of part of the season. Add any hauls that are missing. If there "
    "are none, and catch rates differ by season, use a method that takes the missing season's rate from "
    "other years, with the season in its `strata` or `terms`.",
}


class MissingDates(NamedTuple):
    words: str
    share: float


class Calendar:
    """The seasons of a table, or of one level in it, in which a date stands for `step` days."""

    def __init__(self, name: str, days: Sequence[Day], step: int, year_starts: int) -> None:
        self.name, self.step, self.year_starts = name, step, year_starts
        self.first, self.last = days[0].date, days[-1].date
        self.names_trips = any(day.trips for day in days)
        # A month or a week may be dated by its end.
        self.lead = 0 if all(day.date.day == 1 for day in days) else step - 1
        years = defaultdict(list)
        for day in days:
            years[day.year].append(day)
        usual_effort = np.median([sum(day.effort for day in each) for each in years.values()])
        self.written = {
            year: Season(
                np.array([(day.date - date(year, year_starts, 1)).days for day in each], float),
                np.array([day.effort for day in each]),
                np.array([self._most_trips(day) for day in each], float),
            )
            for year, each in years.items()
            # A whole year's effort on one date is a total, which says nothing of the season.
            if len(each) > 1 or each[0].effort < usual_effort / 2
        }
        self.seasons = self._with_trips()

    def _most_trips(self, day: Day) -> int:
        """The most trips that began on a date: one a day, unless the table names its trips."""
        if self.names_trips:
            return day.trips
        return self.step if self.name == "fleet" else min(day.rows, self.step)

    def _with_trips(self, suspect: tuple[Season, Hole] | None = None) -> dict[int, Season]:
        if self.names_trips or not self.written:
            return self.written
        seasons = with_likely_trips(list(self.written.values()), self.step, suspect)
        return dict(zip(self.written, seasons, strict=True))

    def limit_trips(self, whole: "Calendar") -> None:
        """Limits a level's trips to its share of the effort, since one long trip looks like many."""
        for year in self.seasons.keys() & whole.seasons.keys() if not self.names_trips else ():
            own, all_levels = self.seasons[year], whole.seasons[year]
            likely = all_levels.trips.sum() * own.effort.sum() / all_levels.effort.sum()
            self.seasons[year] = replace(own, trips=own.trips * min(1, likely / own.trips.sum()))

    def _month(self, year: int, day: float) -> str:
        return calendar.month_name[(date(year, self.year_starts, 1) + timedelta(day)).month]

    def may_have_moved(self, year: int) -> bool:
        """Whether the year's season may merely have shifted.

        It cannot if the table starts or stops in fishing that runs over New Year, or has only two seasons
        that hardly overlap.
        """
        seasons = self.seasons
        if len(seasons) == 2:
            one, other = seasons.values()
            overlap = min(one.end, other.end) + min(one.backwards.end, other.backwards.end)
            if overlap < MONTH / 2 and min(one.length, other.length) > 2 * MONTH:
                return False
        return not any(
            year in (min(seasons), max(seasons))
            and YEAR - seasons[earlier].end - seasons[earlier + 1].backwards.end <= MONTH + self.step
            for earlier in (year - 1, year)
            if {earlier, earlier + 1} <= seasons.keys()
        )

    def short_ends(
        self, year: int, others: Sequence[Season], first: Thresholds, last: Thresholds, slack: float
    ) -> list[MissingDates]:
        season, (_, starts, stops, _) = self.seasons[year], SUBJECTS[self.name]
        start = early_end(season.backwards, [each.backwards for each in others], first, slack)
        end = early_end(season, others, last, slack)
        return [
            MissingDates(f"{verb} in {self._month(year, sign * each.day)}", each.share)
            for verb, sign, each in ((starts, -1, start), (stops, 1, end))
            if each
        ]

    def holes(
        self, year: int, others: Sequence[Season], needed: Thresholds, lead: float
    ) -> list[MissingDates]:
        season = self.written[year]
        hole = largest_hole(season, others, needed, (self.step - 1, lead))
        if not hole:
            return []
        own = self._with_trips((season, hole))[year].trips.sum()
        chance = chance_of_none(own, sum(each.trips.sum() for each in others), hole.trips)
        # The hole might have been anywhere in the year.
        if chance * YEAR / needed.days >= needed.chance:
            return []
        first, last = self._month(year, hole.after + self.step + 3), self._month(year, hole.before - 4)
        months = f"in {first}" if first == last else f"from {first} to {last}"
        return [MissingDates(f"{SUBJECTS[self.name][3]} a gap {months}", hole.share)]


def partial_years(study: Study, inputs: Inputs) -> list[dict[str, Any]]:
    levels = fishing_days(study, inputs)
    return list(find_partial_years(levels.pop(None, {}), study.year_starts, levels))


def partial_year_findings(study: Study, inputs: Inputs, partial: list[dict[str, Any]]) -> Iterator[Finding]:
    has_index = any(each.kind == "index" for each in study.analyses.values())
    of_fleet = {row["year"] for row in partial if row["input"] == "fleet"}
    for row in partial:
        name, year, start = row["input"], row["year"], row["likely_year_start"]
        # Where the logbook is partial too, that is the graver fault, and the hauls' matters only to an index.
        if name == "hauls" and year in of_fleet and not has_index:
            continue
        is_pair = start and row["compared_with"] == "other years"
        whole = "the other year's effort" if is_pair else _WHOLES[row["compared_with"]]
        message = (
            f"In {year} {row['reason']}, and {100 * row['missing_share']:.0f}% of {whole} is on the dates "
            "that are lacking. "
        )
        if start:
            message += (
                "All of the table's dates fall within about twelve months. If they are meant as one year, "
                f"set `year_starts: {start}`. Otherwise both years are partial. "
            )
        if header := inputs.headers.get((name, "year")):
            place = header.file, None, header.name, str(year)
            yield Finding("warning", "partial_year", message + _REMEDIES[name], *place, years=(year,))


def find_partial_years(
    tables: Mapping[str, Sequence[Day]],
    year_starts: int,
    levels: Mapping[Level, Mapping[str, Sequence[Day]]] | None = None,
) -> Iterator[dict[str, Any]]:
    """One row for each table and year that is partial. Each table's days are in order."""
    months = {name: _are_months(days) for name, days in tables.items() if days}

    def read(name: str, days: Sequence[Day]) -> Sequence[Day]:
        return (
            [day._replace(date=date(day.date.year, day.date.day, 1)) for day in days]
            if months[name]
            else days
        )

    steps = {name: _step(read(name, tables[name])) for name in months}

    def calendars(days: Mapping[str, Sequence[Day]]) -> dict[str, Calendar]:
        return {
            name: Calendar(name, read(name, days[name]), steps[name], year_starts)
            for name in months
            if days.get(name)
        }

    whole = calendars(tables)
    parts = {level: calendars(days) for level, days in (levels or {}).items() if level and len(days) == 2}
    for part in parts.values():
        if "hauls" in part:
            part["hauls"].limit_trips(whole["hauls"])
    for name, own in whole.items():
        other = whole.get("hauls" if name == "fleet" else "fleet")
        is_one_year = len(own.seasons) == 2 and (own.last - own.first).days < YEAR + 7
        for year in own.seasons:
            subject, compared_with, gaps = SUBJECTS[name][0], "other years", _against_years(own, year)
            # Hauls outside the logbook's dates show that it lacks some, but observers may keep to a season.
            if not gaps and other and (name == "fleet" or len(own.seasons) == 1):
                compared_with, gaps = other.name, _against_table(own, other, year)
            for (factor, level), part in parts.items():
                if not gaps and name == "fleet" and len(part) == 2:
                    subject, compared_with = f"the logbook of {factor} '{level}'", "level"
                    gaps = _against_table(part["fleet"], part["hauls"], year, len(parts))
            if gaps:
                yield {
                    "input": name,
                    "year": year,
                    "reason": f"{subject} {' and '.join(gap.words for gap in gaps)}",
                    "missing_share": min(1, sum(gap.share for gap in gaps)),
                    "compared_with": compared_with,
                    "likely_year_start": own.first.month if is_one_year else None,
                }


def _against_years(own: Calendar, year: int) -> list[MissingDates]:
    rest = [each for key, each in own.seasons.items() if key != year]
    if not rest:
        return []
    first, last = (each._replace(may_move=own.may_have_moved(year)) for each in _end_thresholds(own, year))
    hole = Thresholds(days=35, sds=0, share=LEAST_HOLE[own.name], chance=CHANCE / len(own.seasons))
    return own.short_ends(year, rest, first, last, 0) + own.holes(year, rest, hole, 0)


def _against_table(own: Calendar, other: Calendar, year: int, levels: int = 0) -> list[MissingDates]:
    slack = max(own.step, other.step)
    if year not in own.seasons or year not in other.seasons or other.step >= YEAR:
        return []
    rivals = [other.seasons[year]]
    first, last = _end_thresholds(own, year, levels)
    gaps = own.short_ends(year, rivals, first, last, slack)
    if own.name == "fleet" and other.step <= own.step:
        chance = CHANCE / len(own.seasons) / max(levels, 1)
        hole = Thresholds(days=21, sds=0, share=LEAST_HOLE_WITH_HAULS, chance=chance)
        gaps += own.holes(year, rivals, hole, own.lead)
    return gaps


def _end_thresholds(own: Calendar, year: int, levels: int = 0) -> list[Thresholds]:
    """For a year's start and end. A table is usually cut at its first or last date, so those need less."""
    return [
        Thresholds(days=21, sds=3, share=LEAST_SHARE[own.name], chance=CHANCE)
        if year == edge(own.seasons) and not levels
        else Thresholds(days=35, sds=4, share=0.2, chance=CHANCE / (2 * len(own.seasons) * max(levels, 1)))
        for edge in (min, max)
    ]


def _are_months(days: Sequence[Day]) -> bool:
    """Where only the year matters, the reader takes 08/01/2020 for 8 January. Such a column is of months."""
    return all(day.date.month == 1 and day.date.day <= 12 for day in days)


def _step(days: Sequence[Day]) -> int:
    """The days that one date stands for: more than 1 in a table by week, month, quarter or year."""
    dates = sorted({day.date for day in days})
    least = min(((later - earlier).days for earlier, later in pairwise(dates)), default=YEAR)
    is_monthly = len({each.day for each in dates if (each + timedelta(1)).day > 1}) <= 1
    is_weekly = len(dates) > 4 and len({each.weekday() for each in dates}) == 1
    if is_monthly and least >= 28:
        return min(YEAR, MONTH * round(least / 30.5))
    return least if is_weekly else 1
