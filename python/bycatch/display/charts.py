"""Describes charts as plain data, which `assets/report.js` draws."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from bycatch.display.blocks import Chart
from bycatch.display.results import Row, is_extrapolated

# As many as the palette has colours.
MOST_LINES = 7
MOST_STRATA = 72


def rounded(values: Iterable[float | None]) -> list[float | None]:
    return [None if value is None or not math.isfinite(value) else float(f"{value:.5g}") for value in values]


def line(name: str, x: Sequence[Any], y: Iterable[float | None], style: str = "line", **more: Any) -> Chart:
    """`style` is line, dashed, guide, thin, points, bars or stacked."""
    return {"name": name, "x": list(x), "y": rounded(y), "style": style, **more}


def yearly(
    name: str, rows: Iterable[Row], value: str, bounds: Sequence[str] = (), style: str = "line"
) -> Chart:
    """A series with a place for every year, so that a missing one breaks the line."""
    by_year = {row["year"]: row for row in rows}
    years = range(min(by_year), max(by_year) + 1)
    filled = [by_year.get(year, {}) for year in years]
    trace = line(name, years, (row.get(value) for row in filled), style)
    for side, column in zip(("low", "high"), bounds, strict=False):
        trace[side] = rounded(row.get(column) for row in filled)
    doubtful = [
        row["year"]
        for row in filled
        if row.get("replaced")
        or (row.get("doubts") and style == "line")
        or is_extrapolated(row)
        or 0 < (row.get("effort_share_estimated") or 0) < 1
    ]
    return trace | ({"hollow": doubtful} if doubtful else {})


def by_year(y_label: str, traces: list[Chart], title: str = "", **more: Any) -> Chart:
    return chart("Year", y_label, traces, title, years=True, **more)


def chart(x_label: str, y_label: str, traces: list[Chart], title: str = "", **more: Any) -> Chart:
    return {"xLabel": x_label, "yLabel": y_label, "title": title, "traces": traces, **more}


def in_panels(y_label: str, traces: list[Chart], title: str = "") -> list[Chart]:
    """As many charts as it takes for every line to have a colour of its own."""
    return [
        by_year(y_label, traces[start : start + MOST_LINES], title)
        for start in range(0, len(traces), MOST_LINES)
    ]


def observed_against(
    x_label: str, y_label: str, rows: Sequence[Row], expected: str, title: str = ""
) -> Chart:
    """Each row's `observed` against its column `expected`, with the line on which the two are equal."""
    x = rounded(row[expected] for row in rows)
    traces = [line("", x, (row["observed"] for row in rows), "points"), line("", x, x, "guide")]
    return chart(x_label, y_label, traces, title, free=True)
