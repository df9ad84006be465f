"""Gives each haul the effort that is written on its rows of the catch."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding
from bycatch.inputs.landing.mapping import ID_SEPARATOR, Landed
from bycatch.inputs.layout.part import standing_for


def _key(landed: Landed) -> str:
    """As the `id_key` macro makes it."""
    parts = f"string_split({landed.mapping.fields['haul_id']}, '{ID_SEPARATOR}')"
    whole = rf"list_transform({parts}, lambda part: regexp_replace(part, '^(\d+)\.0+$', '\1'))"
    return f"lower(array_to_string({whole}, '{ID_SEPARATOR}'))"


def join_effort(session: DuckDBPyConnection, hauls: Landed, catch: Landed) -> tuple[Landed, list[Finding]]:
    """The hauls, with the columns that `catch` read for them."""
    lent = catch.mapping.lent
    firsts = "".join(
        f', arg_min({name}, (file, "row")) as {name}, '
        f"min({{'file': file, 'row': \"row\"}}) filter ({name} is not null) as {name}_place"
        for name in lent
    )
    session.execute(
        f"create table raw.haul_efforts as select {_key(catch)} as haul_key{firsts} from {catch.table} "
        "group by haul_key"
    )
    session.execute(
        f"create table raw.hauls_with_effort as select hauls.*, {', '.join(lent)} "
        f"from {hauls.table} as hauls left join raw.haul_efforts on {_key(hauls)} = haul_key"
    )
    joined = Landed("raw.hauls_with_effort", hauls.mapping, hauls.files)
    findings = [finding for name in lent for finding in _disagreements(session, catch, name)]
    return joined, [*findings, *_without_rows(session, joined, ", ".join(lent.values()))]


def _disagreements(session: DuckDBPyConnection, catch: Landed, name: str) -> Iterator[Finding]:
    rows = session.execute(
        f'select file, "row", {catch.mapping.fields["haul_id"]}, own.{name}, firsts.{name}, {name}_place, '
        f"count(*) over () from {catch.table} as own "
        f"join raw.haul_efforts as firsts on {_key(catch)} = haul_key "
        f"where own.{name} != firsts.{name} and not isnan(own.{name} + firsts.{name}) "
        f'order by file, "row" limit {MOST_FINDINGS_A_CHECK}'
    ).fetchall()
    findings = []
    for file, row, haul, value, first, place, _ in rows:
        message = (
            f"The haul {haul} has {value:.10g} here, and {first:.10g} in row {place['row']} of "
            f"{place['file']}. Write the whole haul's effort on each of its rows. If they are different "
            "hauls, add the column that tells them apart to `hauls.id` and `catch.haul`, but never the "
            "species."
        )
        column = catch.mapping.lent[name]
        findings.append(Finding("error", "haul_rows_disagree", message, file, row, column, f"{value:.10g}"))
    yield from standing_for(findings, rows[0][-1] if rows else 0)


def _without_rows(session: DuckDBPyConnection, hauls: Landed, column: str) -> list[Finding]:
    """Such hauls are the empty ones, so `incomplete_rows: exclude` may not leave them out."""
    fields = hauls.mapping.fields
    rows = session.execute(
        f'select file, "row", {fields["haul_id"]} as id, count(*) over () from {hauls.table} '
        f"anti join raw.haul_efforts on {_key(hauls)} = haul_key "
        f"where id is not null and ({fields['effort']}) is null "
        f'order by file, "row" limit {MOST_FINDINGS_A_CHECK}'
    ).fetchall()
    message = (
        "This haul has no row in the catch, and so no effort. If it caught nothing, add a row there with "
        "only its id and effort, or name a column of the hauls as `effort_if_blank`. Do not delete it: "
        "without the empty hauls, every rate is too high."
    )
    findings = [
        Finding("error", "empty_haul_lacks_effort", message, file, row, column, haul)
        for file, row, haul, _ in rows
    ]
    return standing_for(findings, rows[0][-1] if rows else 0)
