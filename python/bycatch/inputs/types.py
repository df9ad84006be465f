"""What callers ask of the readers, and what they get back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from bycatch.findings import Finding

Form = Literal["degrees", "packed", "number", "hemisphere", "quadrant", "ices", "cwp"]
Kind = Literal["text", "number", "date", "measure", "fingerprint"]
SQL_TYPES = {
    "text": "varchar",
    "number": "double",
    "measure": "double",
    "date": "date",
    "fingerprint": "ubigint",
}


@dataclass(frozen=True)
class Notation:
    """How a column gives a part of a position, and for which axis."""

    form: Form
    axis: str
    # False where the study gives the sign in another way, which a letter in the cell could contradict.
    takes_letters: bool = True

    @property
    def is_code(self) -> bool:
        """Whether even a cell that looks like a number stands for another."""
        return self.form in ("hemisphere", "quadrant", "ices", "cwp")


@dataclass(frozen=True)
class Column:
    """One column of a loaded relation: the cells under `header`, read as `kind`.

    - text: VARCHAR, trimmed. Blank, `.` and the source's missing codes are NULL.
    - number: DOUBLE. Missing is NULL; a cell that cannot be read is NaN, with an error.
    - date: DATE. Missing is NULL; a cell that cannot be read is 'infinity', with an error.
    - measure: a number, or a clock time in the form that `clock` names (18:05 is 1805 or 18.083).
    - fingerprint: a UBIGINT hash of all of the row's cells. `header` is ignored.
    """

    name: str
    header: str
    kind: Kind
    # False where only a date's year is used, so that day and month need not be told apart.
    month_matters: bool = True
    clock: Literal["hhmm", "hours"] = "hhmm"
    # True where a label such as 2019/20 may stand for its first year.
    is_year: bool = False
    # For a number that is part of a position. No finding quotes its cells.
    notation: Notation | None = None


@dataclass(frozen=True)
class InputFile:
    """`rows` counts data rows as they were read, before anything was made of them."""

    file: str
    sha256: str
    rows: int


@dataclass(frozen=True)
class Loaded:
    files: list[InputFile]
    findings: list[Finding]
    # The hash of each file that gives no rows but decides some, as DATRAS's hauls decide its catch.
    consulted: dict[str, str] = field(default_factory=dict)


class UnusableInput(Exception):
    """A table cannot be loaded at all."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__("\n".join(f"{finding.file}: {finding.message}" for finding in self.findings))


class SeveralTables(UnusableInput):
    """A file holds several tables that fit equally well, and the study names none."""

    def __init__(self, finding: Finding, names: list[str]) -> None:
        super().__init__([finding])
        self.names = names


class SeveralRecordTypes(UnusableInput):
    """A DATRAS exchange file holds several kinds of record, and the study names none."""

    def __init__(self, finding: Finding, names: list[str]) -> None:
        super().__init__([finding])
        self.names = names


def unusable(check: str, file: str, message: str, row: int | None = None) -> UnusableInput:
    return UnusableInput([Finding("error", check, message, file=file, row=row)])
