"""The tables of an analysis's periods, subtotals and deaths."""

from bycatch.display.blocks import SPREAD, Block, Column, Paragraph, table
from bycatch.display.formats import number, percent, series_title, words
from bycatch.display.results import Results, Row, doubts_note, grouped, is_withheld

MOST_SUBTOTALS = 300


def period_blocks(results: Results, analysis: str, species: str) -> list[Block]:
    rows, years = (
        results.of_species(mart, analysis, species) for mart in ("period_bycatch", "annual_bycatch")
    )
    unit = results.study.catch_unit
    return [
        table(
            f"Bycatch of {series_title(series)} over periods, in {unit}. The SE and bounds are the total's.",
            series,
            _period_columns(years),
        )
        for series in grouped(rows, "disposition").values()
    ]


def _period_columns(years: list[Row]) -> list[Column]:
    return [
        ("Period", "period", words),
        ("Years", lambda row: f"{row['first_year']}–{row['last_year']}", words),
        ("Annual mean", "annual_mean", number),
        ("Total", "estimate", number),
        *SPREAD,
        ("Note", lambda row: _period_note(row, years), words),
    ]


def _period_note(period: Row, years: list[Row]) -> str:
    if is_withheld(period):
        return "withheld"
    span = range(period["first_year"], period["last_year"] + 1)
    own = [
        row
        for row in years
        if row["year"] in span
        and row.get("disposition") == period.get("disposition")
        and not is_withheld(row)
    ]
    notes = {
        f"{period['years_estimated']} of {len(span)} years estimated": period["years_estimated"] < len(span),
        "has partial years": any(0 < row["effort_share_estimated"] < 1 for row in own),
        "has replaced years": any(row["replaced"] for row in own),
        doubts_note(period): bool(period["doubts"]),
    }
    return "; ".join(note for note, applies in notes.items() if applies)


def subtotal_blocks(results: Results, analysis: str, species: str) -> list[Block]:
    rows, unit = results.of_species("bycatch_subtotals", analysis, species), results.study.catch_unit
    if len(rows) > MOST_SUBTOTALS:
        return [Paragraph(f"These {len(rows):,} subtotals are in csv/bycatch_subtotals.csv.")]
    return [
        table(
            f"Annual bycatch of {series_title(series)} by {factor}, in {unit}.",
            series,
            [
                ("Year", "year", words),
                (factor, lambda row: row["level"] or "(missing)", words),
                ("Estimate", "estimate", number),
                *SPREAD,
                ("Note", _year_note, words),
            ],
        )
        for (_, factor), series in grouped(rows, "disposition", "factor").items()
    ]


def death_blocks(results: Results, analysis: str, species: str) -> list[Block]:
    years, unit = results.of_species("annual_deaths", analysis, species), results.study.catch_unit
    if not years:
        return []
    title = f"Deaths of {species} in the analysis ‘{analysis}’"
    left_out = next(filter(None, (row["dispositions_left_out"] for row in years)), None)
    ending = f" They leave out the catch that is {left_out}." if left_out else ""
    columns: list[Column] = [
        ("Year", "year", words),
        ("Dead when caught", "dead_catch", number),
        ("Died after release", "release_deaths", number),
        ("Deaths", "estimate", number),
        *SPREAD,
        ("Note", _year_note, words),
    ]
    blocks: list[Block] = [table(f"{title}, in {unit}.{ending}", years, columns)]
    if periods := results.of_species("period_deaths", analysis, species):
        caption = f"{title} over periods, in {unit}. The SE and bounds are the total's.{ending}"
        blocks.append(table(caption, periods, _period_columns(years)))
    return blocks


def _year_note(row: Row) -> str:
    if is_withheld(row):
        return "withheld"
    if row["replaced"]:
        return "the year was replaced"
    share = row["effort_share_estimated"]
    covered = "unobserved" if share == 0 else f"covers {percent(share)} of the effort" if share < 1 else ""
    return "; ".join(filter(None, [covered, doubts_note(row)]))
