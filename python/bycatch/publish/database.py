"""Writes the database that analysts query: the marts, the cleaned inputs and the study's settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from bycatch.sql import identifier, literal

OLDEST_DUCKDB = "v1.2.0"
STUDY_TABLES = ("settings", "factors", "analyses")

_VALUES_OF_COLUMNS = """
    select field, list(distinct name order by name)
    from (
        select field, name from staging.stg_names
        union all select field, name from study.names
        union all select 'disposition', 'all'
        union all select 'file', file from main.build_info
    )
    where name is not null
    group by field
"""


@dataclass(frozen=True)
class Described:
    """A dbt model to publish, with its descriptions."""

    schema: str
    name: str
    description: str
    columns: dict[str, str]
    # Columns that only serve joins inside the build.
    private_columns: tuple[str, ...] = ()


def write_database(session: DuckDBPyConnection, models: Iterable[Described], path: Path) -> None:
    factors = [
        name for (name,) in session.sql("select factor from study.factors order by position").fetchall()
    ]
    session.execute(f"attach {literal(path)} as published (storage_version {literal(OLDEST_DUCKDB)})")
    session.execute("begin")
    for model in (*models, *(Described("study", name, "", {}) for name in STUDY_TABLES)):
        _copy(session, model, factors)
    session.execute("commit; checkpoint published; detach published")


def _copy(session: DuckDBPyConnection, model: Described, factors: list[str]) -> None:
    source = f"{identifier(model.schema)}.{identifier(model.name)}"
    present = [name for name in session.sql(f"from {source}").columns if name not in model.private_columns]
    published = {name: _published_name(name, model, present, factors) for name in present}
    types = _enum_casts(session, present) if model.schema == "staging" else {}
    selected = ", ".join(
        f"{identifier(name)}{types.get(name, '')} as {identifier(new)}" for name, new in published.items()
    )
    statements = [
        f"create schema if not exists published.{identifier(model.schema)}",
        f"create table published.{source} as select {selected} from {source}",
        f"comment on table published.{source} is {literal(model.description.strip())}",
    ]
    for name, new in published.items():
        is_factor = name != new or (name in factors and name not in model.columns)
        comment = (
            f"The level of the study's factor {new}, where it is used."
            if is_factor
            else model.columns.get(name)
        )
        if comment:
            statements.append(
                f"comment on column published.{source}.{identifier(new)} is {literal(comment.strip())}"
            )
    session.execute("; ".join(statements))


def _enum_casts(session: DuckDBPyConnection, columns: list[str]) -> dict[str, str]:
    """Names that repeat on millions of rows are written as ENUMs, in half the time that text takes."""
    casts = {}
    for column, values in session.sql(_VALUES_OF_COLUMNS).fetchall():
        if column in columns:
            casts[column] = f"::enum({', '.join(map(literal, values))})"
    return casts


def _published_name(column: str, model: Described, present: list[str], factors: list[str]) -> str:
    """Staging numbers its factor columns; analysts get them by name, prefixed if the name is taken."""
    numbered = {f"factor_{position}": name for position, name in enumerate(factors, start=1)}
    if model.schema != "staging" or column not in numbered:
        return column
    name = numbered[column]
    return f"{name}_level" if name.lower() in set(present) - set(numbered) else name
