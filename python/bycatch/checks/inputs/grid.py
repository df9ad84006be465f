"""Checks the grid's areas against its spacing, and its place against the hauls'."""

import re
from collections.abc import Iterator

import numpy as np
from duckdb import DuckDBPyConnection

from bycatch.checks.inputs.used_rows import used_rows, years_of
from bycatch.findings import Finding, Severity
from bycatch.stats.arrays import Floats
from bycatch.stats.lattice import lattice_areas, misplacement
from bycatch.stats.strays import Places
from bycatch.study.schema import Study

# Each unit of area, how it is written without its "square", and its size in km².
_AREAS = [
    ("square nautical miles", r"nmi?|nautical miles?", 1.852**2),
    ("km²", r"km|kilomet(re|er)s?", 1),
    ("m²", r"m|met(re|er)s?", 1e-6),
    ("square miles", r"mi|miles?", 1.609344**2),
]
_PLAIN_AREAS = [("hectares", r"ha|hectares?", 0.01), ("acres", r"acres?", 0.00404686)]
# With such an effort, a cell's area is the effort that would sweep it, which its spacing does not tell.
_NO_AREA = re.compile(r"\b(hour|hr|h|min|minute|day|night|tow|haul|set|hook|trap|pot|net|km|station)s?\b")
# Areas that are off by less than this factor may only leave out land.
TOLERANCE = 1.5
MOST_SHRINKAGE = 1.1
LEAST_EXCESS = 3
_SLIPS = {
    "swapped": (
        "swapped_position",
        "They would meet with the two coordinates exchanged. If so, exchange the columns in study.yml.",
    ),
    "apart": ("positions_apart", "Check that both tables are in the same form, unit and projection."),
}
_SIGN = (
    "lost_sign",
    "They would meet with the other sign of a coordinate. If so, correct the table that lost it.",
)


def grid_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    users = [name for name, each in study.haul_analyses.items() if each.needs.uses_grid]
    if not study.grid or not users:
        return
    cells = session.execute("""
        select distinct on (north, east) north, east, area, file, "row" from staging.stg_grid
        where north is not null and area is not null order by file, "row"
    """).fetchnumpy()
    is_degrees = study.grid.position.is_degrees
    places = Places(cells["north"], cells["east"], np.ones(len(cells["north"])), is_degrees)
    spacing = lattice_areas(places)
    if spacing is not None:
        column = study.grid.area if isinstance(study.grid.area, str) else None
        for severity, place, message in _area_doubts(study, cells["area"], spacing):
            row = None if place is None else int(cells["row"][place])
            yield Finding(severity, "grid_area_mismatch", message, cells["file"][place or 0], row, column)
    is_reported = session.execute(
        "from raw.odd_positions where input = 'grid' and other is not null"
    ).fetchall()
    if study.hauls.position and len(places.north) and not is_reported:
        yield from _misplaced(session, study, users, places, cells["file"][0])


def unit_area(effort_unit: str) -> float | None:
    """The km² in one unit of effort, if its name is that of an area, such as `1000 m2` or `hectare swept`."""
    squares = [(rf"(sq\.?|square) ?({unit})|({unit}) ?(\^?2|²|squared)", size) for _, unit, size in _AREAS]
    for pattern, size in [*squares, *((unit, size) for _, unit, size in _PLAIN_AREAS)]:
        if found := re.search(
            rf"(?<![a-z])(\d[\d,]*(?:\.\d+)?)? ?(?:{pattern})(?![a-z])", effort_unit.lower()
        ):
            return size * float((found[1] or "1").replace(",", ""))
    return None


def _area_doubts(study: Study, areas: Floats, spacing: Floats) -> Iterator[tuple[Severity, int | None, str]]:
    ratios = areas / spacing
    # Cells on a coast are smaller than their spacing.
    usual = float(np.nanquantile(ratios, 0.75))
    unit = unit_area(study.effort_unit)
    if not 1 / TOLERANCE < usual * (unit or 1) < TOLERANCE:
        whole = float(np.nanmedian(spacing))
        seems = [name for name, _, size in _AREAS + _PLAIN_AREAS if abs(np.log(usual * size)) < 0.1]
        message = (
            f"By their spacing the cells are about {whole:.4g} km², but a whole cell's area is given as "
            f"about {usual * whole:.4g}{f', as in {seems[0]}' if seems else ''}. The index's level is in "
            "proportion to it, and its trend is not affected. "
        )
        if unit:
            message += f"In the unit of effort, {study.effort_unit}, that area is {whole / unit:.4g}. "
        message += "Give areas in the unit of effort, and check the unit of the positions."
        if not unit:
            message += " If the areas are right, name their unit in `effort_unit`, such as hectare."
        yield "note" if not unit and _NO_AREA.search(study.effort_unit.lower()) else "warning", None, message
    least, most = np.nanquantile(spacing, [0.05, 0.95])
    is_constant = np.ptp(np.quantile(areas, [0.25, 1])) <= 0.01 * areas.max()
    if study.grid and study.grid.position.is_degrees and is_constant and most > MOST_SHRINKAGE * least:
        message = (
            f"The cells have one area, but by their spacing they run from {least:.4g} to {most:.4g} km², as "
            "cells of equal degrees shrink towards a pole. The index gives the smaller too much weight. "
            "Name a column as `area` that has each cell's own, which is in proportion to the cosine of its "
            "latitude."
        )
        yield "warning", None, message
    large = np.flatnonzero((ratios > LEAST_EXCESS * usual) & (areas > LEAST_EXCESS * np.median(areas)))
    if len(large):
        message = (
            f"{len(large):,} cell(s), such as this one, have far more area than the others of their "
            "spacing, and so more weight in the index. Correct any that is a code, or in another unit."
        )
        yield "warning", int(large[0]), message


def _misplaced(
    session: DuckDBPyConnection, study: Study, users: list[str], grid: Places, file: str
) -> Iterator[Finding]:
    hauls = session.execute(f"""
        select north, east, count(*)::double as weight from staging.stg_hauls
        semi join {used_rows(session, study, "hauls", users)} using (file, "row")
        where north is not null group by all order by all
    """).fetchnumpy()
    found = misplacement(grid, Places(hauls["north"], hauls["east"], hauls["weight"], grid.is_degrees))
    if not found:
        return
    check, remedy = _SLIPS.get(found.slip, _SIGN)
    message = f"Only {found.share_inside:.0%} of the hauls are inside the grid. {remedy}"
    spatial = [name for name in users if study.analyses[name].needs.uses_positions]
    for name in spatial:
        yield Finding("warning", check, message, file, analysis=name, years=years_of(session, name))
    if not spatial:
        yield Finding("warning", check, message, file)
