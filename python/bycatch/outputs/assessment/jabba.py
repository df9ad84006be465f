"""JABBA's tables of catch, indices and standard errors, all over the same consecutive years."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bycatch import __version__
from bycatch.outputs.assessment.series import LEAST_CATCH, NO_EFFORT, StockFleet, fitted_se, remarks_by_year
from bycatch.outputs.findings_file import as_spreadsheet_text
from bycatch.phrases import year_ranges
from bycatch.study.exports import Assessment

Columns = dict[str, dict[int, float | None]]

_CASES = {"catch": "value", "catch_low": "low", "catch_high": "high"}
CATCH_RULES = (
    "In JABBA a catch may be neither NA nor zero. It labels all catch as tonnes, whatever its unit, unless "
    "you set catch.metric."
)


@dataclass(frozen=True)
class JabbaInputs:
    files: dict[str, str]
    # Each value in the catch tables that is not an estimate.
    substitutions: list[str]
    # The substitutions for a catch of unknown size, of which the user is warned.
    guesses: list[str]


def jabba_inputs(
    species: str,
    catches: list[StockFleet],
    indices: list[StockFleet],
    units: tuple[str, str],
    settings: Assessment,
) -> JabbaInputs:
    """`units` are those of the catch and of the indices."""
    years = [point.year for fleet in (*catches, *indices) for point in fleet.points]
    span = range(min(years), max(years) + 1)
    logged = set().union(*map(_years_fished, catches))
    tables: dict[str, Columns] = {name: {} for name in _CASES}
    substitutions, guesses = [], []
    for fleet in catches:
        # The logbook covers these years, and has nothing of this fleet.
        idle = logged - _years_fished(fleet)
        for name, bound in _CASES.items():
            known = {p.year: getattr(p, bound) for p in fleet.points if p.value is not None}
            column, remarks = _runnable_catch(known, idle, span)
            tables[name][fleet.name + "_dead_only" * fleet.is_dead_only] = column
            substitutions += remarks_by_year(f"JABBA's {name}.csv, {fleet.name}", remarks)
        if known and (gaps := set(span) - set(known) - idle):
            guesses.append(
                f"JABBA needs a catch in every year, so that of {fleet.name} in {year_ranges(gaps)} is "
                "filled in from other years. Replace it if you know better."
            )
    tables["se"] = {
        fleet.name: {point.year: fitted_se(point, settings)[0] for point in fleet.points} for fleet in indices
    }
    tables["cpue"] = {
        fleet.name: {
            point.year: point.value for point in fleet.points if tables["se"][fleet.name][point.year]
        }
        for fleet in indices
    }
    files = {f"{name}.csv": _table(columns, span) for name, columns in tables.items() if columns}
    about = [f"{species}: inputs for JABBA's build_jabba(), written by bycatch {__version__}."]
    if catches:
        about.append(f"Catch is in {units[0]}. {CATCH_RULES}")
        about += [f"The catch of {fleet.name} is {fleet.description}." for fleet in catches]
    if indices:
        about.append(f"cpue.csv is in {units[1]}, and se.csv has standard errors on the log scale.")
    return JabbaInputs(
        files | {"README.txt": "\n".join([*about, *substitutions, ""])}, substitutions, guesses
    )


def _years_fished(fleet: StockFleet) -> set[int]:
    return {point.year for point in fleet.points if NO_EFFORT not in point.remarks}


def _runnable_catch(
    known: dict[int, float], idle: set[int], span: range
) -> tuple[dict[int, float | None], dict[int, tuple[str, ...]]]:
    """JABBA refuses NA, and its default model takes the log of each catch. Gives the column and remarks."""
    if not known:
        return {}, dict.fromkeys(span, ("NA, with no year to fill it from. JABBA will not run until you do",))
    column: dict[int, float | None] = {}
    remarks: dict[int, tuple[str, ...]] = {}
    for year in span:
        if year in known:
            value, remarks[year] = known[year], ()
        elif year in idle:
            value, remarks[year] = 0, ("the logbook has no effort of this fleet, so no catch",)
        else:
            value = float(np.interp(year, list(known), list(known.values())))
            is_between = min(known) < year < max(known)
            source = "a straight line between the years each side" if is_between else "the nearest year's"
            remarks[year] = (f"no estimate, so {source} stands in",)
        if value < LEAST_CATCH:
            remarks[year] += (f"{LEAST_CATCH} stands in for {'less' if value else 'zero'}",)
        column[year] = max(value, LEAST_CATCH)
    return column, remarks


def _table(columns: Columns, years: range) -> str:
    rows = [[year, *(values.get(year) for values in columns.values())] for year in years]
    return as_csv(["year", *columns], rows, missing="NA")


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]], missing: str = "") -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.8g}"
        return missing if value is None else as_spreadsheet_text(value)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in (header, *rows))
    return text.getvalue()
