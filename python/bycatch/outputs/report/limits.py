"""The section on the study's limits, and the chance that each was passed."""

from bycatch.display.blocks import Block, Paragraph, ReportTable, Section, table
from bycatch.display.formats import BLANK, number, words
from bycatch.display.results import Results, Row, grouped, is_withheld
from bycatch.phrases import plural, year_span

MOST_ROWS = 2_000
MEANING = (
    "A limit is exceeded when the true figure is above it. The probability comes from the same distribution "
    "as the 95% interval, and also assumes that there is no observer effect. Where dispositions are added, "
    "their errors are added in full, which moves the probability towards 50%."
)


def limits_section(results: Results) -> Section | None:
    """Each limit has a table for its leading analysis, and a folded one for the others."""
    if not results.study.limits:
        return None
    by_limit = results.by("limit_chances", "limit_name")
    blocks: list[Block] = []
    room = MOST_ROWS
    for name in results.study.limits:
        analyses = grouped(by_limit.get(name, []), "analysis")
        if not analyses:
            blocks.append(
                Paragraph(f"No analysis could be set against ‘{name}’. See the findings.", "notice")
            )
            continue
        if (room := room - len(by_limit[name])) < 0:
            blocks.append(Paragraph(f"The probabilities for ‘{name}’ are in csv/limit_chances.csv."))
            continue
        first, *others = results.leading_first(analyses)
        blocks.append(_table(results, analyses[first]))
        if others:
            rest = _table(results, [row for other in others for row in analyses[other]])
            aside = plural(len(others), "analysis", "analyses")
            blocks.append(Section(f"‘{name}’ by the other analyses", [rest], is_open=False, aside=aside))
    return Section("Limits", [*blocks, Paragraph(MEANING, "small")], anchor="limits")


def _table(results: Results, rows: list[Row]) -> ReportTable:
    limit, study = rows[0], results.study
    counted = study.limits[limit["limit_name"]].dispositions
    what = f"the {limit['limit_of']} of {limit['species']}" + (f" ({', '.join(counted)})" if counted else "")
    span = year_span(*study.periods[limit["period"]]).replace("-", "–") if limit["period"] else ""
    when = {"total": f"in all over {span}", "annual_mean": f"a year, on average over {span}", None: "a year"}
    return table(
        f"The limit ‘{limit['limit_name']}’ on {what}: {limit['limit_value']:,.10g} {study.catch_unit} "
        f"{when[limit['applies_to']]}.",
        rows,
        [
            ("Analysis", "analysis", words),
            ("Year", "year", words),
            ("Period", "period", words),
            ("Annual mean" if limit["applies_to"] == "annual_mean" else "Estimate", "estimate", number),
            ("Lower 95%", "ci_lower", number),
            ("Upper 95%", "ci_upper", number),
            ("Probability of exceeding it", "chance_passed", _chance),
            ("Note", lambda row: "withheld" if is_withheld(row) else row["caveat"], words),
        ],
    )


def _chance(share: float | None) -> str:
    """No interval is known well enough to tell smaller chances apart."""
    if share is None:
        return BLANK
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"
