"""Finds exact duplicate rows. Sorting their hashes in numpy takes a fifth of the time of a SQL `group by`."""

from collections.abc import Mapping

import numpy as np
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.warehouse.results import stack

COLUMNS = {
    **dict.fromkeys(("input", "original_file", "copy_file"), "varchar"),
    **dict.fromkeys(("copies", "original_row", "copy_row"), "bigint"),
}


def repeated_rows(session: DuckDBPyConnection, inputs: Mapping[str, DuckDBPyRelation]) -> DuckDBPyRelation:
    found = []
    for name, rows in inputs.items():
        hashes = rows.filter("fingerprint is not null").project("fingerprint").fetchnumpy()["fingerprint"]
        ordered = np.sort(hashes)
        repeats = ordered[1:][ordered[1:] == ordered[:-1]]
        if len(repeats):
            pair = (
                rows.filter(f"fingerprint = {repeats[0]}::ubigint")
                .project('file, "row"')
                .order("all")
                .limit(2)
            )
            (original_file, original_row), (copy_file, copy_row) = pair.fetchall()
            found.append((name, original_file, copy_file, len(repeats), original_row, copy_row))
    return stack(session, COLUMNS, {"repeats": [dict(zip(COLUMNS, row, strict=True)) for row in found]})
