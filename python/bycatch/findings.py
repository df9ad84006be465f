"""A finding: one thing that a user should know about their study, and where it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning", "note"]

MOST_FINDINGS_A_CHECK = 100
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
