"""JABBA's tables of catch, indices and standard errors, all over the same consecutive years."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from bycatch.exports.assessment.series import Fleet, fitted_se
from bycatch.publish.findings_file import as_spreadsheet_text
from bycatch.study.exports import Assessment

Columns = dict[str, dict[int, float | None]]


def jabba_files(catches: list[Fleet], indices: list[Fleet], settings: Assessment) -> dict[str, str]:
    years = [point.year for fleet in (*catches, *indices) for point in fleet.points]
    tables: dict[str, Columns] = {}
    for name, bound in {"catch": "value", "catch_low": "low", "catch_high": "high"}.items():
        tables[name] = {
            fleet.name + "_dead_only" * fleet.is_dead_only: {
                point.year: getattr(point, bound) for point in fleet.points
            }
            for fleet in catches
        }
    tables["se"] = {
        fleet.name: {point.year: fitted_se(point, settings)[0] for point in fleet.points} for fleet in indices
    }
    tables["cpue"] = {
        fleet.name: {
            point.year: point.value for point in fleet.points if tables["se"][fleet.name][point.year]
        }
        for fleet in indices
    }
    span = range(min(years), max(years) + 1)
    return {f"{name}.csv": _table(columns, span) for name, columns in tables.items() if columns}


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
