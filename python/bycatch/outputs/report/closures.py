"""Which cells and seasons hold the most bycatch for the least effort, and what closing them would avoid."""

import numpy as np
import pandas as pd

from bycatch.display import charts
from bycatch.display.blocks import Block, Figure, Paragraph, Section, table
from bycatch.display.formats import number, percent, series_title, words
from bycatch.display.maps import coordinate, map_chart
from bycatch.display.results import SERIES, Results, Row, grouped, is_withheld
from bycatch.outputs.report.maps import Maps
from bycatch.phrases import plural, series_name

MOST_SERIES = 40
MOST_OPEN_SERIES = 2
MOST_LISTED = 15
MOST_MAPPED = 50
MOST_SEASONS = 4
QUOTED_SHARE = 0.1
ASSUMPTIONS = [
    "Cells are closed in order of their predicted catch rate, against the whole fleet's in the same years. "
    "For the curves, the cells were chosen without some years' hauls, and then judged by what observers "
    "saw in those years.",
    "What a closure avoids depends on where its effort goes. If the effort stops, all of the bycatch in "
    "the closed cells is avoided. If it moves, it is taken to spread over the open cells in proportion to "
    "their effort, and to catch at their rates. Real fleets often crowd along a closure's edge, where "
    "rates are higher, so they may avoid less than either. The curves say nothing of the target catch, of "
    "costs or of other species, and they assume that the animals and the fleet keep their past pattern.",
]


def closures_section(results: Results, maps: Maps) -> Section | None:
    if not results.study.positions:
        return None
    curves = {key: rows for key, rows in results.series("closure_curve").items() if not is_withheld(rows[0])}
    best = results.query(f"from {results.tables['closure_cells']} where rank <= {MOST_MAPPED}")
    cells = grouped(best, *SERIES)
    order = results.leading_first(analysis for analysis, *_ in (*curves, *cells))
    keys = sorted({*curves, *cells}, key=lambda key: (order.index(key[0]), key))
    if not keys:
        return None
    blocks: list[Block] = [Paragraph(text) for text in ASSUMPTIONS]
    for place, key in enumerate(keys[:MOST_SERIES]):
        own = [*_curve(curves.get(key, [])), *_best(cells.get(key, []), results.study.rate_unit, maps)]
        blocks.append(Section(series_name(*key[1:]), own, place < MOST_OPEN_SERIES, aside=key[0]))
    if left := len(keys[MOST_SERIES:]):
        text = f"The report has no room for {plural(left, 'more series', 'more series')}."
        blocks.append(Paragraph(f"{text} See csv/closure_curve.csv and csv/closure_cells.csv.", "notice"))
    return Section("Closures", blocks, anchor="closures")


def _curve(rows: list[Row]) -> list[Block]:
    rows = [row for row in rows if row["bycatch_avoided"] is not None]
    if not rows:
        text = "There are too few years with catch to judge a closure, so these cells are untested."
        return [Paragraph(text, "notice")]
    points = pd.DataFrame(rows).filter(regex="^effort_closed|^bycatch_avoided").astype(float)
    closed = charts.rounded(100 * points.effort_closed)
    traces = [
        charts.line(name, closed, 100 * points[column], style)
        for name, column, style in [
            ("The effort stops", "bycatch_avoided", "line"),
            ("The effort moves", "bycatch_avoided_if_moved", "line"),
            ("Stops, in the years that chose the cells", "bycatch_avoided_in_sample", "dashed"),
            ("Stops, in cells chosen at random", "effort_closed", "guide"),
        ]
    ]
    stops, moves = (
        np.interp(QUOTED_SHARE, points.effort_closed, points[column])
        for column in ("bycatch_avoided", "bycatch_avoided_if_moved")
    )
    if_moved = f"about {moves:.0%}" if moves >= 0.005 else "none"
    answer = (
        f"Closing the cells that hold {QUOTED_SHARE:.0%} of the effort would have avoided about {stops:.0%} "
        f"of the bycatch if that effort stopped, and {if_moved} if it moved elsewhere."
    )
    caption = (
        f"Bycatch avoided against effort closed, for {series_title(rows)}. The solid curves are judged on "
        "years that did not choose the cells. They rest on the observed catch, so they are rough where "
        "that is small."
    )
    chart = charts.chart("Effort closed (%)", "Bycatch avoided (%)", traces, free=True)
    return [Paragraph(answer), Figure(caption, [chart])]


def _best(rows: list[Row], unit: str, maps: Maps) -> list[Block]:
    if not rows or not maps.window:
        return []
    window = maps.window
    north, east = ("latitude", "longitude") if window.is_degrees else ("y", "x")
    listed = table(
        f"The cells with the most bycatch for their effort, for {series_title(rows)}, ranked on all years. "
        f"Rates are in {unit}. A missing rank or figure is withheld, or has too few hauls.",
        rows[:MOST_LISTED],
        [
            ("Rank", "rank", number),
            (north.capitalize(), lambda row: coordinate(row[north], "NS" * window.is_degrees), str),
            (east.capitalize(), lambda row: coordinate(row[east], "EW" * window.is_degrees), str),
            ("Season", "season", words),
            ("Rate", "rate", number),
            ("Share of effort", "effort_share", percent),
            ("Share of bycatch", "bycatch_share", percent),
            ("Observed hauls", "observed_hauls", number),
        ],
    )
    seasons = grouped(rows, "season")
    panels = [
        map_chart(
            window,
            pd.DataFrame(own).rename(columns={north: "north", east: "east"}).assign(year=np.nan),
            "rank",
            "Rank for closing",
            "catch",
            when=season or "all year",
            isReversed=True,
            breaks={"all": [5, 10, 20]},
        )
        for season, own in list(seasons.items())[:MOST_SEASONS]
    ]
    cut = f" Only the {MOST_SEASONS} best of their {len(seasons)} seasons are drawn." * (
        len(seasons) > MOST_SEASONS
    )
    return [Figure(f"The first {MOST_MAPPED} cells to close, for {series_title(rows)}.{cut}", panels), listed]
