"""Hands a study's distinct positions to the choice of its map's cells."""

from collections.abc import Callable, Mapping
from functools import reduce

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.study.schema import Study
from bycatch.warehouse.results import rows_query

COLUMNS = "is_degrees boolean, cell_size double, north_origin double, east_origin double"
ENOUGH_PLACES = 50_000


def map_frame(
    session: DuckDBPyConnection, study: Study | None, staged: Mapping[str, Callable[[], DuckDBPyRelation]]
) -> DuckDBPyRelation:
    """One row, or none in a study without positions."""
    if not (study and study.positions):
        return session.sql(rows_query(COLUMNS, []))
    from bycatch.stats.map_frame import choose_map_frame

    inputs = (staged[name]().select(f"'{name}' as input, north, east") for name in study.positions)
    rows = reduce(DuckDBPyRelation.union, inputs).filter("north is not null")
    # Of many places, some tens of thousands will do. They are chosen by where they are, not by their order.
    [(one_in,)] = rows.aggregate(
        f"approx_count_distinct(hash(north, east)) // {ENOUGH_PLACES} + 1"
    ).fetchall()
    places = rows.filter(f"hash(north, east) % {one_in} = 0").aggregate(
        f"input, north, east, count(*) * {one_in} as row_count"
    )
    squares = {
        name: (each.square, each.square) if each.square else (0.5, 1.0)
        for name, each in study.positions.items()
        if each.square or each.ices_rectangle
    }
    is_degrees = all(each.is_degrees for each in study.positions.values())
    frame = choose_map_frame(places.df(), is_degrees, study.map and study.map.cell, squares)
    return session.sql(rows_query(COLUMNS, [frame._asdict()]))
