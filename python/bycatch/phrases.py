"""Counts, lists and names, as they are worded in findings and in the report."""

import re
from collections.abc import Iterable, Sequence


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or f'{noun}s'}"


def listing(items: Sequence[object], most: int = 12, separator: str = ", ") -> str:
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [separator.join(names[:-1]), *names[-1:]]))


def abridged(names: Sequence[str], most: int, quote: str = "") -> str:
    """Lists the first few names, and ends in dots if there are more."""
    return ", ".join(f"{quote}{name}{quote}" for name in names[:most]) + ", ..." * (len(names) > most)


def series_name(species: str, disposition: str) -> str:
    return species if disposition == "all" else f"{species} ({disposition})"


def year_ranges(years: Iterable[int], to: str = "-") -> str:
    """1998, 1999, 2000 and 2003 as `1998-2000, 2003`."""
    present = set(years)
    firsts, lasts = (sorted(year for year in present if year + step not in present) for step in (-1, 1))
    return ", ".join(f"{a}" if a == b else f"{a}{to}{b}" for a, b in zip(firsts, lasts, strict=True))


def year_span(first: int, last: int) -> str:
    """A range of years, where 1 and 9999 stand for an open end."""
    if last == 9999:
        return f"{first} onward"
    return f"the years to {last}" if first == 1 else str(first) if first == last else f"{first}-{last}"


def natural_order(label: str) -> list[tuple[int, str]]:
    """Puts zone 2 before zone 10."""
    return [
        (int(digits or -1), text) for digits, text in re.findall(r"([0-9]{1,18})|([^0-9]+)", label.casefold())
    ]
