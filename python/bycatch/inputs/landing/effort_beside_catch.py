"""Gives each haul the effort that is written on its rows of the catch."""

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs.landing.mapping import ID_SEPARATOR, RawTable
from bycatch.inputs.layout.part import first_findings


def _key(landed: RawTable) -> str:
    """SQL for the key that joins a haul to its catch, as the `id_key` macro makes it."""
    parts = f"string_split({landed.mapping.fields['haul_id']}, '{ID_SEPARATOR}')"
    whole = rf"list_transform({parts}, lambda part: regexp_replace(part, '^(\d+)\.0+$', '\1'))"
    return f"lower(array_to_string({whole}, '{ID_SEPARATOR}'))"


def join_effort(
    session: DuckDBPyConnection, hauls: RawTable, catch: RawTable
) -> tuple[RawTable, list[Finding]]:
    """Adds to the hauls the effort columns of the catch's table, and checks that a haul's rows agree."""
    haul_effort = catch.mapping.haul_effort
    firsts = "".join(
        f', arg_min({name}, (file, "row")) as {name}, '
        f"min({{'file': file, 'row': \"row\"}}) filter ({name} is not null) as {name}_place"
        for name in haul_effort
    )
    session.execute(
        f"create table raw.haul_efforts as select {_key(catch)} as haul_key{firsts} from {catch.table} "
        "group by haul_key"
    )
    session.execute(
        f"create table raw.hauls_with_effort as select hauls.*, {', '.join(haul_effort)} "
        f"from {hauls.table} as hauls left join raw.haul_efforts on {_key(hauls)} = haul_key"
    )
    joined = RawTable("raw.hauls_with_effort", hauls.mapping, hauls.files)
    findings = [finding for name in haul_effort for finding in _disagreements(session, catch, name)]
    return joined, [*findings, *_without_rows(session, joined, ", ".join(haul_effort.values()))]


def _disagreements(session: DuckDBPyConnection, catch: RawTable, name: str) -> list[Finding]:
    def describe(file: str, row: int, haul: str, value: float, first: float, place: dict) -> Finding:
        message = (
            f"The haul {haul} has {value:.10g} here, and {first:.10g} in row {place['row']} of "
            f"{place['file']}. Write the whole haul's effort on each of its rows. If they are different "
            "hauls, add the column that tells them apart to `hauls.id` and `catch.haul`, but never the "
            "species."
        )
        column = catch.mapping.haul_effort[name]
        return Finding("error", "haul_rows_disagree", message, file, row, column, f"{value:.10g}")

    query = f"""
        select file, "row", {catch.mapping.fields["haul_id"]}, own.{name}, firsts.{name}, {name}_place
        from {catch.table} as own join raw.haul_efforts as firsts on {_key(catch)} = haul_key
        where own.{name} != firsts.{name} and not isnan(own.{name} + firsts.{name})"""
    return first_findings(session, query, describe)


def _without_rows(session: DuckDBPyConnection, hauls: RawTable, column: str) -> list[Finding]:
    """Refuses hauls that have no row of catch. They caught nothing, so they must not be left out."""
    fields = hauls.mapping.fields
    query = f"""
        select file, "row", {fields["haul_id"]} as id
        from {hauls.table} anti join raw.haul_efforts on {_key(hauls)} = haul_key
        where id is not null and ({fields["effort"]}) is null"""
    message = (
        "This haul has no row in the catch, and so no effort. If it caught nothing, add a row there with "
        "only its id and effort, or name a column of the hauls as `effort_if_blank`. Do not delete it: "
        "without the empty hauls, every rate is too high."
    )
    check = "empty_haul_lacks_effort"
    return first_findings(
        session, query, lambda file, row, haul: Finding("error", check, message, file, row, column, haul)
    )
