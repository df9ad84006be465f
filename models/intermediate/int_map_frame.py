from functools import reduce
from typing import Any

from bycatch.stats.map_frame import choose_map_frame
from bycatch.warehouse.results import rows_query, study_in

COLUMNS = "is_degrees boolean, cell_size double, north_origin double, east_origin double"
ENOUGH_PLACES = 50_000


def model(dbt: Any, session: Any) -> Any:
    study = study_in(dbt.ref("study_file"))
    if not (study and study.positions):
        return session.sql(rows_query(COLUMNS, []))
    staged = {"hauls": dbt.ref("stg_hauls"), "fleet": dbt.ref("stg_fleet")}
    if study.grid:
        staged["grid"] = dbt.ref("stg_grid")
    inputs = (staged[name].select(f"'{name}' as input, north, east") for name in study.positions)
    rows = reduce(lambda first, second: first.union(second), inputs).filter("north is not null")
    # Of many places, some tens of thousands will do. They are chosen by where they are, not by their order.
    [(distinct,)] = rows.aggregate("approx_count_distinct(hash(north, east))").fetchall()
    one_in = distinct // ENOUGH_PLACES + 1
    places = rows.filter(f"hash(north, east) % {one_in} = 0")
    places = places.aggregate(f"input, north, east, count(*) * {one_in} as row_count")
    squares = {
        name: (each.square, each.square) if each.square else (0.5, 1.0)
        for name, each in study.positions.items()
        if each.square or each.ices_rectangle
    }
    is_degrees = all(each.is_degrees for each in study.positions.values())
    frame = choose_map_frame(places.df(), is_degrees, study.map and study.map.cell, squares)
    return session.sql(rows_query(COLUMNS, [frame._asdict()]))
