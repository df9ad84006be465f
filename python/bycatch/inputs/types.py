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
    """One column for `Table.load` to read.

    Parameters
    ----------
    name : str
        Its name in the loaded relation.
    header : str
        Its name in the file. Case and stray spaces do not matter.
    kind : {"text", "number", "date", "measure", "fingerprint"}
        - text: VARCHAR, trimmed. Blank, `.` and the source's missing codes are NULL.
        - number: DOUBLE. Missing is NULL; a cell that cannot be read is NaN, with an error.
        - date: DATE. Missing is NULL; a cell that cannot be read is 'infinity', with an error.
        - measure: a number or a clock time.
        - fingerprint: a UBIGINT hash of all of the row's cells. `header` is ignored.
    month_matters : bool
        False where only a date's year is used, so that day and month need not be told apart.
    clock : {"hhmm", "hours"}
        Whether a measure of 18:05 is read as 1805 or as 18.083.
    is_year : bool
        True where a label such as 2019/20 may stand for its first year.
    notation : Notation, optional
        For a number that is part of a position. No finding quotes its cells.

    Examples
    --------
    >>> Column("effort", "Hours fished", "number").kind
    'number'
    """

    name: str
    header: str
    kind: Kind
    month_matters: bool = True
    clock: Literal["hhmm", "hours"] = "hhmm"
    is_year: bool = False
    notation: Notation | None = None


@dataclass(frozen=True)
class InputFile:
    """A file that `Table.load` has read. `open_table` has an example.

    Attributes
    ----------
    file : str
        Its path from the study's folder.
    sha256 : str
        The hash of its bytes, or of its rows where the bytes do not settle those.
    rows : int
        Its rows of data, before any were merged or left out of an analysis.
    """

    file: str
    sha256: str
    rows: int


@dataclass(frozen=True)
class Loaded:
    """What `Table.load` returns. `open_table` has an example.

    Attributes
    ----------
    files : list of InputFile
    findings : list of Finding
        Each cell or row that could not be read, and each guess that was made, with its file and row.
    consulted : dict
        The hash of each file that gives no rows but decides some, as DATRAS's hauls decide its catch.
    """

    files: list[InputFile]
    findings: list[Finding]
    consulted: dict[str, str] = field(default_factory=dict)


class UnusableInput(Exception):
    """A table cannot be loaded at all.

    Attributes
    ----------
    findings : list of Finding
        What is wrong with each file, and what to do.

    Examples
    --------
    >>> print(UnusableInput([Finding("error", "unreadable_file", "It is empty.", "hauls.csv")]))
    hauls.csv: It is empty.
    """

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__("\n".join(f"{finding.file}: {finding.message}" for finding in self.findings))


class _UnsettledChoice(UnusableInput):
    def __init__(self, finding: Finding, names: list[str]) -> None:
        super().__init__([finding])
        self.names = names


class SeveralTables(_UnsettledChoice):
    """A file holds several tables that fit equally well, and the study names none.

    Attributes
    ----------
    names : list of str
        The sheets or tables that could be meant. Give one as the source's `sheet`.

    Examples
    --------
    >>> SeveralTables(Finding("error", "ambiguous_format", "Set `sheet`."), ["2019", "2020"]).names
    ['2019', '2020']
    """


class SeveralRecordTypes(_UnsettledChoice):
    """A DATRAS exchange file holds the kinds of record in `names`, and the study names none."""


def unusable(check: str, file: str, message: str, row: int | None = None) -> UnusableInput:
    return UnusableInput([Finding("error", check, message, file=file, row=row)])
