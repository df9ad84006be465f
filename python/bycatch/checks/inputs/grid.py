"""Checks the grid's levels against the hauls', and its areas against its spacing."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.checks.inputs.tables import Inputs, first_rows
from bycatch.findings import Finding, Severity
from bycatch.stats.arrays import Floats
from bycatch.stats.lattice import lattice_areas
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


def grid_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    users, file = grid_users(study, inputs), inputs.file("grid")
    if file and not users:
        message = "No analysis predicts the grid, so it changes no result. It is for `method: model_index`."
        yield Finding("warning", "grid_unused", message, file)
    if not (study.grid and users):
        return
    kept = {name: inputs.rows("grid", [name]).sort_values(["file", "row"]) for name in users}
    for name, rows in kept.items():
        if rows.empty and len(inputs.rows("grid")):
            message = f"The `where` of {name} keeps no cell of the grid. Spell its levels alike in both."
            yield Finding("error", "empty_grid", message, file, analysis=name)
        yield from _level_findings(study, inputs, name, rows)
    yield from _repeated_cells(list(kept.values()))
    cells = grid_cells(inputs)
    north, east, areas = (cells[name].to_numpy(float) for name in ("north", "east", "area"))
    spacing = lattice_areas(Places(north, east, np.ones(len(cells)), study.grid.position.is_degrees))
    if spacing is not None:
        column = study.grid.area if isinstance(study.grid.area, str) else None
        for severity, at, message in _area_problems(study, areas, spacing):
            row = None if at is None else int(cells["row"].iloc[at])
            yield Finding(severity, "grid_area_mismatch", message, cells["file"].iloc[at or 0], row, column)


def grid_users(study: Study, inputs: Inputs) -> list[str]:
    """The analyses that predict the grid, if there is one."""
    return [
        name for name, each in study.haul_analyses.items() if each.needs.uses_grid and inputs.file("grid")
    ]


def grid_cells(inputs: Inputs) -> pd.DataFrame:
    """The first row at each position, among those with an area."""
    rows = inputs.rows("grid").dropna(subset=["north", "east", "area"])
    return rows.sort_values(["file", "row"]).drop_duplicates(["north", "east"])


def _repeated_cells(grids: list[pd.DataFrame]) -> Iterator[Finding]:
    repeats = []
    for rows in grids:
        places = rows.dropna(subset=["north", "east"])
        first = places.groupby(["north", "east"])[["file", "row"]].transform("first").add_prefix("first_")
        repeats.append(places[["file", "row"]].join(first)[places.duplicated(["north", "east"])])
    for row in first_rows(pd.concat(repeats).drop_duplicates()):
        message = (
            f"This cell has the position of row {row['first_row']} of {row['first_file']}, so its area would "
            "count twice. Keep one row for each cell, and not one for each year or season. If a cell is "
            "split, give each part its own centre and area."
        )
        yield Finding(
            "error", "repeated_grid_cell", message, row["file"], row["row"], stands_for=row["stands_for"]
        )


def _level_findings(study: Study, inputs: Inputs, name: str, cells: pd.DataFrame) -> Iterator[Finding]:
    analysis, hauls = study.haul_analyses[name], inputs.rows("hauls", [name])
    for field, factor in inputs.factors.items():
        is_fitted, is_filtered = factor in analysis.cell_factors, factor in analysis.where
        if ("grid", field) not in inputs.headers:
            if is_filtered:
                message = (
                    f"{name} keeps only some hauls by {factor}, but the grid has no such column, so their "
                    "rate is applied to all of its cells. Add the column to filter the grid too. If "
                    f"{factor} is no place, as a season or a gear is not, fill that column with a level "
                    "that `where` keeps."
                )
                file = inputs.file("grid")
                yield Finding("warning", "factor_not_in_grid", message, file, None, factor, analysis=name)
            continue
        if hauls.empty or cells.empty:
            continue
        (file, header), observed = inputs.headers["grid", field], set(hauls[field].dropna())
        for level, rows in cells[~cells[field].isin(observed) & is_fitted].groupby(field):
            message = (
                f"{name} uses no haul with the level '{level}', so it cannot predict the {len(rows):,} "
                "cell(s) that have it. Spell it as the hauls do, join it to another level with `groups`, "
                "or leave it out with `where`."
            )
            place = rows["file"].iloc[0], int(rows["row"].iloc[0]), header
            yield Finding("error", "grid_level_unobserved", message, *place, str(level), name)
        # A fitted factor with one level in the whole grid, such as a season, is held at that level.
        if is_filtered and (not is_fitted or inputs.rows("grid")[field].nunique() > 1):
            for level in sorted(observed - set(cells[field])):
                message = (
                    f"{name} uses hauls with the level '{level}', but no cell of the grid. If the level has "
                    "another name here, its cells are missing from the index: make the two agree."
                )
                yield Finding("warning", "level_in_one_file", message, file, None, header, level, name)


def unit_area(effort_unit: str) -> float | None:
    """The km² in one unit of effort, if its name is that of an area, such as `1000 m2` or `hectare swept`."""
    squares = [(rf"(sq\.?|square) ?({unit})|({unit}) ?(\^?2|²|squared)", size) for _, unit, size in _AREAS]
    for pattern, size in [*squares, *((unit, size) for _, unit, size in _PLAIN_AREAS)]:
        if found := re.search(
            rf"(?<![a-z])(\d[\d,]*(?:\.\d+)?)? ?(?:{pattern})(?![a-z])", effort_unit.lower()
        ):
            return size * float((found[1] or "1").replace(",", ""))
    return None


def _area_problems(
    study: Study, areas: Floats, spacing: Floats
) -> Iterator[tuple[Severity, int | None, str]]:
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
