"""Warns where a table's headers or numbers suggest that its positions are in another form than was read."""

import re
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs.landing.mapping import RawTable
from bycatch.study.positions import Position

_LOOKS_LIKE = {
    "north": re.compile(r"(?<![a-z])lat|lat(itude)?$", re.IGNORECASE),
    "east": re.compile(r"(?<![a-z])(lon|lng)|lon(g|gitude)?$", re.IGNORECASE),
}
# With so many values, decimal degrees would all end below .60 less than once in a million tables.
FEWEST_FRACTIONS = 30
FEWEST_SQUARES = 10
SAMPLED_ROWS = 100_000


def position_findings(session: DuckDBPyConnection, position: Position, landed: RawTable) -> Iterator[Finding]:
    mapping = landed.mapping
    column = ", ".join(sorted(cell.header for cell in mapping.cells if cell.field == "position"))
    warnings = [*_headers(position), *_fractions(session, position, landed), *_signs(session, landed)]
    for check, message in warnings:
        yield Finding("warning", check, message, landed.files[0].file, column=column)


def _headers(position: Position) -> Iterator[tuple[str, str]]:
    named = {axis: angle.degrees for axis, angle in position.angles.items()}
    named = named or {"north": position.y or "", "east": position.x or ""}
    seems = {axis: [key for key, form in _LOOKS_LIKE.items() if form.search(named[axis])] for axis in named}
    if position.x and all(seems.values()):
        yield (
            "position_unit",
            "`x` and `y` are distances on a projection, but these columns are named as degrees. If they are "
            "degrees, name them as `latitude` and `longitude`.",
        )
    elif seems == {"north": ["east"], "east": ["north"]}:
        yield (
            "swapped_position",
            "By their names, `latitude` is the column of longitudes and `longitude` that of latitudes. "
            "Exchange them in study.yml.",
        )


def _fractions(
    session: DuckDBPyConnection, position: Position, landed: RawTable
) -> Iterator[tuple[str, str]]:
    if position.packed or position.corner or not position.angles:
        return
    fields = landed.mapping.fields
    [(fractions, most, degrees, places)] = session.execute(f"""
        with places as (
            select distinct north, east from (
                select {fields["north"]} as north, {fields["east"]} as east
                from {landed.table} limit {SAMPLED_ROWS}
            )
            where abs(north) <= 90 and abs(east) <= 360
        )
        select
            count(distinct round(abs(value) % 1, 6)), quantile_disc(round(abs(value) % 1, 6), 0.99),
            count(distinct floor(value)), count(*) / 2
        from (select unnest([north, east]) as value from places)
    """).fetchall()
    if fractions >= FEWEST_FRACTIONS and most < 0.6 and degrees >= 4:
        yield (
            "position_form",
            "These were read as decimal degrees, but their decimals stay below .60, as minutes do. If 45.30 "
            "means 45°30', add `packed: DD.MM` to the position.",
        )
    elif places >= FEWEST_SQUARES and most == 0:
        yield (
            "position_form",
            "These are whole degrees, and were used as they stand. If they are the corners of squares, add "
            "`square: SIDE` and `corner` to the position. If they are rounded or are centres, add "
            "`square: SIDE` and `corner: centre`, with a side of 1 for rounding.",
        )


def _signs(session: DuckDBPyConnection, landed: RawTable) -> Iterator[tuple[str, str]]:
    for axis, side in (("north", "south"), ("east", "west")):
        if number := landed.mapping.fields.get(f"{axis}_signed_zero"):
            [(has_negative, zeros, has_negative_zero)] = session.execute(
                "select bool_or(n < 0), count(*) filter (n = 0), bool_or(n = 0 and signbit(n)) "
                f"from (select {number} as n from {landed.table})"
            ).fetchall()
            if has_negative and zeros and not has_negative_zero:
                yield (
                    "lost_sign",
                    f"{zeros:,} row(s) have 0 whole degrees, which has no sign, in a table where others are "
                    f"negative. They were taken as positive. If some are {side} of zero, add a column of "
                    "letters and name it as `hemisphere`.",
                )
