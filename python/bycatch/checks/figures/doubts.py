"""Which figures each failed check and each warning puts in doubt."""

from collections import defaultdict
from collections.abc import Collection, Iterable

import pandas as pd

from bycatch.checks.figures.tables import NAMES
from bycatch.findings import DOUBTS_OF_EVERY_YEAR, Finding
from bycatch.study.schema import Study

# The names of the checks that each analysis, species, disposition and year failed.
Doubts = dict[tuple[str, str, str, int], set[str]]
# These lead a figure's list of doubts, in this order. The rest follow by name.
_LEADING = (
    *("incoherent_figure", "partial_year", "confounded", "disagrees_with_data", "dominant_haul"),
    *DOUBTS_OF_EVERY_YEAR,
)


def doubts_of(
    figures: pd.DataFrame, failed: pd.DataFrame, series: pd.DataFrame, findings: Iterable[Finding]
) -> Doubts:
    """The checks that each figure `failed`, and those of the warnings that bear on it."""
    of_analysis = defaultdict(list)
    for row in series.itertuples():
        of_analysis[row.analysis].append(row)
        of_analysis[None].append(row)
    # A year of None stands for every year.
    warned = defaultdict(set)
    for finding in findings:
        if finding.severity != "warning" or not (finding.years or finding.check in DOUBTS_OF_EVERY_YEAR):
            continue
        for row in of_analysis[finding.analysis]:
            # A fault in the input of a species is in its groups too.
            is_in_group = finding.analysis is None and finding.species in list(row.members)
            is_of_species = is_in_group or finding.species in (None, row.species)
            if is_of_species and finding.disposition in (None, row.disposition):
                for year in finding.years or [None]:
                    warned[row.analysis, row.species, row.disposition, year].add(finding.check)
    checks = failed.columns.to_numpy()
    return {
        key: {*checks[is_failed], *warned[key], *warned[(*key[:3], None)]}
        for key, is_failed in zip(figure_keys(figures), failed.to_numpy(), strict=True)
    }


def with_partial_years(study: Study, findings: Iterable[Finding], partial: pd.DataFrame) -> list[Finding]:
    """Puts each analysis's own doubt in place of the warnings that an `input` has only part of a `year`."""
    warnings = [each for each in findings if each.check != "partial_year"]
    of_hauls, of_fleet = (set(partial.year[partial.input == name]) for name in ("hauls", "fleet"))
    for name, analysis in study.analyses.items():
        # An index has no use for the logbook. A total whose hauls alone are partial is still a whole year's.
        short = of_hauls if analysis.kind == "index" else of_fleet
        for check, years in (("partial_year", short), ("partly_observed_year", of_hauls - short)):
            warnings.append(Finding("warning", check, "", analysis=name, years=tuple(years)))
    return warnings


def figure_keys(rows: pd.DataFrame) -> list[tuple[str, str, str, int]]:
    return list(zip(*(rows[name].tolist() for name in (*NAMES, "year")), strict=True))


def gravest_first(doubts: Collection[str]) -> list[str] | None:
    """The doubts as the results list them, or None if there are none."""
    return sorted(doubts, key=lambda one: ((*_LEADING, one).index(one), one)) or None
