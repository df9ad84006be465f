"""Counts the rows that take `effort_if_blank`, and checks that it is in the unit of `effort`."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding, Severity
from bycatch.inputs.landing.mapping import RawTable
from bycatch.study.tables import DatedSource

# In the rows that have both efforts, a ratio up to the first is fine, and one above the second is an error.
ALIKE, OTHER_UNIT = 1.1, 1.5
# With no such rows, different rows are compared, and those may really differ.
ALIKE_IN_OTHER_ROWS = 2


def second_effort_findings(
    session: DuckDBPyConnection, source: DatedSource, landed: RawTable
) -> Iterator[Finding]:
    fields = landed.mapping.fields
    [(count, place, paired, unpaired)] = session.execute(f"""
        with efforts as (
            select file, "row", {fields["first_effort"]} as first, {fields["second_effort"]} as second,
                first is null and second is not null as is_taken,
                if(first between 1e-18 and 1e18, first, null) as a,
                if(second between 1e-18 and 1e18, second, null) as b
            from {landed.table}
        )
        select count(*) filter (is_taken), min({{'file': file, 'row': "row"}}) filter (is_taken),
            median(a / b), median(a) / median(b)
        from efforts
    """).fetchall()
    if not count:
        return
    column = ", ".join(source.effort_if_blank or [])
    message = f"{count:,} row(s), such as this one, have no effort of their own and take it from here."
    yield Finding("note", "second_effort", message, place["file"], place["row"], column, str(count))
    ratio = paired or unpaired or 1
    apart = max(ratio, 1 / ratio)
    if apart <= (ALIKE if paired else ALIKE_IN_OTHER_ROWS):
        return
    is_stated = "effort_if_blank_scale" in source.model_fields_set
    severity: Severity = "error" if paired and apart > OTHER_UNIT and not is_stated else "warning"
    compared = (", after its scale," if is_stated else "") + (" in the rows that have both" if paired else "")
    same_unit = "set it to 1"
    if source.effort_if_blank_scale == 1:
        same_unit = (
            "they measure different things, such as the hooks watched and the hooks hauled. Then keep "
            "`effort_if_blank` only if it is the effort that those rows' catch or total stands for"
        )
        if severity == "error":
            same_unit += ", and confirm that with `effort_if_blank_scale: 1`"
        elif not paired:
            same_unit = "those rows may really differ so much, and nothing need change"
    message = (
        f"`effort` is typically {ratio:.4g} times `effort_if_blank`{compared.rstrip(',')}. "
        "If they are in different units, set `effort_if_blank_scale` to the number that brings this column "
        f"to the unit of `effort`, which seems to be {ratio * source.effort_if_blank_scale:.4g}. If they are "
        f"in the same unit, {same_unit}."
    )
    yield Finding(severity, "second_effort_unit", message, place["file"], place["row"], column)
