"""Converts times that are stored in UTC to local time. No result depends on the machine's own zone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding, Severity, suggest
from bycatch.inputs.formats.cells import FileCells
from bycatch.inputs.formats.headers import SAMPLE_ROWS, header_key, matching_columns
from bycatch.inputs.types import Column, unusable
from bycatch.sql import literal, scalar

# A date and time in ISO form, with its offset from UTC.
_ZONED = r"\s*(\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)\s*"
_UTC = re.compile(r"(Etc/)?(UTC|GMT)|Z|[+-]00(:?00)?")
# DuckDB knows more names of three letters, in which BST is Bangladesh and AST is Alaska.
_ZONES = """
    select name from pg_timezone_names()
    where (length(name) != 3 or name in ('UTC', 'GMT', 'CET', 'EET', 'WET', 'MET', 'EST', 'MST', 'HST'))
        and name not like 'SystemV/%'
    order by name
"""
# One zone's midnight falls at no more times of day in UTC, with summer time and a change of law.
_MOST_MIDNIGHTS = 4
_REMEDY = (
    "Set `time_zone` beside this table's `file` to the zone of its dates, such as Europe/Oslo, or to UTC. "
    "For a file from R, that is what Sys.timezone() gives where it was made."
)


def _known_zones(session: DuckDBPyConnection) -> list[str]:
    return [name for (name,) in session.execute(_ZONES).fetchall()]


def require_zone(session: DuckDBPyConnection, zone: str | None, file: str) -> None:
    if zone and header_key(zone) not in map(header_key, known := _known_zones(session)):
        message = (
            f"'{zone}' is no known time zone. {suggest(zone, known)} Set `time_zone` to a name such as "
            "Europe/Oslo, or to UTC."
        )
        raise unusable("invalid_study", file, message)


def _in_zone(utc: str, zone: str) -> str:
    return utc if _UTC.fullmatch(zone) else f"timezone({literal(zone)}, timezone('UTC', {utc}))"


def _text_in_zone(cell: str, zone: str) -> str:
    joined = rf"regexp_replace({cell}, '^{_ZONED}$', '\1\2')"
    moment = f"try_cast(regexp_replace({joined}, 'UTC|GMT', 'Z') as timestamptz)"
    shown = f"coalesce(timezone({literal(zone)}, {moment})::varchar, {cell})"
    return f"(case when regexp_full_match({cell}, '{_ZONED}') then {shown} else {cell} end)"


@dataclass
class LocalTimes:
    # The SQL that gives a column's cells on their local clock, by index.
    cells: dict[int, str]
    findings: list[Finding] = field(default_factory=list)
    # Whether `time_zone` would have anything to act on.
    has_moments: bool = False


def local_clocks(
    session: DuckDBPyConnection, cells: FileCells, columns: Sequence[Column], stated: str | None
) -> LocalTimes:
    known = _known_zones(session) if any(cells.zones.values()) else []
    zones = {index: stated or zone for index, zone in cells.zones.items() if stated or zone in known}
    clocks = LocalTimes({index: _in_zone(f"c{index}", zone) for index, zone in zones.items()})
    for column in (column for column in columns if column.kind in ("date", "measure")):
        index = matching_columns(cells.header.names, column.header)[0]
        times = _Times(session, cells, column, index)
        clocks.has_moments |= index in cells.zones
        if index in zones:
            if not stated and _UTC.fullmatch(zones[index]):
                clocks.findings += times.said_to_be_utc(times.stored)
        elif index in cells.zones:
            zone, findings = times.likely_zone()
            clocks.findings += findings
            if zone:
                clocks.cells[index] = _in_zone(f"c{index}", zone)
        elif cells.types[index] == "VARCHAR":
            offsets = {found[2] for found in times.first_zoned_texts() if found}
            clocks.has_moments |= bool(offsets)
            if stated:
                clocks.cells[index] = _text_in_zone(f"c{index}", stated)
            elif offsets and all(map(_UTC.fullmatch, offsets)):
                clocks.findings += times.said_to_be_utc(times.written_in_utc())
    return clocks


def unused_zone_findings(
    stated: str | None, files: Sequence[FileCells], clocks: Sequence[LocalTimes]
) -> list[Finding]:
    """Warns of a `time_zone` that changed nothing. A database's view may have used it, and is excused."""
    if not stated or any(each.has_moments for each in clocks) or any(cells.digest for cells in files):
        return []
    message = (
        "`time_zone` changes only times that are stored as moments, or written with their zone as in "
        "2009-03-14T18:05Z. This table's first rows have none, and were read as they are written."
    )
    return [] if _UTC.fullmatch(stated) else [Finding("warning", "time_zone", message, files[0].file)]


@dataclass(frozen=True)
class _Times:
    """A column of times, as the study uses it. Its queries give `position`, from 0, and `utc`."""

    session: DuckDBPyConnection
    cells: FileCells
    column: Column
    index: int

    @property
    def stored(self) -> str:
        rows = f"select row_number() over () - 1 as position, c{self.index} as utc from {self._scan}"
        return f"(from ({rows}) where isfinite(utc))"

    def first_zoned_texts(self) -> list[re.Match[str] | None]:
        texts = ["".join(row[self.index : self.index + 1]) for row in self.cells.sample]
        if not texts and not self.cells.separator:
            query = f"select coalesce(c{self.index}, '') from {self._scan} limit {SAMPLE_ROWS}"
            texts = [text for (text,) in self.session.execute(query).fetchall()]
        return [*map(re.compile(_ZONED, re.ASCII).fullmatch, texts)]

    def written_in_utc(self) -> str:
        matches = self.first_zoned_texts()
        texts = literal(",".join(found[1] if found else "" for found in matches))
        rows = (
            "select generate_subscripts(texts, 1) - 1 as position, try_cast(unnest(texts) as timestamp) utc"
        )
        return f"(from ({rows} from (select string_split({texts}, ',') as texts)) where utc is not null)"

    @property
    def _scan(self) -> str:
        return self.cells.tolerant_scan().sql

    @property
    def _period(self) -> str:
        return "month" if self.column.month_matters else "year"

    def likely_zone(self) -> tuple[str | None, list[Finding]]:
        """Dates are often kept as local midnights, which show their zone. Other times are read in UTC."""
        opening = "These times are stored with no zone"
        if self.column.kind == "measure":
            message = f"{opening}, so their time of day was read in UTC. {_REMEDY}"
            return None, [self._finding("warning", message)]
        zones = self._midnight_zones(self.stored)
        if len(zones) != 1:
            return None, self._near_a_boundary(opening)
        [zone] = zones
        local = _in_zone("utc", zone)
        count, _, position, utc = self._differing(self.stored, "utc", local)
        if not count:
            return zone, []
        day = scalar(self.session, f"select {local}::date from (select timestamp '{utc}' as utc)")
        message = (
            f"{opening}. All are midnights east of Greenwich, so they were read as those dates: {utc} UTC is "
            f"{day}. In UTC, {count:,} row(s) would be in the {self._period} before. {_REMEDY}"
        )
        return zone, [self._finding("warning", message, position, utc)]

    def said_to_be_utc(self, times: str) -> list[Finding]:
        """Warns where an export turned local midnights, as of 1 January, into 23:00 UTC the day before."""
        for zone in self._midnight_zones(times) if self.column.kind == "date" else ():
            count, _, position, utc = self._differing(times, "utc", _in_zone("utc", zone))
            if count:
                message = (
                    f"These times are in UTC, and were read so. But they are midnights further east, "
                    f"where {utc} UTC is in the next {self._period}. {_REMEDY}"
                )
                return [self._finding("warning", message, position, utc)]
        return []

    def _near_a_boundary(self, opening: str) -> list[Finding]:
        furthest = "utc - interval 12 hours", "utc + interval 14 hours"
        count, rows, position, utc = self._differing(self.stored, *furthest)
        if not count:
            return []
        doubt = f"The {self._period} of {count:,} of the {rows:,} rows, such as {utc} UTC, depends on it"
        if 2 * count > rows:
            message = f"{opening}. {doubt}. {_REMEDY}"
            return [self._finding("error", message, position, utc, "ambiguous_format")]
        return [
            self._finding("warning", f"{opening}, and were read in UTC. {doubt}. {_REMEDY}", position, utc)
        ]

    def _midnight_zones(self, times: str) -> list[str]:
        """Zones in which every time is a midnight: one, or one for each side of the date line."""
        query = f"select distinct utc::time from {times} limit {_MOST_MIDNIGHTS + 1}"
        if not 0 < len(self.session.execute(query).fetchall()) <= _MOST_MIDNIGHTS:
            return []
        distinct = scalar(self.session, f"select list(distinct utc) from {times}")
        candidates = self.session.execute(
            f"select name, timezone(name, timezone('UTC', ?)) as shown from ({_ZONES}) "
            "where shown::time = time '00:00' order by name",
            [distinct[0]],
        ).fetchall()
        found: dict[datetime, str] = {}
        for zone, day in candidates:
            is_midnight = f"{_in_zone('utc', zone)}::time = time '00:00'"
            query = f"select bool_and({is_midnight}) from (select unnest(?) as utc)"
            if day not in found and self.session.execute(query, [distinct]).fetchall()[0][0]:
                found[day] = zone
        return list(found.values())

    def _differing(self, times: str, one: str, other: str) -> tuple[int, int, int, datetime]:
        """How many of how many rows are in another year or month on the other clock, and the first."""
        differs = f"filter (date_trunc('{self._period}', {one}) != date_trunc('{self._period}', {other}))"
        first = f"min(position) {differs}, arg_min(utc, position) {differs}"
        query = f"select count(*) {differs}, count(*), {first} from {times}"
        return self.session.execute(query).fetchall()[0]

    def _finding(
        self,
        severity: Severity,
        message: str,
        position: int | None = None,
        utc: datetime | None = None,
        check: str = "time_zone",
    ) -> Finding:
        row = None if position is None else self.cells.first_row + position
        header = self.cells.header.names[self.index]
        return Finding(severity, check, message, self.cells.file, row, header, str(utc) if utc else None)
