"""The rows of an input that some analyses use."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from bycatch.sql import literal
from bycatch.study.schema import Study


def used_rows(
    session: DuckDBPyConnection,
    study: Study,
    name: str,
    analyses: Sequence[str] | None,
    most: int | None = None,
) -> str:
    """A query of the raw rows, or of about `most` of them. With no `analyses`, none is filtered out."""
    sampled = "true"
    if most:
        [(rows,)] = session.execute(
            "select coalesce(sum(row_count), 0) from sources.input_files where input = ?", [name]
        ).fetchall()
        sampled = f'hash("row") % {rows // most + 1} = 0'
    listed = f"[{', '.join(map(literal, analyses or []))}]::varchar[]"
    if analyses is None:
        kept = "true"
    elif name == "grid":
        levels = ", ".join(f"factor_{place}" for place in range(1, len(study.factors) + 1))
        kept = f"""exists (
            from unnest({listed}) as own (analysis)
            where not exists (
                from study.filters
                where filters.analysis = own.analysis
                    and not list_contains(filters.levels, ([{levels}]::varchar[])[filters.position])
            )
        )"""
    else:
        kept = f"""cell_id in (
            select cell_id from intermediate.int_analysis_cells
            where status = 'used' and list_contains({listed}, analysis)
        )"""
    staged = f'select file, "row" from staging.stg_{name} where {sampled} and {kept}'
    return f'(select * from (from raw.{name} where {sampled}) semi join ({staged}) using (file, "row"))'


def years_of(session: DuckDBPyConnection, analysis: str) -> tuple[int, ...]:
    found = session.execute(
        "select distinct year from intermediate.int_analysis_cells where analysis = ? and status = 'used' "
        "order by year",
        [analysis],
    ).fetchall()
    return tuple(year for (year,) in found)
