"""A finding: one thing that a user should know about their study, and where it is."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from typing import Any, Literal, get_args

Severity = Literal["error", "warning", "note"]

MOST_FINDINGS_A_CHECK = 100
FINDING_COLUMNS = [
    "severity",
    "check",
    "file",
    "row",
    "column",
    "value",
    "message",
    "analysis",
    "species",
    "occurrences",
]
# The checks that suggest a wrong total, and not merely an uncertain one, in the order that the report gives.
GRAVEST = (
    "incoherent_figure",
    "not_converged",
    "observed_effort_above_fleet",
    "repeated_fleet_effort",
    "repeated_catch_total",
    "repeated_hauls",
    "repeated_file",
    "second_effort_unit",
    "mixed_catch_units",
    "covariate_mismatch",
    "grid_area_mismatch",
    "factor_not_in_grid",
    "unusual_covariate",
    "confounded",
    "partial_year",
    "disagrees_with_data",
    "unusual_effort",
    "duplicate_rows",
    "below_observed_catch",
    "disposition_absent",
    "species_absent",
    "rows_left_out",
    "poor_fit",
    "unobserved_strata",
    "unobserved_year",
    "level_in_one_file",
    "similar_species",
    "similar_levels",
    "clustered_trips",
)
# The warnings of a wrong input or model that put every year in doubt, unless they name some years.
DOUBTS_OF_EVERY_YEAR = (
    "confounded",
    "covariate_mismatch",
    "unusual_covariate",
    "mixed_catch_units",
    "factor_not_in_grid",
    "grid_area_mismatch",
    "repeated_fleet_effort",
    "repeated_hauls",
    "repeated_catch_total",
    "repeated_file",
)


class BycatchWarning(UserWarning):
    """A result came with warnings, which its `findings` list."""


@dataclass(frozen=True)
class Finding:
    """`message` says what is wrong and then what to do. `row` is numbered as a spreadsheet would."""

    severity: Severity
    check: str
    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    analysis: str | None = None
    species: str | None = None
    # How many findings this one counts for: more than 1 where the rest were not kept.
    stands_for: int = 1
    # A warning that names years puts their figures in doubt: those of this disposition, or else of all.
    years: tuple[int, ...] = ()
    disposition: str | None = None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest of the known names, or an empty string when there are none."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), spellings, n=1, cutoff=0)
    return f"The nearest is '{spellings[nearest[0]]}'." if nearest else ""


def bounded_rows(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    """The rows of `findings.csv`, chosen and sorted as the macro `bounded_findings` does it."""
    rows = [asdict(finding) for finding in dict.fromkeys(findings)]
    occurrences: Counter[tuple[str, str]] = Counter()
    turns: Counter[tuple] = Counter()
    for row in sorted(rows, key=_by("row", "species", "message")):
        occurrences[row["severity"], row["check"]] += row["stands_for"]
        turns[place := _by("severity", "check", "file", "column", "analysis")(row)] += 1
        row["turn"] = turns[place]
    kept, counts = [], Counter[tuple[str, str]]()
    for row in sorted(rows, key=_by("turn", "file", "column", "analysis", "message")):
        counts[kind := (row["severity"], row["check"])] += 1
        if counts[kind] <= MOST_FINDINGS_A_CHECK:
            message, value = re.sub(" +", " ", row["message"])[:2000], row["value"] and row["value"][:200]
            row |= {"message": message, "value": value, "occurrences": occurrences[kind]}
            kept.append({name: row[name] for name in FINDING_COLUMNS})
    order = ("check", "file", "row", "column", "analysis", "species", "message")
    return sorted(kept, key=lambda row: (get_args(Severity).index(row["severity"]), _by(*order)(row)))


def _by(*names: str) -> Callable[[dict[str, Any]], tuple]:
    """A blank row comes first, and any other blank last."""
    return lambda row: tuple(((row[name] is None) != (name == "row"), row[name]) for name in names)
