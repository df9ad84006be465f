"""A finding: one thing that a user should know about their study, and where it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning", "note"]

MOST_FINDINGS_A_CHECK = 100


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
