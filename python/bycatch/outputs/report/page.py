"""Puts the sections in order, and writes them as one HTML file."""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from bycatch.display.blocks import Block, Figure, Paragraph, Section
from bycatch.display.results import Results, grouped
from bycatch.outputs.report.abundance import index_figure
from bycatch.outputs.report.annual import annual_figure
from bycatch.outputs.report.answer import GRADING, HeadlineTable
from bycatch.outputs.report.closures import closures_section
from bycatch.outputs.report.effort import effort_section
from bycatch.outputs.report.findings import count_findings, findings_section
from bycatch.outputs.report.limits import limits_section
from bycatch.outputs.report.maps import Maps
from bycatch.outputs.report.methods import methods_section
from bycatch.outputs.report.opening import HEADLINES, leading_rows, points_of_attention, what_to_quote
from bycatch.outputs.report.sizes import composition_section
from bycatch.outputs.report.species import SpeciesSections
from bycatch.phrases import plural, series_name

ASSETS = Path(__file__).parent / "assets"
MOST_OPENING_CHARTS = 4
MOST_OTHER_SERIES = 2_000


def write_report(results: Results, path: Path) -> None:
    species = SpeciesSections(results)
    maps = Maps(results)
    sections = [
        _results_section(results, species),
        limits_section(results),
        findings_section(results) if results.rows("data_findings") else None,
        effort_section(results),
        maps.section(),
        closures_section(results, maps),
        species.section() if species.anchors else None,
        composition_section(results),
        methods_section(results),
    ]
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cells"] = _cells
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = environment.get_template("report.html.jinja").render(
        title=results.study.title,
        scope=_scope(results, len(species.anchors)),
        notices=results.notices,
        warnings=results.warnings,
        sections=[section for section in sections if section],
        species=species.anchors,
        map_window=maps.window and maps.window.described(),
        figure_numbers=count(1),
        table_numbers=count(1),
        next=next,
        style=(ASSETS / "report.css").read_text(encoding="utf-8"),
    )
    # The scripts come last, so that the text shows while the browser is still reading them.
    scripts = [_plotly(), *[ASSETS / "maps.js"] * bool(maps.window), ASSETS / "report.js"]
    with path.open("wb") as file:
        file.write(page.encode())
        file.writelines(b"<script>" + script.read_bytes() + b"</script>\n" for script in scripts)
        file.write(b"</body>\n</html>\n")


def _cells(row: Sequence[str]) -> Markup:
    """Escapes a whole row at once, since a large report has a hundred thousand cells."""
    return Markup("<td>" + str(escape("\0".join(row))).replace("\0", "</td><td>") + "</td>")


def _plotly() -> Path:
    """plotly.js, found without importing the Python package that carries it."""
    package = find_spec("plotly")
    if not package or not package.origin:
        raise OSError("the package plotly, which draws the report's charts, is not installed")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def _scope(results: Results, species: int) -> str:
    years = {row["year"] for mart in HEADLINES for row in results.rows(mart)}
    several = "species and groups" if results.study.species_groups else "species"
    analyses = plural(len(results.study.analyses), "analysis", "analyses")
    parts = [plural(species, "species or group", several), analyses]
    if years:
        parts.append(f"{min(years)}–{max(years)}" if len(years) > 1 else str(min(years)))
    return " · ".join([*parts, plural(count_findings(results, "warning"), "warning")])


def _results_section(results: Results, species: SpeciesSections) -> Section:
    study, answer = results.study, HeadlineTable(results, species.anchors)
    tables: list[Block] = []
    figures: list[Block] = []
    others: list[Block] = []
    for mart in HEADLINES:
        is_index = mart == "abundance_index"
        leading = list(grouped(leading_rows(results, mart), "species").values())
        if not leading:
            continue
        shown = {(rows[0]["analysis"], rows[0]["species"]) for rows in leading}
        rest = [rows for key, rows in results.by(mart, "analysis", "species").items() if key not in shown]
        rest.sort(key=lambda rows: rows[0]["species"].casefold())
        tables.append(Paragraph(what_to_quote(results, mart)))
        tables.append(answer.table(mart, [row for rows in leading for row in rows]))
        if len(leading) <= MOST_OPENING_CHARTS and not (is_index and figures):
            figures.append(_opening_figure(results, leading, is_index))
        if rest:
            listed = answer.table(mart, [row for rows in rest[:MOST_OTHER_SERIES] for row in rows])
            more = [Paragraph(f"The rest are in csv/{mart}.csv.")] * (len(rest) > MOST_OTHER_SERIES)
            title = "The other indices" if is_index else "The other analyses"
            aside = plural(len(listed.rows), "series", "series")
            others.append(Section(title, [listed, *more], is_open=False, aside=aside))
    if not tables:
        text = (
            "This study has no fleet effort and no index, so it estimates no bycatch. Its observed rates "
            "are under Species."
        )
        text = text if study.analyses else "This study has no analyses."
        return Section("Results", [Paragraph(text)], anchor="results")
    key = Paragraph(f"The mean is over the whole years that have an estimate. {GRADING}", "small")
    return Section("Results", [*tables, *_attention(results), *figures, *others, key], anchor="results")


def _attention(results: Results) -> list[Block]:
    warnings = [row for row in results.rows("data_findings") if row["severity"] == "warning"]
    points = enumerate(points_of_attention(results, warnings), start=1)
    blocks: list[Block] = [Paragraph(f"{place}. {point}", "finding") for place, point in points]
    return [Section("What most deserves attention", blocks)] if blocks else []


def _opening_figure(results: Results, leading: list, is_index: bool) -> Figure:
    panels = []
    for rows in leading:
        first = next(iter(grouped(rows, "disposition").values()))
        figure = (
            index_figure(first, results.study.index_unit([rows[0]["analysis"]]))
            if is_index
            else annual_figure(rows, results.study.catch_unit, together=True)
        )
        name = series_name(rows[0]["species"], first[0]["disposition"]) if is_index else rows[0]["species"]
        panels += [chart | {"title": f"{name} ({rows[0]['analysis']})"} for chart in figure.charts]
    what = "Standardised and nominal CPUE" if is_index else "Annual bycatch"
    return Figure(
        f"{what}, with 95% intervals. Shaded years have no estimate; open points are in doubt, or come "
        "from other years.",
        panels,
    )
