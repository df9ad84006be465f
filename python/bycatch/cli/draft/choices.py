"""A line of a draft: a key with its value, or a question in its place."""

from collections.abc import Sequence
from dataclasses import dataclass

from bycatch.cli.draft.profiles import ColumnProfile
from bycatch.phrases import abridged
from bycatch.study.load import FILL_IN

MOST_NAMED = 20

Value = str | int | Sequence[str]


@dataclass(frozen=True)
class Line:
    key: str
    # None for a key that only has keys below it.
    value: Value | None
    comment: str = ""
    depth: int = 1
    # Whether it is a guess that the files cannot prove, which the command then prints.
    is_assumed: bool = False
    # Whether it is commented out, for the user to take up or leave.
    is_hint: bool = False

    @property
    def is_open(self) -> bool:
        return self.value == FILL_IN and not self.is_hint


def named(columns: Sequence[ColumnProfile]) -> str:
    return abridged([column.header for column in columns], MOST_NAMED)


def chosen(key: str, columns: Sequence[ColumnProfile], comment: str = "", is_assumed: bool = False) -> Line:
    headers = [column.header for column in columns]
    return Line(key, headers[0] if len(headers) == 1 else headers, comment, is_assumed=is_assumed)


def open_choice(key: str, likely: Sequence[ColumnProfile], question: str, depth: int = 1) -> Line:
    """A key that is left for the user to fill in, with the likely columns in its comment."""
    likely = list(dict.fromkeys(likely))
    return Line(key, FILL_IN, f"Likely: {named(likely)}. {question}" if likely else question, depth)


def only_or_open(key: str, likely: Sequence[ColumnProfile], question: str) -> Line:
    return chosen(key, likely) if len(likely) == 1 else open_choice(key, likely, question)


def assumed_absent(key: str, comment: str) -> Line:
    """A key that is commented out because no column suits it, which the user is told."""
    return Line(key, "COLUMN", comment, is_assumed=True, is_hint=True)


def hint(key: str, comment: str, value: Value = "COLUMN", depth: int = 1) -> Line:
    return Line(key, value, comment, depth, is_hint=True)
