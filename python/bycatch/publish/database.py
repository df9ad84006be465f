"""Writes the database that analysts query: the cleaned inputs, the marts, and the steps between them."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.display.results import Described
from bycatch.sql import identifier, literal

OLDEST_DUCKDB = "v1.2.0"
STUDY_TABLES = ("settings", "factors", "analyses", "replaced_years")
# As tables, these would repeat every input row for each analysis and species.
VIEWS = ("trace.hauls", "trace.logbook")
# These serve only the build's own joins. A catch row finds its haul's id through `haul_number`.
PRIVATE_COLUMNS = {
    "stg_hauls": ("haul_key", "cell_id"),
    "stg_catch": ("haul_id",),
    "stg_fleet": ("cell_id",),
}
FACTOR_COMMENT = "The value of this factor or covariate of the study. NULL where it is missing or not used."


def start_database(
    session: DuckDBPyConnection,
    staged: Mapping[str, DuckDBPyRelation],
    names: DuckDBPyRelation,
    files: DuckDBPyRelation,
    path: Path,
) -> DuckDBPyRelation:
    """Attaches a new database as `published` and fills its `staging`. Returns the tables that it wrote."""
    factors, enums = _factors(session), _enum_types(session, names, files)
    path.parent.mkdir(exist_ok=True)
    session.execute(f"attach {literal(path)} as published (storage_version {literal(OLDEST_DUCKDB)})")
    session.execute("begin; create schema published.staging")
    for table, rows in staged.items():
        named = _named(rows, table, factors, enums)
        session.execute(f"create table published.staging.{table} as {named}")
    session.execute("commit")
    return session.sql("select table_name from duckdb_tables() where database_name = 'published'")


def finish_database(session: DuckDBPyConnection, models: Iterable[Described]) -> None:
    """Adds the marts, the `trace` schema and every description to `published`, and closes it."""
    factors = _factors(session)
    by_table = {f"{model.schema}.{model.name}": model for model in models}
    schemas = sorted({"study", *(model.schema for model in by_table.values())})
    script = [f"create schema if not exists published.{identifier(schema)}" for schema in schemas]
    script += [f"create table published.study.{name} as from study.{name}" for name in STUDY_TABLES]
    for table in sorted(by_table, key=VIEWS.__contains__):
        model = by_table[table]
        if table in VIEWS:
            script.append(f"create view published.{_quoted(model)} as {_view_query(session, table)}")
        elif model.schema == "trace":
            named = _named(session.table(table), model.name, factors, {})
            script.append(f"create table published.{_quoted(model)} as {named}")
        elif model.schema != "staging":
            script.append(f"create table published.{_quoted(model)} as from {_quoted(model)}")
    session.execute("; ".join(["begin", *script]))
    comments = _comments(session, by_table, set(factors.values()))
    # A checkpoint would otherwise write the cleaned inputs again, only to fill their row groups.
    closing = "commit; set max_vacuum_tasks = 0; checkpoint published; detach published"
    session.execute("; ".join([*comments, closing]))


def _quoted(model: Described) -> str:
    return f"{identifier(model.schema)}.{identifier(model.name)}"


def _comments(session: DuckDBPyConnection, models: Mapping[str, Described], factors: set[str]) -> list[str]:
    columns = session.execute(
        "select schema_name || '.' || table_name, list(column_name) from duckdb_columns() "
        "where database_name = 'published' and schema_name != 'study' and not internal group by all"
    ).fetchall()
    comments = {}
    for table, names in sorted(columns):
        model = models[table]
        comments[f"{'view' if table in VIEWS else 'table'} published.{_quoted(model)}"] = model.description
        for name in names:
            is_factor = not factors.isdisjoint({name, name.removesuffix("_level")})
            comment = model.columns.get(name, FACTOR_COMMENT if is_factor else "")
            comments[f"column published.{_quoted(model)}.{identifier(name)}"] = comment
    return [f"comment on {what} is {literal(text.strip())}" for what, text in comments.items() if text]


def _factors(session: DuckDBPyConnection) -> dict[str, str]:
    """Each numbered column's factor or covariate."""
    named = (
        "select 'factor_' || position, factor from study.factors "
        "union all select 'value_' || position, covariate from study.covariates"
    )
    return dict(session.sql(named).fetchall())


def _enum_types(
    session: DuckDBPyConnection, names: DuckDBPyRelation, files: DuckDBPyRelation
) -> dict[str, str]:
    """Names that repeat on millions of rows are written as ENUMs, in half the time that text takes."""
    values = (
        names.project("field, name")
        .union(files.project("'file', file"))
        .union(session.sql("select field, name from study.names union select 'disposition', 'all'"))
        .filter("name is not null")
        .aggregate("field, list(distinct name order by name)")
    )
    return {field: f"::enum({', '.join(map(literal, known))})" for field, known in values.fetchall()}


def _public_columns(rows: DuckDBPyRelation, table: str) -> list[str]:
    return [name for name in rows.columns if name not in PRIVATE_COLUMNS.get(table, ())]


def _named(rows: DuckDBPyRelation, table: str, factors: Mapping[str, str], enums: Mapping[str, str]) -> str:
    """Models number their factor columns. Analysts get them by name, with `_level` if the name is taken."""
    columns = _public_columns(rows, table)
    taken = set(columns) - set(factors)
    names = {column: f"{name}_level" if name.lower() in taken else name for column, name in factors.items()}
    selected = (f"{identifier(c)}{enums.get(c, '')} as {identifier(names.get(c, c))}" for c in columns)
    return rows.project(", ".join(selected)).sql_query()


def _view_query(session: DuckDBPyConnection, view: str) -> str:
    """A view's query, reading the published tables under the column names that the models gave them."""
    [(definition,)] = session.execute(
        "select sql from duckdb_views() "
        "where database_name = current_database() and schema_name || '.' || view_name = ?",
        [view],
    ).fetchall()

    def renumbered(found: re.Match[str]) -> str:
        columns = map(identifier, _public_columns(session.table(found[1]), found[2]))
        return f"(from {found[1]} as numbered ({', '.join(columns)}))"

    return re.sub(r"(?:\w+\.)?((?:staging|trace)\.(\w+))", renumbered, definition.partition(" AS ")[2])
