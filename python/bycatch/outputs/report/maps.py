"""Where the fleet fished, where it was observed, and where the models put its bycatch."""

import json
from functools import cached_property
from typing import Any

import pandas as pd

from bycatch.display import coast
from bycatch.display.blocks import Block, Chart, Figure, Paragraph, Section
from bycatch.display.formats import percent
from bycatch.display.maps import Window, map_chart, window_around
from bycatch.display.results import SERIES, Results
from bycatch.outputs.shown import too_few
from bycatch.phrases import plural, series_name

# Bytes of cells in all, so that the report stays under 20 MB.
ROOM = 5_000_000
MOST_SERIES = 200
MOST_OPEN_SERIES = 2
CENTRE = "columns('latitude|^y$') as north, columns('longitude|^x$') as east"
NO_ROOM_FOR_YEARS = " The report has no room for each year's maps. Their cells are in csv/{mart}.csv."

Key = tuple[str, str, str]
EFFORT = ("", "", "")


class Maps:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._room = ROOM

    @cached_property
    def window(self) -> Window | None:
        """The area that the maps cover. It is fitted to the cells shown, so that it reveals no others."""
        results = self._results
        if not results.all_years:
            return None
        shown = " union ".join(f"select {CENTRE} from {table}" for table in results.all_years.values())
        cells = results.session.sql(shown).df()
        [frame] = results.query("select cell_size, is_degrees from intermediate.int_map_frame")
        return window_around(cells.north, cells.east, **frame) if len(cells) else None

    def _fits(self, charts: list[Chart], instead_of: list[Chart]) -> bool:
        """Whether the report has room for these. If so, they take it."""
        new, old = (len(json.dumps(each, separators=(",", ":"))) for each in (charts, instead_of))
        size = new - old
        if size <= self._room:
            self._room -= size
            return True
        return False

    def section(self) -> Section | None:
        results = self._results
        if not results.map_notice:
            return None
        notice = Paragraph(results.map_notice, "small")
        if not self.window:
            return Section("Maps", [Paragraph("No cell may be shown."), notice], anchor="maps")
        series = self._series()
        figures = self._those_with_room([EFFORT, *series[:MOST_SERIES]])
        crowded = "The map of effort has too many cells for the report. They are in csv/effort_map.csv."
        effort = figures.pop(EFFORT, None) or Paragraph(crowded, "notice")
        blocks: list[Block] = [Paragraph(self._opening(), "small"), notice, effort]
        for place, (key, figure) in enumerate(figures.items()):
            blocks.append(Section(series_name(*key[1:]), [figure], place < MOST_OPEN_SERIES, aside=key[0]))
        if left := len(series) - len(figures):
            text = f"The report has no room for the maps of {plural(left, 'more series', 'more series')}."
            blocks.append(Paragraph(f"{text} Their cells are in csv/bycatch_map.csv.", "notice"))
        return Section("Maps", blocks, anchor="maps")

    def _those_with_room(self, keys: list[Key]) -> dict[Key, Figure]:
        """The maps that fit. Every series gets its map of all years before any gets its yearly ones."""
        figures: dict[Key, Figure] = {}
        for by_year in (False, True):
            for key in list(figures) if by_year else keys:
                figure = self._effort(by_year) if key == EFFORT else self._predicted(key, by_year)
                if self._fits(figure.charts, instead_of=figures[key].charts if by_year else []):
                    figures[key] = figure
                elif key != EFFORT:
                    break
        return figures

    def _series(self) -> list[Key]:
        """The series that have maps. Each species' first analysis comes before any species' second."""
        results = self._results
        query = f"select distinct {', '.join(SERIES)} from {results.all_years['bycatch_map']}"
        found = results.session.sql(query).fetchall()
        order = results.leading_first(analysis for analysis, *_ in found)
        turns: dict[tuple[str, str], int] = {}
        ranked = []
        for key in sorted(found, key=lambda key: order.index(key[0])):
            turns[key[1:]] = turns.get(key[1:], 0) + 1
            ranked.append((turns[key[1:]], key[1].casefold(), key))
        return [key for *_, key in sorted(ranked)]

    def _opening(self) -> str:
        assert self.window
        size = f"{self.window.cell_size:,g}"
        if self.window.is_degrees:
            return f"Each cell is a square of {size}°. {coast.CREDIT}"
        return (
            f"Each cell is a square of {size} km, and the axes are x and y in km. The projection is not "
            "known, so there is no coastline and no GeoJSON file."
        )

    def _cells(self, mart: str, by_year: bool, key: Key | None = None) -> pd.DataFrame:
        results = self._results
        tables = [results.all_years[mart], *[results.tables[mart]] * by_year]
        rows = " union all ".join(f"from {table}" for table in tables)
        where = f"where [{', '.join(SERIES)}] = ?" if key else ""
        return results.session.execute(
            f"select {CENTRE}, * from ({rows}) {where}", [list(key)] if key else []
        ).df()

    def _chart(self, cells: pd.DataFrame, value: str, title: str, shades: str, **more: Any) -> Chart:
        assert self.window
        return map_chart(self.window, cells, value, title, shades, **more)

    def _effort(self, by_year: bool) -> Figure:
        study, cells = self._results.study, self._cells("effort_map", by_year)
        fished = cells[cells.fleet_effort.notna()]
        charts, phrases = [], []
        if len(fished):
            charts.append(
                self._chart(fished, "fleet_effort", f"Fleet effort ({study.effort_unit})", "effort")
            )
            phrases.append("The fleet's effort")
        if len(fished) and "hauls" in study.positions:
            gap = f"under {too_few(self._results)} observed, or withheld"
            charts.append(
                self._chart(fished, "coverage", "Observer coverage", "effort", gap=gap, isShare=True)
            )
            phrases.append(", and the share of it that was observed. Crosses are the gaps in coverage")
        elif not len(fished):
            charts.append(self._chart(cells, "observed_hauls", "Observed hauls", "effort"))
            phrases.append("The observed hauls in each cell")
        return Figure(
            "".join(phrases) + "." + NO_ROOM_FOR_YEARS.format(mart="effort_map") * (not by_year), charts
        )

    def _predicted(self, key: Key, by_year: bool) -> Figure:
        study, cells = self._results.study, self._cells("bycatch_map", by_year, key)
        subject = f"{series_name(*key[1:])} in the analysis ‘{key[0]}’"
        charts = [self._chart(cells, "rate", f"Predicted rate ({study.rate_unit})", "catch")]
        if study.analyses[key[0]].kind == "index":
            caption = f"The predicted catch rate of {subject}, and its CV. All years shows their mean."
        else:
            charts.append(self._chart(cells, "estimate", f"Bycatch ({study.catch_unit})", "catch"))
            caption = (
                f"The predicted catch rate of {subject}, the bycatch, and the CV of the prediction. Each "
                "year's total is shared out as the prediction is, so no haul's own catch "
                f"shows.{self._hidden(key, cells)}"
            )
        charts.append(self._chart(cells, "cv", "CV of the prediction", "error"))
        caption += " The CV of all years together is an upper bound."
        return Figure(caption + NO_ROOM_FOR_YEARS.format(mart="bycatch_map") * (not by_year), charts)

    def _hidden(self, key: Key, cells: pd.DataFrame) -> str:
        annual = self._results.series("annual_bycatch").get(key, [])
        total = sum(row["estimate"] or 0 for row in annual if not row["replaced"])
        share = 1 - cells.estimate[cells.year.isna()].sum() / total if total else 0
        return f" The map of all years lacks {percent(share)} of the bycatch, which is withheld." * int(
            share > 5e-4
        )
