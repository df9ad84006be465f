"""The observed catch rates of each year and stratum, and the SQL that names the strata."""

from collections import Counter

from bycatch.display import charts
from bycatch.display.blocks import Block, Figure, Paragraph, table
from bycatch.display.formats import number, withheld_note, words
from bycatch.display.results import Results, Row, grouped, is_withheld
from bycatch.phrases import natural_order, series_name
from bycatch.sql import identifier
from bycatch.study.schema import Study

# Beyond these the rates are drawn without their tables, and then left to the CSV file.
MOST_TABLE_ROWS = 4_000
MOST_CELLS = 400_000


class ObservedRates:
    def __init__(self, results: Results) -> None:
        self._study = study = results.study
        self._unit = study.rate_unit
        mart = results.tables["stratum_rates"]
        self._labelled = f"""
            select
                analysis, species, disposition, mart.year,
                {stratum_label(study, "analyses.cell_factors")} as stratum,
                mart.observed_hauls, mart.positive_hauls, mart.observed_catch, mart.observed_effort,
                mart.rate, mart.rate_se, if({is_withheld_sql(study)}, 'all', null) as withheld
            from {mart} as mart
            inner join (select analysis, cell_factors from study.analyses) as analyses using (analysis)
        """
        sizes = results.query(
            f"select analysis, species, count(*) as cells from {mart} group by all order by all"
        )
        self.series = [(row["analysis"], row["species"]) for row in sizes]
        cells: Counter[str] = Counter()
        for row in sizes:
            cells[row["analysis"]] += row["cells"]
        tabled, drawn = (
            _those_with_room(results.leading_first(cells), cells, most)
            for most in (MOST_TABLE_ROWS, MOST_CELLS)
        )
        rows = results.query(
            f"from ({self._labelled}) where list_contains(?::varchar[], analysis) order by all", tabled
        )
        self._rows = grouped(rows, "analysis", "species")
        self._strata = self._largest_strata(results, drawn)
        self._pictures = grouped(self._packed(results), "analysis", "species")

    def _largest_strata(self, results: Results, analyses: list[str]) -> dict[str, list[str]]:
        rows = results.query(
            f"select analysis, stratum from ({self._labelled}) where list_contains(?::varchar[], analysis) "
            "group by all order by sum(observed_hauls) desc, stratum",
            analyses,
        )
        by_analysis = grouped(rows, "analysis")
        self._counts = {analysis: len(found) for analysis, found in by_analysis.items()}
        return {
            analysis: sorted((row["stratum"] for row in found[: charts.MOST_STRATA]), key=natural_order)
            for analysis, found in by_analysis.items()
        }

    def _packed(self, results: Results) -> list[Row]:
        """Each series' cells as one text, which is far quicker than a Python object a cell."""
        places = [(name, each, at) for name, found in self._strata.items() for at, each in enumerate(found)]
        if not places:
            return []
        return results.query(
            f"""
            with places as (select unnest(?) as analysis, unnest(?) as stratum, unnest(?) as place)
            select analysis, species, disposition, string_agg(
                concat(year, ',', place, ',', if(withheld is null, printf('%.3g', rate), 'w')),
                ';' order by year, place
            ) as cells
            from ({self._labelled}) inner join places using (analysis, stratum)
            where rate is not null or withheld is not null
            group by all order by all
            """,
            *map(list, zip(*places, strict=True)),
        )

    def blocks(self, analysis: str, species: str) -> list[Block]:
        factors = getattr(self._study.analyses[analysis], "cell_factors", None)
        if factors is None:
            return []
        series = grouped(self._rows.get((analysis, species), []), "disposition")
        blocks: list[Block] = []
        if series and not factors:
            traces = [charts.yearly(name, rows, "rate") for name, rows in series.items()]
            caption = (
                f"Observed catch rate of {species} in each year's own hauls, in the analysis ‘{analysis}’."
            )
            blocks.append(Figure(caption, charts.in_panels(f"Rate ({self._unit})", traces)))
        elif (analysis, species) in self._pictures:
            blocks.append(self._picture(analysis, species, axis_title(self._study, factors)))
        blocks += [
            self._table(analysis, series_name(species, name), rows, factors) for name, rows in series.items()
        ]
        if not series and analysis not in {name for name, _ in self._rows}:
            blocks.append(
                Paragraph("The rates are too many to list here. They are in csv/stratum_rates.csv.", "small")
            )
        return blocks

    def _picture(self, analysis: str, species: str, title: str) -> Figure:
        shared = {"strata": self._strata[analysis], "yLabel": title, "unit": f"Rate ({self._unit})"}
        pictures = [
            shared
            | {"cells": row["cells"], "title": "" if row["disposition"] == "all" else row["disposition"]}
            for row in self._pictures[analysis, species]
        ]
        caption = (
            f"Observed catch rate of {species} by year and stratum, in the analysis ‘{analysis}’. A "
            "blank had no observed haul."
        )
        if self._counts[analysis] > charts.MOST_STRATA:
            caption += (
                f" Of {self._counts[analysis]:,} strata, these are the {charts.MOST_STRATA} most observed."
            )
        return Figure(caption, pictures)

    def _table(self, analysis: str, name: str, rows: list[Row], factors: list[str]) -> Block:
        return table(
            f"Observed catch rates (CPUE) of {name} in the analysis ‘{analysis}’, in {self._unit}.",
            sorted(rows, key=lambda row: (row["year"], natural_order(row["stratum"]), is_withheld(row))),
            [
                ("Year", "year", words),
                (axis_title(self._study, factors), lambda row: row["stratum"] if factors else None, words),
                ("Hauls", "observed_hauls", number),
                ("Positive", "positive_hauls", number),
                ("Catch", "observed_catch", number),
                ("Effort", "observed_effort", number),
                ("Rate", "rate", number),
                ("SE", "rate_se", number),
                ("Note", withheld_note, words),
            ],
        )


def _those_with_room(analyses: list[str], sizes: dict[str, int], budget: int) -> list[str]:
    chosen = []
    for analysis in analyses:
        if sizes[analysis] <= budget:
            chosen.append(analysis)
            budget -= sizes[analysis]
    return chosen


def stratum_label(study: Study, positions: str) -> str:
    """SQL that joins the levels of the row `mart`, for the factors whose positions are in a list."""
    levels = [
        f"if(list_contains({positions}, {position}), mart.{identifier(factor)}, null)"
        for position, factor in enumerate(study.factors, start=1)
    ]
    return f"coalesce(nullif(concat_ws(', ', {', '.join(levels or ['null'])}), ''), 'all')"


def is_withheld_sql(study: Study) -> str:
    return "mart.withheld is not null" if study.confidential else "false"


def axis_title(study: Study, factors: list[str]) -> str:
    return ", ".join(factor for factor in study.factors if factor in factors)
