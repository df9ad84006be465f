"""Finds the rows and the tables whose positions lie apart from the rest.

No finding gives a position, because findings reach the report and the exports.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.checks.inputs.grid import grid_cells, grid_users
from bycatch.checks.inputs.tables import SQUARE, Inputs, first_rows
from bycatch.findings import Finding
from bycatch.stats.lattice import misplacement
from bycatch.stats.strays import Places, distances, mismatch, strays
from bycatch.study.schema import Study

# Rows are judged in squares of this side, in degrees or km, which is well under the least gap.
SIDE = {True: 0.25, False: 25}
# A handful of places says little about where a fishery is.
FEWEST_PLACES = 3
# 0/0 inside a fishery is doubted if it has so many times the rows of any square near it.
PILE = 5

# Any other problem is a `lost_sign`.
_CHECKS = {
    "swapped": "swapped_position",
    "apart": "positions_apart",
    "far": "far_position",
    "zero": "zero_position",
    "zero_pile": "zero_position",
}
_OF_ROWS = {
    "zero": "The position is 0/0, far from all others, and so probably stands for a blank. Fill it in, or "
    "leave it blank. Do not list 0 under `missing`, which would blank every zero in the file. If it is true, "
    "write 0.001 for one of the two.",
    "zero_pile": "Far more rows are at 0/0 than anywhere near it. If it stands for a blank here, leave it "
    "blank.",
    "far": "This position is far from nearly all others. Check it, and correct it if it is mistyped.",
    "swapped": "This position is far from the rest, and would be among them with its {north} and {east} "
    "exchanged. Check it, and exchange them if so.",
    "sign": "This position is far from the rest, and would be among them with the other sign of {signed}. "
    "Check it, and change the sign or hemisphere if so.",
}
_OF_TABLES = {
    "apart": "Check that both are of one fishery, and that both are in the same form, unit and projection.",
    "swapped": "They would meet with {north} and {east} exchanged. Find the table in which they are swapped, "
    "and exchange its two columns in study.yml.",
    "sign": "They would meet with the other sign of {signed}. Find the table that has lost its signs, "
    "and {remedy}.",
}
_OF_GRID = {
    "apart": "Check that both tables are in the same form, unit and projection.",
    "swapped": "They would meet with the two coordinates exchanged. If so, exchange the columns in "
    "study.yml.",
    "sign": "They would meet with the other sign of a coordinate. If so, correct the table that lost it.",
}
_SIGN_KEYS = {
    "north_sign": "`latitude: {degrees: COLUMN, positive: south}`",
    "east_sign": "`longitude: {degrees: COLUMN, positive: west}`",
}


def position_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    is_degrees = next(iter(study.positions.values())).is_degrees
    squares = inputs.squares(SIDE[is_degrees])
    if squares.empty:
        return
    squares["weight"] = squares["row_count"] / squares.groupby("input")["row_count"].transform("sum")
    apart = tables_apart(squares, is_degrees)
    for name, problem in apart.items():
        yield _of_table(study, inputs, name, problem, is_degrees)
    if "grid" not in apart and ("hauls", "position") in inputs.headers and grid_users(study, inputs):
        yield from _hauls_outside_grid(study, inputs, is_degrees)
    problems = square_problems(squares, is_degrees, tables_agree=not apart)
    if (problems == "").all():
        return
    rows = inputs.rows_in_squares(SIDE[is_degrees], squares[SQUARE].assign(problem=problems)[problems != ""])
    for _, alike in rows.groupby(["input", "problem", "is_needed"]):
        yield from (_of_row(inputs, row, is_degrees) for row in first_rows(alike))


def tables_apart(squares: pd.DataFrame, is_degrees: bool) -> dict[str, str]:
    """The problem of each table that lies apart from the hauls."""
    tables = {
        str(name): _places(each, is_degrees) for name, each in squares[~squares.is_zero].groupby("input")
    }
    others = tables.keys() - {"hauls"} if "hauls" in tables else ()
    return {name: problem for name in sorted(others) if (problem := mismatch(tables[name], tables["hauls"]))}


def square_problems(squares: pd.DataFrame, is_degrees: bool, *, tables_agree: bool) -> pd.Series:
    """What is wrong with each square's rows, or ''."""
    problems = pd.Series("", index=squares.index)
    zeros, rest = squares[squares.is_zero], squares[~squares.is_zero]
    if rest.empty:
        return problems.mask(squares.is_zero, "zero")
    places = _places(rest, is_degrees)
    if tables_agree and len(rest) >= FEWEST_PLACES:
        problems[rest.index] = strays(places, rest.row_count.to_numpy(), pd.factorize(rest.input)[0])
    if len(zeros):
        origin = _places(zeros, is_degrees).points()[:1]
        near = rest[
            np.isfinite(distances(places.points(), origin, places.gap)) & (problems[rest.index] == "")
        ]
        if near.empty:
            problems[zeros.index] = "zero"
        elif is_degrees:
            busiest = zeros.input.map(near.groupby("input").row_count.max()).fillna(1)
            problems[zeros.index[zeros.row_count > PILE * busiest]] = "zero_pile"
    return problems


def _places(rows: pd.DataFrame, is_degrees: bool) -> Places:
    north, east, weight = (rows[name].to_numpy(float) for name in ("north", "east", "weight"))
    return Places(north, east, weight, is_degrees)


def _worded(messages: dict[str, str], problem: str, is_degrees: bool, both: str) -> str:
    """`both` is the message's word for the two coordinates."""
    north, east = ("latitude", "longitude") if is_degrees else ("y", "x")
    keys = _SIGN_KEYS.get(problem) or " and ".join(_SIGN_KEYS.values())
    remedy = f"give it {keys}. If it has rows on both sides of zero, it needs a `hemisphere` column instead"
    return messages.get(problem, messages["sign"]).format(
        north=north,
        east=east,
        signed={"north_sign": north, "east_sign": east}.get(problem, both),
        remedy=remedy if is_degrees else "correct them",
    )


def _of_row(inputs: Inputs, row: dict, is_degrees: bool) -> Finding:
    # A position that is only unlikely may be true, and then nothing could let the build go on.
    is_error = row["is_needed"] and row["problem"] == "zero"
    return Finding(
        "error" if is_error else "warning",
        _CHECKS.get(row["problem"], "lost_sign"),
        _worded(_OF_ROWS, row["problem"], is_degrees, "both")
        + ("" if is_error else " It is used as it stands."),
        *(row["file"], row["row"], inputs.headers[row["input"], "position"].name),
        stands_for=row["stands_for"],
    )


def _of_table(study: Study, inputs: Inputs, name: str, problem: str, is_degrees: bool) -> Finding:
    is_needed = any(
        each.needs.uses_positions and (each.kind == "bycatch" if name == "fleet" else each.needs.uses_grid)
        for each in study.haul_analyses.values()
    )
    message = f"The positions in this table lie apart from those in {inputs.file('hauls')}. "
    message += _worded(_OF_TABLES, problem, is_degrees, "both coordinates")
    file, header = inputs.headers[name, "position"]
    check = _CHECKS.get(problem, "lost_sign")
    return Finding("error" if is_needed else "warning", check, message, file, None, header)


def _hauls_outside_grid(study: Study, inputs: Inputs, is_degrees: bool) -> Iterator[Finding]:
    """A grid's cells say where it ends, so this test is finer than that of two tables."""
    users, cells = grid_users(study, inputs), grid_cells(inputs).assign(weight=1)
    hauls = inputs.rows("hauls", users).groupby(["north", "east"]).size().reset_index(name="weight")
    if not (found := misplacement(_places(cells, is_degrees), _places(hauls, is_degrees))):
        return
    remedy = _OF_GRID.get(found.slip, _OF_GRID["sign"])
    message = f"Only {found.share_inside:.0%} of the hauls are inside the grid. {remedy}"
    check, file = _CHECKS.get(found.slip, "lost_sign"), cells["file"].iloc[0]
    spatial = [name for name in users if study.analyses[name].needs.uses_positions]
    for name in spatial:
        yield Finding("warning", check, message, file, analysis=name, years=inputs.years_of(name))
    if not spatial:
        yield Finding("warning", check, message, file)
