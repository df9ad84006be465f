"""Drafts the keys that say which file has a table, and when and where its rows were fished."""

import re
from dataclasses import replace

from bycatch.cli.draft import columns
from bycatch.cli.draft.choices import Line, chosen, only_or_open, open_choice
from bycatch.cli.draft.profiles import ColumnProfile, TableProfile
from bycatch.cli.draft.roles import TableRoles
from bycatch.sql import scalar
from bycatch.study.load import FILL_IN

_AXES = {"latitude": ({"lat", "latitude"}, 90), "longitude": ({"lon", "long", "longitude", "lng"}, 360)}
# Any other word, such as `min` or `corner`, may mean that the column is not the whole position.
_PLAIN = {"dd", "decimal", "dec", "start", "begin", "set", "shoot", "mid"}

_SHARE_IN_ONE_YEAR = 0.99
_PURPOSES = {
    "hauls": "Which lists every observed haul?",
    "catch": "Which has the catch of these hauls? Several need the same columns, or a study each.",
    "fleet": "Which has the whole fleet's effort? If none has, delete `fleet`.",
    "multiplier": "If it is not to multiply the fleet's effort, delete `multiplier`.",
    "sizes": "Which has a row for each measured animal? If none has, delete `sizes`.",
}


def source_lines(roles: TableRoles, role: str) -> list[Line]:
    table = roles.placed[role]
    files = list(dict.fromkeys(place.file for place in table.places))
    first = table.places[0]
    lines = [Line("file", files if len(files) > 1 else first.file)]
    if members := list(dict.fromkeys(place.member for place in table.places if place.member)):
        if len(files) > 1 and len(members) > 1:
            # Each name must match in every archive.
            members = list(dict.fromkeys(re.sub(r"\d+", "*", member) for member in members))
        lines.append(Line("member", members if len(members) > 1 else members[0]))
    if first.sheet:
        lines.append(Line("sheet", first.sheet))
    if likely := roles.in_doubt.get("hauls" if table is roles.hauls else role):
        names = "; ".join(each.label for each in likely)
        lines[0] = Line("file", FILL_IN, f"Likely: {names}. {_PURPOSES[role]} The keys below suit the first.")
    elif table.doubt:
        names = "; ".join(map(str, table.places))
        lines[0] = Line("file", FILL_IN, f"Likely: {names}. {table.doubt}.")
    return lines


def when(table: TableProfile, prefers_dates: bool = False) -> Line:
    years, dates = columns.years(table), columns.dates(table)
    if years and not (prefers_dates and dates):
        return only_or_open("year", years, "Which year counts?")
    if not dates:
        return open_choice("year", [], "Name the column of the year, or change this key to `date`.")
    in_one_year = " and ".join(f"{columns.year_of(dates[0])} = {columns.year_of(each)}" for each in dates)
    share = scalar(table.session, f"select avg(({in_one_year})::int) from {table.relation}")
    if (share or 0) < _SHARE_IN_ONE_YEAR:
        return open_choice("date", dates, "Which is the day of fishing?")
    return chosen("date", [max(dates, key=lambda date: date.filled)])


def has_fishing_years(table: TableProfile) -> bool:
    headers = [column.header.removeprefix("X") for column in columns.headed_by_years(table)]
    return any(map(columns.is_fishing_year, columns.years(table))) or not all(map(str.isdigit, headers))


def dating(roles: TableRoles) -> tuple[dict[str, Line], list[Line]]:
    """The lines that date the hauls and the fleet, and `year_starts` if one alone has fishing years."""
    tables = {role: table for role in ("hauls", "fleet") if (table := roles.placed.get(role))}
    labelled = {role: has_fishing_years(table) for role, table in tables.items()}
    others = [role for role, table in tables.items() if not labelled[role] and columns.is_dated(table)]
    if not (any(labelled.values()) and others):
        return {role: when(table) for role, table in tables.items()}, []
    lines = {role: when(table, prefers_dates=role in others) for role, table in tables.items()}
    [other] = others
    if lines[other].key == "date":
        question = "The month, from 1 to 12, in which a fishing year such as 2019/20 begins."
        return lines, [Line("year_starts", FILL_IN, question, depth=0)]
    question = "The other table has fishing years. Name this only if 2019 in it means 2019/20."
    return lines | {other: open_choice("year", columns.years(tables[other]), question)}, []


def indented(lines: list[Line]) -> list[Line]:
    return [replace(line, depth=line.depth + 1) for line in lines]


def position_lines(table: TableProfile) -> list[Line]:
    """Drafts `position`, commented out unless one pair of columns is plainly in decimal degrees."""
    likely = {key: [each for each in table.columns if each.has(words)] for key, (words, _) in _AXES.items()}
    if not all(likely.values()):
        return []
    is_plain = all(len(found) == 1 and _is_plain(found[0], *_AXES[key]) for key, found in likely.items())
    comment = "For maps. South and west are negative." if is_plain else "For maps. See docs/positions.md."
    return [
        Line("position", None, comment, is_hint=not is_plain),
        *(Line(key, found[0].header, depth=2, is_hint=not is_plain) for key, found in likely.items()),
    ]


def _is_plain(column: ColumnProfile, words: set[str], most: float) -> bool:
    within = sum(rows for number, rows in column.numbers.items() if abs(number) <= most)
    return column.has_only(words, _PLAIN) and within > 0.95 * sum(column.numbers.values())
