"""The Word document: the methods, references and tables that a working paper needs."""

from collections.abc import Iterable, Iterator

from bycatch.display.blocks import Block, Paragraph, ReportTable, Section
from bycatch.display.results import Results, Row, grouped
from bycatch.methods.registry import METHODS
from bycatch.outputs.report import annual, totals
from bycatch.outputs.report.abundance import index_table
from bycatch.outputs.report.limits import limits_section
from bycatch.outputs.report.methods import methods_blocks, versions
from bycatch.outputs.report.opening import HEADLINES, leading_rows, what_to_quote
from bycatch.outputs.report.rates import ObservedRates
from bycatch.phrases import plural

# About sixty pages.
MOST_ROWS = 2_000


def paper_blocks(results: Results) -> list[Block]:
    opening = [
        "Every build replaces this file, so copy what you need into a document of your own. The figures and "
        "the warnings are in report.html.",
        *(what_to_quote(results, mart) for mart in HEADLINES if results.rows(mart)),
    ]
    texts, references = methods_blocks(results)
    if rule := results.study.confidential:
        texts.append(
            Paragraph(
                f"Figures that rest on fewer than {rule.min_vessels} vessels are withheld as confidential, "
                "and so are figures from which those could be worked out by subtraction."
            )
        )
    blocks: list[Block] = [
        *map(Paragraph, opening),
        Section("Methods", [*texts, Paragraph(versions(results))]),
        *references,
    ]
    if tables := list(_analyses(results)):
        blocks.append(Section("Tables", tables))
    return blocks


def _analyses(results: Results) -> Iterator[Block]:
    """The estimates to quote come first, so that they are the last to be left out."""
    rates = ObservedRates(results) if not results.rows("annual_bycatch") else None
    series: dict[tuple[str, str], list[Row]] = {}
    for mart in HEADLINES:
        series |= grouped(leading_rows(results, mart), "analysis", "species")
    leading = set(series)
    for mart in HEADLINES:
        analyses = results.by(mart, "analysis")
        for name in results.leading_first(analyses):
            series |= grouped(analyses[name], "analysis", "species")
    series |= {key: [] for key in (rates.series if rates else []) if key not in series}
    sections: dict[str, list[Block]] = {}
    room = MOST_ROWS
    for place, (key, rows) in enumerate(series.items()):
        if room < 0:
            left = plural(len(series) - place, "more pair", "more pairs")
            yield Paragraph(f"There is no room here for {left} of species and analysis. See results.xlsx.")
            break
        blocks = _blocks(results, rows, key in leading) if rows else rates.blocks(*key) if rates else []
        tables = list(_tables_in(blocks))
        room -= sum(len(table.rows) + 5 for table in tables)
        if tables:
            sections.setdefault(key[0], []).append(Section(key[1], [*tables]))
    yield from (Section(f"The analysis ‘{name}’", species) for name, species in sections.items())
    limits = limits_section(results)
    if limits and (tables := [block for block in limits.blocks if isinstance(block, ReportTable)]):
        yield Section("Limits", [*tables, limits.blocks[-1]])


def _blocks(results: Results, rows: list[Row], leads: bool) -> Iterator[Block]:
    """A method's own tables, such as of deviance, are given only for the estimates to quote."""
    study, key = results.study, (rows[0]["analysis"], rows[0]["species"])
    analysis = study.analyses[key[0]]
    of_method = (leads and METHODS[analysis.method].sections) or (lambda *_: [])
    if analysis.kind == "index":
        for series in grouped(rows, "disposition").values():
            yield index_table(series, study.index_unit([key[0]]))
            yield from of_method(results, series, leads)
        return
    yield from annual.annual_tables(study, rows)
    for blocks in (totals.period_blocks, totals.subtotal_blocks, totals.death_blocks):
        yield from blocks(results, *key)
    weights = results.of_species("annual_bycatch_weight", *key)
    if any(row["estimate"] is not None for row in weights):
        yield from annual.weight_blocks(weights)
    yield from of_method(results, rows, leads)


def _tables_in(blocks: Iterable[Block]) -> Iterator[ReportTable]:
    for block in blocks:
        if isinstance(block, ReportTable):
            yield block
        elif isinstance(block, Section):
            yield from _tables_in(block.blocks)
