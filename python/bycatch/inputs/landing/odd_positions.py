"""Fills `raw.odd_positions`: the rows and tables whose positions lie apart. `check_positions` words them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from bycatch.sql import literal
from bycatch.stats.strays import Places, distances, mismatch, strays
from bycatch.study.schema import Study

# Rows are judged in squares of this side, in degrees or km, which is well under the least gap.
SIDE = {True: 0.25, False: 25}
# As the macro `is_a_position` has it.
POSSIBLE = {
    True: "north between -90 and 90 and east between -180 and 360",
    False: "abs(north) <= 70000 and abs(east) <= 70000",
}
# A handful of places says little about where a fishery is.
FEWEST_PLACES = 3
# 0/0 inside a fishery is doubted if it has so many times the rows of any square near it.
PILE = 5


def find_odd_positions(session: DuckDBPyConnection, study: Study) -> None:
    """A whole table has no `row`, and names the table that it disagrees with as `other`."""
    is_degrees = next(iter(study.positions.values())).is_degrees
    side = SIDE[is_degrees]
    rows = " union all ".join(
        f'select {literal(name)} as input, file, "row", north, east, floor(north / {side}) as line, '
        f"floor(east / {side}) as place, north = 0 and east = 0 as is_zero "
        f"from raw.{name} where {POSSIBLE[is_degrees]}"
        for name in study.positions
    )
    squares = session.sql(
        "select input, line, place, is_zero, (min(north) + max(north)) / 2 as north, "
        f"(min(east) + max(east)) / 2 as east, count(*)::double as rows "
        f"from ({rows}) group by all order by all"
    ).df()
    if squares.empty:
        return
    squares["weight"] = squares.rows / squares.groupby("input").rows.transform("sum")
    tables = list(_tables_apart(squares[~squares.is_zero], is_degrees))
    for name, problem, other in tables:
        session.execute("insert into raw.odd_positions values (?, null, null, ?, ?)", [name, problem, other])
    odd = squares.assign(problem=_problems(squares, is_degrees, tables_agree=not tables)).query(
        "problem != ''"
    )
    if len(odd):
        session.register("odd_squares", odd)
        session.execute(
            f'insert into raw.odd_positions select input, file, "row", problem, null from ({rows}) '
            "join odd_squares using (input, line, place, is_zero)"
        )
        session.unregister("odd_squares")


def _places(squares: pd.DataFrame, is_degrees: bool) -> Places:
    north, east, weight = (squares[name].to_numpy() for name in ("north", "east", "weight"))
    return Places(north, east, weight, is_degrees)


def _tables_apart(squares: pd.DataFrame, is_degrees: bool) -> Iterator[tuple[str, str, str]]:
    tables = {str(name): _places(each, is_degrees) for name, each in squares.groupby("input")}
    for name in ("fleet", "grid"):
        if {name, "hauls"} <= tables.keys() and (problem := mismatch(tables[name], tables["hauls"])):
            yield name, problem, "hauls"


def _problems(squares: pd.DataFrame, is_degrees: bool, *, tables_agree: bool) -> pd.Series:
    problems = pd.Series("", index=squares.index)
    zeros, rest = squares[squares.is_zero], squares[~squares.is_zero]
    if rest.empty:
        return problems.mask(squares.is_zero, "zero")
    places = _places(rest, is_degrees)
    if tables_agree and len(rest) >= FEWEST_PLACES:
        problems[rest.index] = strays(places, rest.rows.to_numpy(), pd.factorize(rest.input)[0])
    if len(zeros):
        origin = _places(zeros, is_degrees).points()[:1]
        near = rest[
            np.isfinite(distances(places.points(), origin, places.gap)) & (problems[rest.index] == "")
        ]
        if near.empty:
            problems[zeros.index] = "zero"
        elif is_degrees:
            busiest = zeros.input.map(near.groupby("input").rows.max()).fillna(1)
            problems[zeros.index[zeros.rows > PILE * busiest]] = "zero_pile"
    return problems
