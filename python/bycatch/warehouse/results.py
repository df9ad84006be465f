"""How a Python model hands its results to SQL: several named results, stacked in one typed table."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

from bycatch.findings import Finding
from bycatch.sql import identifier, literal
from bycatch.study.schema import Study

if TYPE_CHECKING:
    # A mistake in a file is reported without pandas, and the library runs without DuckDB.
    import pandas as pd
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

# A finding's fields carry a prefix, so that they cannot clash with the columns of other results.
_NOT_TEXT = {"row": "bigint", "stands_for": "bigint", "years": "integer[]"}
_OF_FINDINGS = {f"finding_{field.name}": _NOT_TEXT.get(field.name, "varchar") for field in fields(Finding)}

# What every fitted bycatch method returns: `annual` rows and `stratum` rows, and those of `RequestedTotals`.
BYCATCH_COLUMNS = {
    "analysis": "varchar",
    "series_id": "integer",
    "year": "integer",
    "stratum_id": "integer",
    "estimate": "double",
    "se": "double",
    "ci_lower": "double",
    "ci_upper": "double",
    "rate": "double",
    "rate_se": "double",
    "rate_lower": "double",
    "rate_upper": "double",
    "rate_source": "varchar",
    "factor": "varchar",
    "level": "varchar",
    "joint_draws": "double[]",
}


def stack(
    session: DuckDBPyConnection,
    columns: Mapping[str, str],
    results: Mapping[str, pd.DataFrame | list[dict[str, Any]]],
    findings: Iterable[Finding] = (),
) -> DuckDBPyRelation:
    """One relation with `result` and every one of `columns` (name: SQL type), even when nothing was fitted.

    A frame, or a short list of like rows, may hold any of the columns. The rest are NULL, as is NaN in a
    frame. Findings become result `finding`.
    """
    types = {**columns, **_OF_FINDINGS}
    found = [{f"finding_{name}": value for name, value in asdict(each).items()} for each in findings]
    blank = ", ".join(f"null::{kind} as {identifier(name)}" for name, kind in types.items())
    selects = [f"select null::varchar as result, {blank} where false"]
    for result, rows in {**results, "finding": found}.items():
        if not len(rows):
            continue
        if isinstance(rows, list):
            names = list(rows[0])
            shape = ", ".join(f"{identifier(name)} {types[name]}" for name in names)
            source = f"({rows_query(shape, rows)})"
        else:
            names, source = list(rows), identifier(view := f"result_{result}")
            # DuckDB converts text cell by cell, and a category once.
            texts = [name for name in rows.select_dtypes("str") if rows[name].notna().any()]
            session.register(view, rows.astype(dict.fromkeys(texts, "category")))
        casts = ", ".join(f"{identifier(name)}::{types[name]} as {identifier(name)}" for name in names)
        selects.append(f"select {literal(result)} as result, {casts} from {source}")
    return session.sql(" union all by name ".join(selects))


def rows_query(columns: str, rows: list[dict[str, Any]]) -> str:
    """A query of the rows, whose `columns` are written as in `create table`."""
    # A whole number may be numpy's.
    text = json.dumps(rows, default=int)
    return f"select unnest(entry) from (select unnest({literal(text)}::json::struct({columns})[]) as entry)"


def study_in(study_file: DuckDBPyRelation) -> Study | None:
    """The study that the `study_file` model validated, or None if it was not valid."""
    rows = study_file.filter("result = 'study'").project("definition").fetchall()
    return Study.model_validate_json(rows[0][0]) if rows else None
