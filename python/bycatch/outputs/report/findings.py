"""The build's warnings and notes, by kind."""

from bycatch.display.blocks import Block, Paragraph, Section
from bycatch.display.formats import code_words
from bycatch.display.results import Results, Row
from bycatch.outputs.findings_file import located
from bycatch.phrases import listing, plural

MOST_SHOWN = 10


def count_findings(results: Results, severity: str) -> int:
    checks = results.by("data_findings", "severity", "check")
    return sum(rows[0]["occurrences"] for (own, _), rows in checks.items() if own == severity)


def findings_section(results: Results) -> Section:
    checks = results.by("data_findings", "severity", "check")
    warnings, notes = count_findings(results, "warning"), count_findings(results, "note")
    opening = f"The checks gave {plural(warnings, 'warning')} and {plural(notes, 'note')}."
    if checks:
        opening += " A warning needs a look before the numbers are used; a note says what was done."
    blocks: list[Block] = [Paragraph(opening)]
    for (severity, check), rows in checks.items():
        shown = _confidential(rows) if results.study.confidential else _quoted(rows)
        aside = plural(rows[0]["occurrences"], severity)
        blocks.append(Section(code_words(check).capitalize(), shown, severity == "warning", aside=aside))
    return Section("Findings", blocks, anchor="findings")


def _quoted(rows: list[Row]) -> list[Block]:
    # A column is named only beside its file.
    texts = [located(row if row["file"] else row | {"column": None}) for row in rows[:MOST_SHOWN]]
    first, *others = (Paragraph(text, "finding") for text in texts)
    more: list[Block] = [*others]
    if rows[0]["occurrences"] > MOST_SHOWN:
        more.append(Paragraph("More are listed in findings.csv.", "small"))
    return [first, Section("Others of this kind", more, is_open=False)] if more else [first]


def _confidential(rows: list[Row]) -> list[Block]:
    analyses = [row["analysis"] for row in rows if row["analysis"]]
    where = f"In {listing(analyses)}. " if analyses else ""
    return [Paragraph(where + rows[0]["message"], "finding")]
