"""Where an index's abundance is centred, year by year."""

import math

from bycatch.display import charts
from bycatch.display.blocks import Block, Figure, series_title
from bycatch.display.results import Row

KM_A_DEGREE = 111.195
NORMAL_95 = 1.96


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
