"""The report's first table: the latest figure of each series, and a grade of how far to trust it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from bycatch.display.blocks import ReportTable, RichCell
from bycatch.display.formats import BLANK, code_words, decimals, number
from bycatch.display.results import SERIES, Results, Row, doubts, grouped, is_extrapolated, is_withheld
from bycatch.findings import GRAVEST
from bycatch.methods.registry import METHODS
from bycatch.outputs.report.annual import interval_name
from bycatch.phrases import plural, year_ranges

GRADES = ("precise", "use with care", "weak")
PRECISE, CAREFUL, WEAK = range(3)
PRECISE_CV, WEAK_CV = 0.3, 0.5
MOST_GAPS = 0.25
GRADING = (
    f"A series is weak if its median CV is above {WEAK_CV}, if more than a quarter of its years are "
    "unobserved, partial, replaced or in doubt, or if its fit did not converge. It is precise if its "
    f"median CV is at most {PRECISE_CV} and nothing is listed against it. No grade can detect an observer "
    "effect, by which observed hauls differ from the rest. An index is graded by the CV of its scaled values."
)
# These warnings are not listed, since the grade finds the same faults in the estimates themselves.
_SEEN_IN_ESTIMATES = ("unobserved_year", "unobserved_strata", "replaced_year", "rests_on_unobserved")

_MARKS = {
    "*": "A year marked * is in doubt, was replaced, or covers only part of the fleet's effort.",
    "seen": "‘0 seen’ means that observers saw none, and not that the fleet caught none.",
}

# A grade, and the reason for it.
Doubt = tuple[int, str]


class HeadlineTable:
    def __init__(self, results: Results, anchors: dict[str, str]) -> None:
        self._anchors = anchors
        self._results = results
        # For each analysis: a check, its species, and whether the findings say which species they are about.
        self._warnings: dict[str | None, set[tuple[str, str | None, bool]]] = defaultdict(set)
        for (severity, check), rows in results.by("data_findings", "severity", "check").items():
            if severity == "warning" and check not in _SEEN_IN_ESTIMATES:
                is_exact = len(rows) >= rows[0]["occurrences"] and not results.study.confidential
                for row in rows:
                    self._warnings[row["analysis"]].add(
                        (check, row["species"] if is_exact else None, is_exact)
                    )

    def table(self, mart: str, rows: list[Row]) -> ReportTable:
        """Makes the table from these rows of `annual_bycatch` or `abundance_index`."""
        study, is_index = self._results.study, mart == "abundance_index"
        body = [self._row(key, series) for key, series in grouped(rows, *SERIES).items()]
        value = "Index" if is_index else "Estimate"
        interval = interval_name(study, {row["analysis"] for row in rows})
        headers = ["Species", "Disposition", "Analysis", "Year", value, interval, "CV"]
        what, unit = "bycatch", study.catch_unit
        if is_index:
            what, unit = "standardised CPUE", study.index_unit(row["analysis"] for row in rows)
        caption = f"The table gives the {what}, in {unit}, for the latest year that has an estimate."
        caption += "".join(f" {text}" for mark, text in _MARKS.items() if any(mark in row[4] for row in body))
        table = ReportTable(caption, [*headers, "Mean of years", "Series grade"], [*body], (0, 1, 2, 8), True)
        return table if any(row[1] != "all" for row in body) else table.without("Disposition")

    def _row(self, key: tuple[str, str, str], rows: list[Row]) -> list:
        analysis, species, disposition = key
        known = [row for row in rows if row["estimate"] is not None]
        failed_checks = {check for row in rows for check in doubts(row)}
        against = [*_doubts(rows, known), *self._findings(key, failed_checks)]
        grade = max((grade for grade, _ in against), default=PRECISE)
        trust = RichCell(" ".join(text for _, text in against), grade=GRADES[grade])
        names = [RichCell(species, link=self._anchors.get(species, "")), disposition, analysis]
        if not known:
            return [*names, *[BLANK] * 5, trust]
        last = known[-1]
        interval = f"{number(last['ci_lower'])} to {number(last['ci_upper'])}"
        interval = "none" if last["ci_upper"] is None else interval
        mark = "*" if _is_partial(last) or last.get("replaced") or doubts(last) else ""
        mark += " seen" if _is_unseen(last) else ""
        whole = [row for row in known if "partial_year" not in doubts(row)] or known
        mean = sum(row["estimate"] for row in whole) / len(whole)
        estimate = number(last["estimate"]) + mark
        return [*names, last["year"], estimate, interval, decimals(last["cv"]), number(mean), trust]

    def _findings(self, key: tuple[str, str, str], listed: set[str]) -> Iterator[Doubt]:
        analyses = self._results.study.scaling_chain(key[0])
        if failure := fit_failure(self._results, *key):
            yield WEAK, failure
        for is_certain, opening in [(True, "Warnings"), (False, "Warnings in its analysis")]:
            checks = {
                code_words(check)
                for analysis in analyses
                for check, species, is_exact in self._warnings[analysis]
                if species in (None, key[1]) and is_exact == is_certain and check not in listed
            }
            if checks:
                yield CAREFUL, f"{opening}: {', '.join(sorted(checks))}."
        of_input = {check for check, species, _ in self._warnings[None] if species in (None, key[1])}
        if grave := [code_words(check) for check in GRAVEST if check in of_input - listed]:
            yield CAREFUL, f"Warnings about the input: {', '.join(grave)}."


def fit_failure(results: Results, analysis: str, species: str, disposition: str) -> str | None:
    """Why the fit behind a series cannot be trusted, if its method says that it cannot."""
    fitted = results.study.scaling_chain(analysis)[-1]
    return METHODS[results.study.analyses[fitted].method].failure(results, (fitted, species, disposition))


def _is_unseen(row: Row) -> bool:
    """A zero that has no interval says only that observers saw none."""
    return row["estimate"] == 0 and row["ci_upper"] is None and row.get("fleet_effort") != 0


def _is_partial(row: Row) -> bool:
    return row.get("effort_share_estimated", 1) < 1 or bool(row.get("effort_left_out"))


def _trend_cv(row: Row) -> float:
    return math.sqrt(math.expm1((row.get("scaled_log_se") or 0) ** 2))


def _doubts(rows: list[Row], known: list[Row]) -> Iterator[Doubt]:
    if cvs := [_trend_cv(row) or row["cv"] for row in known if row["cv"]]:
        typical = median(cvs)
        of_trend = " of the trend" if any(map(_trend_cv, known)) else ""
        yield (typical > PRECISE_CV) + (typical > WEAK_CV), f"Median CV{of_trend} {typical:.2f}."
    else:
        yield WEAK, "No year has a CV."
    # An index has no row for a year without hauls.
    by_year = {row["year"]: row for row in rows}
    rows = [by_year.get(year, {"year": year}) for year in range(min(by_year), max(by_year) + 1)]
    gaps = {
        "No estimate": [row for row in rows if row.get("estimate") is None and not is_withheld(row)],
        "Replaced": [row for row in known if row.get("replaced")],
        "Part of the effort only": [row for row in known if _is_partial(row) and not row.get("replaced")],
    }
    for row in rows:
        for check in doubts(row):
            gaps.setdefault(code_words(check).capitalize(), []).append(row)
    lacking = {row["year"] for found in gaps.values() for row in found}
    grade = WEAK if len(lacking) > MOST_GAPS * len(rows) else CAREFUL
    yield from ((grade, f"{what} in {_years(found)}.") for what, found in gaps.items() if found)
    cautions = {
        "None seen, with no upper bound,": list(filter(_is_unseen, known)),
        "No hauls, so taken from other years,": list(filter(is_extrapolated, known)),
        "Zero SE": [row for row in known if row["estimate"] and row["se"] == 0],
        "Withheld": list(filter(is_withheld, rows)),
    }
    yield from ((CAREFUL, f"{what} in {_years(found)}.") for what, found in cautions.items() if found)


def _years(rows: list[Row]) -> str:
    ranges = year_ranges((row["year"] for row in rows), "–")
    return ranges if len(ranges) <= 16 else plural(len(rows), "year")
