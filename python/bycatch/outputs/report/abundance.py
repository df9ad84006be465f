"""An index of abundance: its figure and its table."""

from bycatch.display import charts
from bycatch.display.blocks import (
    BOUNDS,
    SPREAD,
    Figure,
    ReportTable,
    code_words,
    decimals,
    number,
    series_title,
    table,
    withheld_note,
    words,
)
from bycatch.display.results import Row, doubts, doubts_note

_OPEN = " An open point is in doubt, and the table says why."


def index_figure(rows: list[Row], unit: str) -> Figure:
    """Draws one series of `abundance_index`, scaled to a mean of 1 if the scaled values have SEs."""
    if any(row["scaled_log_se"] and row["scaled"] for row in rows):
        value, bounds, nominal, unit = (
            "scaled",
            ("scaled_lower", "scaled_upper"),
            "nominal_scaled",
            "mean = 1",
        )
        how = (
            "against the nominal CPUE, each scaled to a mean of 1. The 95% intervals leave out error that is "
            "common to all years."
        )
    else:
        value, bounds, nominal = "estimate", BOUNDS, "nominal"
        how = "with 95% intervals, against the nominal CPUE."
    index = charts.yearly("Standardised", rows, value, bounds)
    chart = charts.by_year(
        f"Index ({unit})", [index, charts.yearly("Nominal", rows, nominal, style="dashed")]
    )
    return Figure(f"Standardised CPUE of {series_title(rows)}, {how}" + _OPEN * ("hollow" in index), [chart])


def index_table(rows: list[Row], unit: str) -> ReportTable:
    model = next((f" The model is {row['model']}." for row in rows if row["model"]), "")
    return table(
        f"Standardised CPUE of {series_title(rows)}, in {unit}.{model}",
        rows,
        [
            ("Year", "year", words),
            ("Hauls", "observed_hauls", number),
            ("Positive", "positive_hauls", number),
            ("Nominal", "nominal", number),
            ("Index", "estimate", number),
            *SPREAD,
            ("Scaled to mean 1", "scaled", decimals),
            ("Its log SE", "scaled_log_se", decimals),
            ("Note", _note, words),
        ],
    )


def _note(row: Row) -> str:
    status = "" if row["status"] in doubts(row) else code_words(row["status"])
    return "; ".join(filter(None, [status, doubts_note(row), withheld_note(row)]))
