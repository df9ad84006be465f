"""Checks each table as it is loaded, and says what was assumed where the study leaves a key out."""

import calendar
from collections.abc import Iterator, Sequence

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs import Table
from bycatch.inputs.landing.catch_units import unit_column_findings
from bycatch.inputs.landing.mapping import RawTable
from bycatch.inputs.landing.position_checks import position_findings
from bycatch.inputs.landing.repeated_trips import LoadedLogbook, repeated_trips
from bycatch.inputs.layout.exchange_catch import KILOGRAMS, NUMBER
from bycatch.study.base import as_list, fold
from bycatch.study.schema import Study
from bycatch.study.source import Source
from bycatch.study.tables import DatedSource, Fleet, Grid, Hauls, LongCatch

AMOUNT_HEADERS = ("count", "number", "amount", "n", "num", "quantity", "qty", "catch", "individuals")
YEAR_HEADERS = ("year", "yr", "date", "fishing year", "fishing_year")


def table_findings(
    session: DuckDBPyConnection,
    study: Study,
    source: Source,
    table: Table,
    landed: RawTable,
    read: Sequence[Finding],
) -> Iterator[Finding]:
    """`read` has the findings that loading the table gave."""
    if source.records:
        yield from _exchange_columns(source, table)
    elif isinstance(source, LongCatch) and not source.amount:
        yield _row_an_animal(table)
    elif isinstance(source, LongCatch):
        yield from unit_column_findings(session, study, source, table)
    if isinstance(source, DatedSource) and (source.year or source.years_run_across):
        yield from _kind_of_year(study, source, table, read)
    if isinstance(source, DatedSource | Grid) and source.position:
        yield from position_findings(session, source.position, landed)
    if isinstance(source, Fleet) and not source.is_dated:
        yield _undated_fleet(study, table)
    if isinstance(source, Fleet) and not source.id and not source.across:
        yield from repeated_trips(session, _logbook(source, table, landed))


def _logbook(fleet: Fleet, table: Table, landed: RawTable) -> LoadedLogbook:
    fields, rows = landed.mapping.fields, sum(file.rows for file in landed.files)
    # The vessel is left out of the comparison, since two vessels may log one tow.
    used = [header for header in landed.mapping.named_headers if header != fleet.vessel]
    return LoadedLogbook(
        table, landed.table, fields["fingerprint"], fields["effort"], rows, used, fleet.year, fleet.date
    )


def _exchange_columns(source: Source, table: Table) -> Iterator[Finding]:
    """The numbers in HL records are repeated, subsampled or per hour, so none may be summed as written."""
    if isinstance(source, LongCatch):
        if [fold(name) for name in as_list(source.amount or [])] in ([fold(NUMBER)], [fold(KILOGRAMS)]):
            return
        message = (
            "As written, an exchange file's totals are repeated on each length row, and its numbers may be "
            f"subsampled or per hour. Write `records: HL` with `amount: {NUMBER}` or `amount: {KILOGRAMS}`, "
            "which allow for that."
        )
    elif isinstance(source, Hauls) and source.records == "HH":
        if not source.sampled:
            return
        message = "The catch in an exchange file is raised by its own factors already. Remove `sampled`."
    else:
        message = (
            "An exchange file gives `hauls`, with `records: HH`, and `catch`, with `records: HL`. Its length "
            "rows are not single animals, so it cannot give `sizes`."
        )
    yield table.first_cells.at_header("error", "exchange_columns", message)


def _row_an_animal(table: Table) -> Finding:
    cells = table.first_cells
    message = "`catch` names no `amount`, so each row counts as one animal."
    if header := next(filter(table.has, AMOUNT_HEADERS), None):
        message += f" If '{header}' has the number that a row stands for, add `amount: {header}`."
        return cells.at_header("warning", "row_an_animal", message, header)
    return Finding("note", "row_an_animal", message, cells.file)


def _undated_fleet(study: Study, table: Table) -> Finding:
    cells = table.first_cells
    message = "`fleet` names no `year` or `date`, so all of its rows apply to every observed year."
    headers = filter(None, (study.hauls.year, study.hauls.date, *YEAR_HEADERS))
    if header := next(filter(table.has, headers), None):
        message += (
            f" But it has a column '{header}'. Name that as `year` or `date`, or rename it if the rows do "
            "apply to every year."
        )
        return cells.at_header("error", "undated_fleet", message, header)
    message += " That suits the areas of a survey. For a logbook, name its `year` or `date`."
    return Finding("note", "undated_fleet", message, cells.file)


def _kind_of_year(
    study: Study, source: DatedSource, table: Table, read: Sequence[Finding]
) -> Iterator[Finding]:
    """A year column is never shifted, so it must be the same kind of year as the dates give."""
    label = next((finding for finding in read if finding.check == "year_label"), None)
    uses_dates = any(each and each.date and not each.year for each in (study.hauls, study.fleet))
    if label and uses_dates and "year_starts" not in study.model_fields_set:
        message = (
            f"'{label.value}' spans two calendar years, but the other table's dates would be put in calendar "
            "years. Set `year_starts` to the month in which the year begins."
        )
        yield Finding(
            "error", "year_start_unknown", message, label.file, label.row, label.column, label.value
        )
    if not label and study.year_starts > 1:
        cells, month = table.first_cells, calendar.month_name[study.year_starts]
        message = (
            f"This column is used as it stands: 2019 is the year that begins in {month} 2019. If it has "
            "calendar years, name a `date` and no `year`. If it names each year by its end, subtract 1."
        )
        if source.years_run_across:
            message = (
                f"The headers are used as they stand: 2019 is the year that begins in {month} 2019. If "
                "they are calendar years, remove `year_starts`. If they name each year by its end, "
                "subtract 1."
            )
        yield cells.at_header("warning" if source.date else "note", "year_as_written", message, source.year)
