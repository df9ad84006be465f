"""Fleet effort, how much of it was observed, and where the gaps are."""

from collections import Counter

from bycatch.display import charts
from bycatch.display.blocks import Block, Chart, Figure, Paragraph, Section, table
from bycatch.display.formats import number, percent, words
from bycatch.display.results import Results, Row, grouped
from bycatch.outputs.report.rates import axis_title, is_withheld_sql, stratum_label
from bycatch.phrases import listing, natural_order, plural
from bycatch.study.analysis_base import BycatchAnalysis

MOST_DESIGNS = 12


def effort_section(results: Results) -> Section | None:
    """Shows effort and coverage once for all the analyses that divide and filter the fleet alike."""
    annual = results.by("annual_bycatch", "analysis")
    designs: dict[str, list[str]] = {}
    for name in results.leading_first(annual):
        if isinstance(analysis := results.study.analyses[name], BycatchAnalysis):
            design = repr(
                (sorted(analysis.fleet_factors), sorted(analysis.where.items()), analysis.rate_years)
            )
            designs.setdefault(design, []).append(name)
    if not designs:
        return None
    shown = list(designs.values())[:MOST_DESIGNS]
    cells = grouped(_cells(results, [names[0] for names in shown]), "analysis")
    blocks: list[Block] = [
        Section(
            listing(names, 4),
            _design(results, names[0], cells[names[0]], annual[names[0]]),
            is_open=place == 0,
        )
        for place, names in enumerate(shown)
        if names[0] in cells
    ]
    blocks[1:1] = _unstratified_gaps(results, cells)
    if left := len(designs) - len(shown):
        blocks.append(
            Paragraph(f"{plural(left, 'more way')} of dividing the fleet: see csv/stratum_bycatch.csv.")
        )
    return Section("Effort and coverage", blocks, anchor="effort")


def _cells(results: Results, analyses: list[str]) -> list[Row]:
    """Each stratum's effort in each year: the most that any series has, since some lose hauls or years."""
    label, withheld = stratum_label(results.study, "analyses.strata"), is_withheld_sql(results.study)
    return results.query(
        f"""
        with analyses as (select analysis, strata from study.analyses where list_contains(?, analysis)),
        fleet as (
            select
                analysis, year, {label} as stratum, max(mart.fleet_effort) as fleet,
                bool_and({withheld}) as hidden
            from {results.tables["stratum_bycatch"]} as mart inner join analyses using (analysis)
            group by all
        ),
        series as (
            select
                analysis, year, {label} as stratum, sum(mart.observed_effort) as effort,
                sum(mart.observed_hauls) as hauls, bool_or({withheld}) as hidden
            from {results.tables["stratum_rates"]} as mart inner join analyses using (analysis)
            group by analysis, year, 3, species, disposition
        ),
        observed as (
            select
                analysis, year, stratum, max(effort) filter (where not hidden) as effort,
                max(hauls) filter (where not hidden) as hauls, bool_and(hidden) as hidden
            from series group by all
        )
        select
            analysis, year, stratum, fleet.fleet, coalesce(effort, 0) as effort, coalesce(hauls, 0) as hauls,
            coalesce(fleet.hidden, false) or coalesce(observed.hidden, false) as hidden
        from fleet full join observed using (analysis, year, stratum)
        order by all
        """,
        analyses,
    )


def _unstratified_gaps(results: Results, cells: dict[str, list[Row]]) -> list[Block]:
    """Draws the coverage of all the analyses without strata in one figure, with a row for each."""
    rows = [
        cell | {"stratum": name}
        for name, found in cells.items()
        if not getattr(results.study.analyses[name], "fleet_factors", [])
        for cell in found
    ]
    return _gaps_figure(rows, "analysis", "analysis, for those without strata")


def _gaps_figure(cells: list[Row], axis: str, by: str) -> list[Block]:
    picture, total = _gaps(cells, axis), len({cell["stratum"] for cell in cells})
    caption = (
        f"Observer coverage by year and {by}. A cross is fleet effort with no observed haul; a blank is no "
        "effort."
    )
    if total > charts.MOST_STRATA:
        caption += f" Of {total:,} strata, these are the {charts.MOST_STRATA} with the most effort."
    return [Figure(caption, [picture])] if picture["strata"] else []


def _design(results: Results, name: str, cells: list[Row], annual: list[Row]) -> list[Block]:
    study = results.study
    analysis, unit = study.analyses_of(BycatchAnalysis)[name], study.effort_unit
    is_annual = analysis.needs.years == "annual"
    in_year = grouped(cells, "year")
    years = [
        _year(year, in_year.get(year, []), rows, is_annual) for year, rows in grouped(annual, "year").items()
    ]
    years.sort(key=lambda row: row["year"])
    panels = [
        charts.by_year(f"Fleet effort ({unit})", [charts.yearly("Fleet", years, "fleet", style="bars")]),
        charts.by_year("Effort observed (%)", [charts.yearly("Observed", years, "percent", style="bars")]),
    ]
    caption = f"Fleet effort, and the share of it that observers saw, in the analysis ‘{name}’."
    if analysis.cell_factors != analysis.fleet_factors:
        caption += " The hauls of every dataset count as observed, a survey's included."
    blocks: list[Block] = [Figure(caption, panels)]
    if strata := analysis.fleet_factors:
        blocks += _gaps_figure(cells, axis_title(study, strata), f"stratum, in the analysis ‘{name}’")
    columns = table(
        f"Fleet effort and observer coverage in the analysis ‘{name}’. Effort is in the unit '{unit}'.",
        years,
        [
            ("Year", "year", words),
            ("Fleet effort", "fleet", number),
            ("Observed effort", "effort", number),
            ("Coverage", "coverage", percent),
            ("Observed hauls", "hauls", number),
            ("Effort in unobserved strata", "unobserved", percent),
            ("Note", "note", words),
        ],
    )
    return [*blocks, Section("Table", [columns], is_open=False)]


def _year(year: int, cells: list[Row], annual: list[Row], is_annual: bool) -> Row:
    def most(column: str) -> float | None:
        return max((row[column] for row in annual if row[column] is not None), default=None)

    fleet, is_hidden = most("fleet_effort"), any(cell["hidden"] for cell in cells)
    effort, hauls = (most("observed_effort"), most("observed_hauls")) if is_annual else (None, None)
    if not is_hidden:
        effort, hauls = (sum(cell[column] for cell in cells) for column in ("effort", "hauls"))
    coverage = effort / fleet if fleet and effort is not None else None
    unobserved = sum(cell["fleet"] or 0 for cell in cells if not cell["hauls"])
    return {
        "year": year,
        "fleet": fleet,
        "effort": effort,
        "hauls": hauls,
        "coverage": coverage,
        "percent": None if coverage is None else 100 * coverage,
        "unobserved": unobserved / fleet if fleet and not is_hidden else None,
        "note": "some figures withheld" if is_hidden else "",
    }


def _gaps(cells: list[Row], title: str) -> Chart:
    efforts: Counter[str] = Counter()
    for cell in cells:
        efforts[cell["stratum"]] += cell["fleet"] or 0
    strata = sorted((name for name, _ in efforts.most_common(charts.MOST_STRATA)), key=natural_order)
    places = {name: place for place, name in enumerate(strata)}
    packed = [
        f"{cell['year']},{places[cell['stratum']]},"
        + ("w" if cell["hidden"] else f"{100 * cell['effort'] / cell['fleet']:.3g}" if cell["hauls"] else "x")
        for cell in cells
        if cell["stratum"] in places and (cell["fleet"] or cell["hidden"])
    ]
    return {
        "strata": strata if packed else [],
        "cells": ";".join(packed),
        "yLabel": title,
        "unit": "Effort observed (%)",
    }
