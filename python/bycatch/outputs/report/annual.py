"""A species' annual bycatch: its figures, its tables and the plan for observing it."""

from collections.abc import Iterable

from bycatch.display import charts
from bycatch.display.blocks import BOUNDS, SPREAD, Block, Figure, Paragraph, ReportTable, table
from bycatch.display.formats import code_words, decimals, number, percent, series_title, withheld_note, words
from bycatch.display.results import Row, doubts, doubts_note, grouped, is_extrapolated, is_withheld
from bycatch.methods.registry import METHODS
from bycatch.phrases import series_name, year_span
from bycatch.study.schema import Study

PLANNED_COVERAGES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


def interval_name(study: Study, analyses: Iterable[str]) -> str:
    """The kind of interval that these analyses give, if they all give the same."""
    names = {METHODS[study.fitted_analysis(name).method].interval_name for name in analyses}
    return f"95% {names.pop() if len(names) == 1 else 'interval'}"


def annual_figure(rows: list[Row], unit: str, what: str = "bycatch", together: bool = False) -> Figure:
    """Draws one species in one analysis. Unless `together`, each disposition has a panel of its own."""
    traces = [
        charts.yearly(name, series, "estimate", BOUNDS)
        for name, series in grouped(rows, "disposition").items()
    ]
    caption = (
        f"Annual {what} of {rows[0]['species']} in the analysis ‘{rows[0]['analysis']}’, with 95% intervals."
    )
    if any("hollow" in trace for trace in traces):
        caption += " An open point is in doubt, lacks some effort, or comes from other years."
    if any(None in trace["y"] for trace in traces):
        caption += " A shaded year has no estimate to show; it is not a zero."
    if together or len(traces) == 1:
        return Figure(caption, charts.in_panels(f"Bycatch ({unit})", traces))
    panels = [charts.by_year(f"Bycatch ({unit})", [trace | {"name": ""}], trace["name"]) for trace in traces]
    return Figure(caption, panels)


def annual_tables(study: Study, rows: list[Row]) -> list[ReportTable]:
    analysis = study.analyses[rows[0]["analysis"]]
    units = f"Catch is in {study.catch_unit}, and effort in the unit '{study.effort_unit}'."
    units += f" The bounds are those of a {interval_name(study, [rows[0]['analysis']])}."
    if analysis.needs.years != "annual":
        units += " The observed figures are those of all years together."
    if note := METHODS[analysis.method].estimate_note:
        units += f" {note}"
    return [
        table(
            f"Annual bycatch of {series_title(series)}. {units}",
            series,
            [
                ("Year", "year", words),
                ("Fleet effort", "fleet_effort", number),
                ("Observed hauls", "observed_hauls", number),
                ("Positive hauls", "positive_hauls", number),
                ("Observed catch", "observed_catch", number),
                ("Estimate", "estimate", number),
                *SPREAD,
                ("Note", year_note, words),
            ],
        )
        for series in grouped(rows, "disposition").values()
    ]


def year_note(row: Row) -> str:
    if is_withheld(row):
        return "withheld"
    if row["estimate"] is None:
        return "not published" if "incoherent_figure" in doubts(row) else "unobserved"
    notes = [withheld_note(row)] if row.get("withheld") else []
    if row["replaced"]:
        notes.append("replaced")
    if row["effort_share_estimated"] < 1:
        notes.append(f"covers {percent(row['effort_share_estimated'])} of effort")
    if is_extrapolated(row):
        notes.append("no hauls: from other years")
    if row.get("effort_left_out"):
        notes.append("some effort left out")
    if row["estimate"] == 0:
        notes.append("no effort" if row.get("fleet_effort") == 0 else "none seen")
    return "; ".join(filter(None, [*notes, doubts_note(row)]))


def comparison(species: str, analyses: dict[str, list[Row]], unit: str) -> Figure:
    rows = [row for found in analyses.values() for row in found]
    panels = []
    dispositions = grouped(rows, "disposition")
    for disposition, found in dispositions.items():
        traces = [
            charts.yearly(name, series, "estimate") for name, series in grouped(found, "analysis").items()
        ]
        title = disposition if disposition != "all" else "all dispositions" * (len(dispositions) > 1)
        panels += charts.in_panels(f"Bycatch ({unit})", traces, title)
    caption = (
        f"The analyses of {species} side by side. They may cover different parts of the fleet: see Methods."
    )
    return Figure(caption, [panel | {"legend": True} for panel in panels])


def weight_blocks(rows: list[Row]) -> list[Block]:
    unit = next(
        (row["weight_unit"] for row in rows if row["weight_unit"]), "the length-weight relation's unit"
    )
    tables: list[Block] = [
        table(
            f"Annual bycatch of {series_title(series)} by weight, in {unit}.",
            series,
            [
                ("Year", "year", words),
                ("Animals", "animals", number),
                ("Measured", "measured", number),
                ("Mean weight", "mean_weight", number),
                ("Estimate", "estimate", number),
                *SPREAD,
                ("Note", _weight_note, words),
                ("Status", "status", code_words),
            ],
        )
        for series in grouped(rows, "disposition").values()
    ]
    return [annual_figure(rows, unit, "weight of bycatch"), *tables]


def _weight_note(row: Row) -> str:
    return withheld_note(row) if None in (row["animals"], row["estimate"]) else year_note(row)


def planning_blocks(rows: list[Row]) -> list[Block]:
    series = grouped((row for row in rows if not is_withheld(row)), "disposition")
    if not series:
        return [Paragraph("The plan is withheld as confidential.")]
    species, first = rows[0]["species"], next(iter(series.values()))[0]
    panels = []
    for column, label, scale in [
        ("expected_cv", "Expected CV", 1),
        ("chance_of_any_bycatch", "Probability of seeing any (%)", 100),
    ]:
        traces = [
            charts.line(
                name, [round(100 * row["coverage"], 3) for row in plan], [scale * row[column] for row in plan]
            )
            for name, plan in series.items()
            if plan[0][column] is not None
        ]
        panels += [charts.chart("Hauls observed (%)", label, traces)] if traces else []
    setting = f"a year like {first['fleet_year']}, with {number(first['fleet_hauls'])} hauls"
    blocks: list[Block] = (
        [Figure(f"What observer coverage would give for {species} in {setting}.", panels)] if panels else []
    )
    for name, plan in series.items():
        needed = plan[0]["coverage_for_cv_30"]
        aim = "" if needed is None else f" A CV of 0.3 needs {percent(needed)} coverage."
        if needed is not None and needed > 1:
            aim = " A CV of 0.3 needs more of each haul to be watched."
        years = year_span(plan[0]["rate_first_year"], plan[0]["rate_last_year"])
        basis = f"It rests on the hauls of {years}"
        if plan[0]["catch_a_haul"]:
            basis += ", in which the rate did not clearly change."
        else:
            basis += ", which caught none, so no CV can be foreseen."
        blocks.append(
            table(
                f"Coverage planning for {series_name(species, name)} (Curtis and Carretta 2020). "
                f"{basis}{aim}",
                [row for row in plan if row["coverage"] in PLANNED_COVERAGES],
                [
                    ("Coverage", "coverage", percent),
                    ("Hauls", "planned_hauls", number),
                    ("Expected CV", "expected_cv", decimals),
                    ("Probability of seeing any", "chance_of_any_bycatch", percent),
                    ("Upper limit if none is seen", "upper_limit_if_none", number),
                ],
            )
        )
    return blocks
