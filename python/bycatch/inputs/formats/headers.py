"""Finds the header row of a table, the right table of several, and a column by its name."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from bycatch.findings import Finding, suggest
from bycatch.inputs.types import SeveralTables, unusable

# How far down a header is looked for, and how many rows are sampled for a file's decimal mark and the like.
SAMPLE_ROWS = 1000

_PADDING = re.compile(r"[\s\x00-\x1f\u200b\ufeff]+")
_PARTS = "If several are parts of one table, save each as a file and list them all in `file`."


@lru_cache(maxsize=1 << 14)
def tidy(name: str) -> str:
    return unicodedata.normalize("NFC", _PADDING.sub(" ", name).strip())


def header_key(name: str) -> str:
    """A header without its case and stray spaces, by which two spellings of it are matched."""
    return tidy(name).casefold()


def matching_columns(headers: Sequence[str], name: str) -> list[int]:
    exact = [index for index, header in enumerate(headers) if header == tidy(name)]
    return exact or [index for index, header in enumerate(headers) if header_key(header) == header_key(name)]


def wanted_among(names: Sequence[str], wanted: Sequence[str]) -> int:
    return len(set(map(header_key, names)) & set(map(header_key, wanted)))


@dataclass(frozen=True)
class Header:
    # Counted from 1, as a spreadsheet does.
    row: int
    names: list[str]
    # How many of the study's columns it has.
    wanted: int
    above: Sequence[list[str]] = ()


def find_header(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> Header | None:
    """The row with most of the wanted names. Failing any, the first that is about as full as the data."""
    keys = set(map(header_key, wanted))
    tidied = [[tidy(cell) for cell in row] for row in rows]
    filled = [sum(map(bool, row)) for row in tidied]
    if not any(filled):
        return None
    hits = [len(keys.intersection(cell.casefold() for cell in row)) for row in tidied]
    if any(hits):
        index = max(range(len(rows)), key=lambda index: (hits[index], filled[index]))
    else:
        usual = sorted(count for count in filled if count)[sum(map(bool, filled)) // 2]
        index = next(index for index, count in enumerate(filled) if count > 0.75 * usual)
    return Header(index + 1, tidied[index], hits[index], [list(row) for row in rows[:index]])


def choose_table(
    file: str, noun: str, names: Sequence[str], named: str | None, score: Callable[[str], int]
) -> tuple[str, list[Finding]]:
    """The sheet or table that the study names, or else the one that `score` puts alone at the top."""
    listed = ", ".join(f"'{name}'" for name in names[:20])
    if not names:
        raise unusable("unreadable_file", file, f"The file has no {noun}. Export it again.")
    if named is not None:
        matches = matching_columns([tidy(name) for name in names], named)
        if len(matches) != 1:
            message = f"There is no {noun} '{named}'. {suggest(named, names)} Set `sheet` to one of {listed}."
            raise unusable("missing_file", file, message)
        return names[matches[0]], []
    if len(names) == 1:
        return names[0], []
    scores = {name: score(name) for name in names}
    best = [name for name in names if scores[name] == max(scores.values())]
    if len(best) > 1:
        message = f"More than one {noun} could be meant. Set `sheet` to one of {listed}. {_PARTS}"
        raise SeveralTables(Finding("error", "ambiguous_format", message, file=file), best)
    message = (
        f"Only the {noun} '{best[0]}' was read: of {listed}, it best fits the study's columns. "
        f"Set `sheet` to choose another. {_PARTS}"
    )
    return best[0], [Finding("note", "chosen_sheet", message, file=file)]
