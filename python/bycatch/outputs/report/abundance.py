"""An index of abundance: its figure, its table, and where the abundance is centred."""

import math

from bycatch.display import charts
from bycatch.display.blocks import BOUNDS, SPREAD, Block, Figure, ReportTable, table
from bycatch.display.formats import code_words, decimals, number, series_title, withheld_note, words
from bycatch.display.results import Row, doubts, doubts_note
from bycatch.stats.space.surface import EARTH_RADIUS

KM_A_DEGREE = math.radians(EARTH_RADIUS)
NORMAL_95 = 1.96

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


def gravity_blocks(rows: list[Row]) -> list[Block]:
    """Draws one series of `centre_of_gravity`."""
    is_degrees = any("latitude" in row for row in rows)
    north, east = ("latitude", "longitude") if is_degrees else ("y", "x")
    known = [row for row in rows if row[north] is not None]
    if not known:
        return []
    labels, norths, easts = ("Northing (km)", "Easting (km)"), [], []
    is_across = is_degrees and max(row[east] for row in known) - min(row[east] for row in known) > 180
    for row in known:
        km_north = KM_A_DEGREE if is_degrees else 1
        km_east = km_north * math.cos(math.radians(row[north])) if is_degrees else 1
        norths.append(_bounded(row["year"], row[north], row["north_se"], km_north))
        easts.append(
            _bounded(row["year"], row[east] % 360 if is_across else row[east], row["east_se"], km_east)
        )
    if is_degrees:
        labels = "Latitude (°N)", "Longitude (°E, from 0 to 360)" if is_across else "Longitude (°E)"
    panels = [
        charts.by_year(label, [charts.yearly("", years, "centre", ("low", "high"))], free=True)
        for label, years in zip(labels, (norths, easts), strict=True)
    ]
    caption = (
        f"The centre of gravity of {series_title(rows)}, with 95% intervals. It can move only as far as the "
        "model lets the pattern change between years, as a field for each year does."
    )
    return [Figure(caption, panels)]


def _bounded(year: int, centre: float, se: float | None, km_a_unit: float) -> Row:
    reach = math.nan if se is None else NORMAL_95 * se / km_a_unit
    return {"year": year, "centre": centre, "low": centre - reach, "high": centre + reach}
