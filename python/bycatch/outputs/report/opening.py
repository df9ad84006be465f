"""The estimates to quote, and what most deserves attention. A build ends and the report opens with them."""

import re
from collections.abc import Iterator, Sequence

from bycatch.display.formats import code_words, number
from bycatch.display.results import SERIES, Results, Row, grouped
from bycatch.findings import GRAVEST
from bycatch.outputs.findings_file import located
from bycatch.outputs.report.annual import interval_name
from bycatch.outputs.report.answer import WEAK_CV, fit_failure
from bycatch.phrases import listing, plural, series_name

HEADLINES = ("annual_bycatch", "abundance_index")
MOST_POINTS = 3
LONGEST_POINT = 360


def leading_rows(results: Results, mart: str) -> list[Row]:
    """The rows of `annual_bycatch` or `abundance_index` to quote: each species' in its first analysis."""
    rows, found = [], results.by(mart, "analysis", "species")
    for species in sorted(dict.fromkeys(species for _, species in found), key=str.casefold):
        analyses = [name for name in results.study.analyses if (name, species) in found]
        rows += found[results.leading_first(analyses)[0], species]
    return rows


def what_to_quote(results: Results, mart: str) -> str:
    """Names the leading analyses, says why they lead, and what they leave out."""
    study = results.study
    names = results.leading_first(row["analysis"] for row in leading_rows(results, mart))
    others = results.leading_first(results.by(mart, "analysis").keys() - names)
    fleets = study.assessment.fleets if study.assessment else {}
    what = "indices" if mart == "abundance_index" else "estimates"
    text = (
        f"The {what} to quote are from the {'analysis' if len(names) == 1 else 'analyses'} {_quoted(names)}"
    )
    if others and len(names) == 1:
        if names[0] in fleets:
            text += ", which `assessment.fleets` hands to the stock assessment"
        elif study.analyses[names[0]].is_default:
            text += ", which uses the recommended method"
        else:
            text += ", only because it comes first in the study"
    sentences = [f"{text}."]
    for name in names[:MOST_POINTS]:
        sentences += _scope(results, name)
    if also := [name for name in others if name in fleets]:
        sentences.append(f"The stock assessment also takes {_quoted(also)}, which these figures leave out.")
    return " ".join(sentences)


def _scope(results: Results, name: str) -> Iterator[str]:
    """Says what `where` does: it narrows a total only if the fleet, or an index's grid, has its factor."""
    study = results.study
    fitted = study.fitted_analysis(name)
    target = (
        "fleet" if fitted.kind != "index" else "grid" if fitted.needs.uses_grid and study.grid else "hauls"
    )
    rows = results.query("select factor_position from staging.stg_headers where input = ?", target)
    narrowing = {row["factor_position"] for row in rows}
    levels: dict[bool, list[str]] = {True: [], False: []}
    for factor, kept in getattr(fitted, "where", {}).items():
        levels[study.factor_position(factor) in narrowing].append(
            f"{factor} {results.level_names(factor, kept)}"
        )
    if levels[True]:
        yield f"‘{name}’ covers only {listing(levels[True])}."
    if levels[False]:
        yield (
            f"‘{name}’ takes its rate from the hauls with {listing(levels[False])} alone, and applies it to "
            f"the rest of the {target} too."
        )


def _quoted(names: Sequence[str]) -> str:
    return listing([f"‘{name}’" for name in names], most=6)


def points_of_attention(results: Results, warnings: Sequence[Row]) -> list[str]:
    """The few gravest problems. Those that bear on the estimates to quote come first."""
    leading = {mart: grouped(leading_rows(results, mart), *SERIES) for mart in HEADLINES}
    quoted = {
        (link, species)
        for series in leading.values()
        for analysis, species, _ in series
        for link in results.study.scaling_chain(analysis)
    }
    analyses, species = ({key[place] for key in quoted} for place in (0, 1))
    bearing = [
        row
        for row in warnings
        if not quoted
        or row.get("analysis") is None
        or (row["analysis"] in analyses and row.get("species") not in species)
        or (row["analysis"], row.get("species")) in quoted
    ]
    seen = {row["check"] for row in bearing}
    points = [
        *_failures(results, [key for series in leading.values() for key in series]),
        *_passed_limits(results),
        *_by_check(bearing),
        *_wide_intervals(results, leading["annual_bycatch"]),
    ]
    if gravest := next(_by_check([row for row in warnings if row["check"] not in seen]), None):
        points.append(f"The other analyses have warnings, and this is the gravest. {gravest}")
    return points[:MOST_POINTS]


def _failures(results: Results, series: Sequence[tuple[str, str, str]]) -> Iterator[str]:
    failed: dict[str, list[str]] = {}
    for analysis, species, disposition in series:
        if failure := fit_failure(results, analysis, species, disposition):
            failed.setdefault(failure, []).append(f"{series_name(species, disposition)} in ‘{analysis}’")
    for failure, names in failed.items():
        yield f"Do not quote {listing(names, most=4)} yet. {failure}"


def _passed_limits(results: Results) -> Iterator[str]:
    """Each limit is judged by its leading analysis, in its period or its latest year."""
    passed = []
    for name, rows in results.by("limit_chances", "limit_name").items():
        analyses = grouped(rows, "analysis")
        judged = [row for row in analyses[results.leading_first(analyses)[0]] if row["estimate"] is not None]
        last = max(judged, key=lambda row: row["year"] or 0, default=None)
        if last and (last["chance_passed"] or 0) > 0.5:
            when = last["year"] or f"the period ‘{last['period']}’"
            passed.append(f"‘{name}’ for {when}")
    if passed:
        yield (
            f"The limit{'s' * (len(passed) > 1)} {listing(passed, most=4)} {'were' if passed[1:] else 'was'} "
            "more likely exceeded than not. The report gives the probabilities under Limits."
        )


def _by_check(warnings: Sequence[Row]) -> Iterator[str]:
    def gravity(check: str) -> int:
        return GRAVEST.index(check) if check in GRAVEST else len(GRAVEST)

    checks = grouped(warnings, "check")
    for check in sorted(checks, key=lambda check: (gravity(check), -checks[check][0]["occurrences"], check)):
        first = checks[check][0]
        kind = f"{code_words(check).capitalize()} ({plural(first['occurrences'], 'warning')})"
        yield f"{kind}. {_shortened(located(first))}"


def _shortened(text: str) -> str:
    """As many whole sentences as fit, and at least one."""
    kept, *others = re.split(r"(?<=\.) (?=[A-Z`])", text)
    for sentence in others:
        if len(kept) + len(sentence) > LONGEST_POINT:
            break
        kept += f" {sentence}"
    return kept


def _wide_intervals(results: Results, series: dict[tuple[str, str, str], list[Row]]) -> Iterator[str]:
    latest = [
        known[-1] for rows in series.values() if (known := [r for r in rows if r["estimate"] is not None])
    ]
    wide = [row for row in latest if (row["cv"] or 0) > WEAK_CV and row["ci_upper"] is not None]
    if not wide:
        return
    worst = max(wide, key=lambda row: row["cv"])
    which = f"{len(wide)} of the {len(latest)} latest estimates" if latest[1:] else "the latest estimate"
    yield (
        f"The CV is above {WEAK_CV} for {which}, so "
        f"quote the interval with the estimate. For {series_name(worst['species'], worst['disposition'])} in "
        f"{worst['year']}, the {interval_name(results.study, [worst['analysis']])} runs from "
        f"{number(worst['ci_lower'])} to {number(worst['ci_upper'])} {results.study.catch_unit}."
    )
