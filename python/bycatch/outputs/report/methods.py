"""The methods, written from the study that was run, with references and the inputs' hashes."""

import calendar
from collections.abc import Iterator

from bycatch.display.blocks import Block, Paragraph, Section, table
from bycatch.display.formats import number, words
from bycatch.display.results import Results, Row, grouped
from bycatch.methods.literature import CURTIS_2020
from bycatch.methods.registry import METHODS
from bycatch.phrases import listing, year_span
from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.mortality import Mortality
from bycatch.study.schema import Study
from bycatch.study.tables import LongCatch


def methods_section(results: Results) -> Section:
    texts, references = methods_blocks(results, plans_coverage=bool(results.rows("coverage_planning")))
    return Section("Methods", [*texts, *references, _inputs(results)], anchor="methods")


def methods_blocks(results: Results, plans_coverage: bool = False) -> tuple[list[Block], list[Block]]:
    """The paragraphs, and the section of references if there are any."""
    study = results.study
    alike: dict[str, list[str]] = {}
    for name in study.analyses:
        alike.setdefault(" ".join(_sentences(results, name)), []).append(name)
    texts = [" ".join(_data(results)), *(f"{_subject(names)} {text}" for text, names in alike.items())]
    if study.sizes:
        texts.append(
            "Mean lengths are of the animals measured, with trips as the sampling unit of their errors."
            + " Bycatch by weight is the number times the year's mean of each animal's a × length^b."
            * bool(study.sizes.weight)
        )
    methods = [METHODS[each.method] for each in study.analyses.values()]
    cited, written = {paper for method in methods for paper in method.citations}, " ".join(texts)
    cited |= {paper for method in methods for paper in method.also_cites if paper.short.split()[0] in written}
    if plans_coverage:
        texts.append(
            "The precision to expect from each level of observer coverage follows Curtis and Carretta (2020)."
        )
        cited.add(CURTIS_2020)
    references = Section("References", [Paragraph(paper.full, "reference") for paper in sorted(cited)])
    return [Paragraph(text) for text in texts], [references] if cited else []


def versions(results: Results) -> str:
    build = results.rows("build_info")[0]
    return f"The results were made by bycatch {build['project_version']}, with {build['libraries']}."


def _subject(names: list[str]) -> str:
    quoted = [f"‘{name}’" for name in names]
    return f"In {'the analysis' if len(names) == 1 else 'the analyses'} {listing(quoted, len(quoted))},"


def _data(results: Results) -> Iterator[str]:
    study, inputs = results.study, grouped(results.rows("build_info"), "input")
    hauls = sum(row["row_count"] or 0 for row in inputs.get("hauls", []))
    counted = f"{hauls:,} observed hauls" if hauls else "observed hauls"
    if hauls and _files(inputs["hauls"]) == _files(inputs.get("catch", [])):
        counted = f"observed hauls and their catch, in {hauls:,} rows,".removesuffix(
            "" if study.fleet else ","
        )
    yield f"The data are records of {counted}{' and the effort of the whole fleet' if study.fleet else ''}."
    yield f"Catch is in {study.catch_unit}, and the unit of effort is '{study.effort_unit}'."
    yield from _layout(study)
    for group, members in study.species_groups.items():
        yield f"The group {group} is the sum of {listing(members)} within each haul."
    for species, spans in study.recorded_years.items():
        yield (
            f"The catch of {species} was taken as unknown outside "
            f"{listing([year_span(*span) for span in spans])}."
        )
    for disposition, of_species, spans in study.disposition_years:
        yield (
            f"The catch of {of_species or 'every species'} with the disposition '{disposition}' was taken as "
            f"unknown outside {listing([year_span(*span) for span in spans])}."
        )
    if study.incomplete_rows == "exclude":
        yield "A row with a missing value was left out of the analyses that needed the value."
    if study.fleet and study.fleet.multiplier:
        yield "Fleet effort was raised by a yearly multiplier."
    if study.fleet and study.fleet.fill_gaps:
        yield f"Blank fleet effort took its stratum's mean of the {study.fleet.fill_gaps} years on each side."
    if study.fleet and (study.fleet.effort_se or (study.fleet.multiplier and study.fleet.multiplier.se)):
        yield "The stated error of fleet effort was carried into the estimates."
    elif study.fleet:
        yield "Fleet effort was taken to be exact."
    if rates := [_mortality(results, entry) for entry in study.mortalities]:
        yield f"The share of live releases taken to die was {listing(rates, separator='; ')}."


def _mortality(results: Results, entry: Mortality) -> str:
    cases = [listing(entry.species or []), listing([f"‘{name}’" for name in entry.analyses or []])]
    cases += [f"{factor} {results.level_names(factor, levels)}" for factor, levels in entry.where.items()]
    of = ", ".join(filter(None, cases))
    return f"{entry.rate:g}" + f" (SE {entry.se:g})" * bool(entry.se) + f" for {of}" * bool(of)


def _files(rows: list[Row]) -> set[tuple[str, int]]:
    return {(row["file"], row["row_count"]) for row in rows}


def _layout(study: Study) -> Iterator[str]:
    if study.year_starts > 1:
        month = calendar.month_name[study.year_starts]
        yield f"A year begins in {month}, and is named by its first calendar year."
    if isinstance(study.catch, LongCatch) and not study.catch.amount:
        yield "Each record of catch is one animal."
    if len(study.amount_columns) > 1:
        yield f"An amount is the product of {listing(study.amount_columns)}."
    if study.hauls.sampled:
        yield "Each haul's catch was divided by the share of it that was examined."
    for whose, source in (("a haul", study.hauls), ("the fleet", study.fleet)):
        if source and source.effort_if_blank:
            yield f"Where the effort of {whose} was blank, it came from {listing(source.effort_if_blank)}."
    if study.fleet and study.fleet.id:
        yield "The effort of a trip with several logbook rows was counted once."
    if study.fleet and not study.fleet.is_dated:
        yield "The same fleet effort was used in every observed year."


def _sentences(results: Results, name: str) -> Iterator[str]:
    analysis = results.study.analyses[name]
    method = METHODS[analysis.method]
    yield from method.describe(method, name, analysis, results)
    if isinstance(analysis, HaulAnalysis):
        for factor, levels in analysis.where.items():
            yield f"Only hauls with {factor} {results.level_names(factor, levels)} were used."
        if analysis.rate_years:
            yield f"Only the hauls of {year_span(*analysis.rate_years)} were used."
        if analysis.dispositions == "summed":
            yield "Dispositions were summed within each haul."
    for year, span in getattr(analysis, "replace_years", {}).items():
        yield (
            f"The estimate for {year} was replaced by the geometric mean of the other years of "
            f"{year_span(*span)}."
        )


def _inputs(results: Results) -> Section:
    files = results.rows("build_info")
    columns = table(
        "The files that were read. The same files and versions give the same results.",
        files,
        [
            ("Input", "input", words),
            ("File", "file", words),
            ("Rows", "row_count", number),
            ("SHA-256", "sha256", words),
        ],
    )
    return Section("Inputs and versions", [columns, Paragraph(versions(results), "small")], anchor="inputs")
