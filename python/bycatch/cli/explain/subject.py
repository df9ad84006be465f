"""Finds the estimate that the user means, and what it was made from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import click
from duckdb import DuckDBPyConnection

from bycatch.console import printable
from bycatch.findings import suggest
from bycatch.methods.interface import Method
from bycatch.methods.registry import METHODS
from bycatch.phrases import listing, year_ranges
from bycatch.sql import Row, fetch_rows


@dataclass(frozen=True)
class TracedEstimate:
    # The analysis that was asked for, and the one that has the hauls: they differ where it is scaled.
    requested: Row
    fitted: Row
    # The row of the mart. A study without a fleet has only its keys.
    row: Row
    # The year itself, or those whose geometric mean replaced it.
    years: list[int]

    @property
    def method(self) -> Method:
        return METHODS[self.fitted["method"]]

    @property
    def mart(self) -> str | None:
        return _mart(self.fitted)

    @property
    def is_replaced(self) -> bool:
        return self.years != [self.row["year"]]

    @property
    def has_pools(self) -> bool:
        return bool(self.fitted["uses_fleet"] and self.method.formula and not self.method.is_model)


def find_subjects(
    database: DuckDBPyConnection, analysis: str, species: str, year: int, disposition: str | None
) -> list[TracedEstimate]:
    """Finds the estimate of each disposition, or of the one that is named."""
    if not fetch_rows(database, "from duckdb_tables() where schema_name = 'trace'"):
        raise _error(
            "This database has no `trace` schema, since an earlier version of bycatch built it. Build the "
            "study again to explain its estimates. `query` and `diff` still read it."
        )
    analyses = {row["analysis"]: row for row in fetch_rows(database, "from study.analyses order by position")}
    requested = analyses[_known(analysis, analyses, "The study has no analysis")]
    name, fitted = requested["analysis"], analyses[requested["scaled_from"] or requested["analysis"]]
    if unknown := {requested["method"], fitted["method"]} - set(METHODS):
        raise _error(
            f"This version of bycatch has no method '{min(unknown)}'. Use the one that built {name}."
        )
    table = _mart(fitted) or "(select distinct analysis, species, disposition, year from trace.cells)"
    found = fetch_rows(database, f"from {table} where analysis = ? order by species, disposition, year", name)
    if not found:
        raise _error(f"{name} has no results. findings.csv says why.")
    for column, given in {"species": species, "disposition": disposition}.items():
        if given is not None:
            chosen = _known(given, (row[column] for row in found), f"{name} has no {column}")
            found = [row for row in found if row[column] == chosen]
    subjects = [TracedEstimate(requested, fitted, row, [year]) for row in found if row["year"] == year]
    if not subjects:
        years = year_ranges(row["year"] for row in found)
        raise _error(f"{name} has no result for {found[0]['species']} in {year}. Its years are {years}.")
    return [_with_sources(database, each, found) if each.row.get("replaced") else each for each in subjects]


def _mart(analysis: Row) -> str | None:
    if analysis["kind"] == "index":
        return "abundance_index"
    return "annual_bycatch" if analysis["uses_fleet"] else None


def _with_sources(database: DuckDBPyConnection, subject: TracedEstimate, found: list[Row]) -> TracedEstimate:
    listed = fetch_rows(database, "from study.replaced_years where analysis = ?", subject.row["analysis"])
    spans = {each["year"]: range(each["first_year"], each["last_year"] + 1) for each in listed}
    series = (row for row in found if row["disposition"] == subject.row["disposition"])
    usable = {row["year"] for row in series if row["estimate"] is not None} - set(spans)
    return replace(subject, years=sorted(usable.intersection(spans[subject.row["year"]])))


def _known(given: str, names: Iterable[str], lack: str) -> str:
    """The name as the results spell it."""
    known = list(dict.fromkeys(names))
    alike = [name for name in known if name.casefold().split() == given.casefold().split()]
    if given in known or len(alike) == 1:
        return given if given in known else alike[0]
    raise _error(f"{lack} '{given}'. {suggest(given, known)} It has {listing(known)}.")


def _error(message: str) -> click.ClickException:
    return click.ClickException(printable(message))
