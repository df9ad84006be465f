"""What every file format comes down to: cells that DuckDB can scan, in columns c0, c1 and so on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from bycatch.findings import Finding, Severity
from bycatch.inputs.formats.headers import Header
from bycatch.inputs.formats.versions import Stamp, changed_while_read, sha256, stamp
from bycatch.study.source import Source

EXCEL_EPOCH = date(1899, 12, 30)

# Opens the text of a cell that a workbook or database holds as a number, so that its point is never
# taken for a thousands separator. It is trimmed like a space.
TYPED_NUMBER = "\x1f"


@dataclass(frozen=True)
class FileToOpen:
    """One file to open. `path` is its unpacked content, and `scratch` a folder of its own."""

    name: str
    path: Path
    source: Source
    wanted: Sequence[str]
    scratch: Path


@dataclass(frozen=True)
class Scan:
    """A FROM clause that gives one row for each row below the header, in order."""

    sql: str
    # Counts the rows without DuckDB's reader. None if the scan cannot be trusted to number them.
    count_rows: Callable[[], int | None]
    # Whether there is a column `width`: the number of cells in a ragged row, and NULL in any other.
    marks_ragged_rows: bool = False
    findings: Sequence[Finding] = ()


@dataclass
class FileCells(ABC):
    file: str
    header: Header
    # DuckDB's type of each column.
    types: list[str]
    # The first rows below the header, where they are text.
    sample: Sequence[Sequence[str]] = ()
    # Set for a text file.
    separator: str | None = None
    # Day 0 of a date that is written as a number.
    epoch: date = EXCEL_EPOCH
    findings: list[Finding] = field(default_factory=list)
    # The hash of the rows, where the file's own bytes do not settle them.
    digest: str | None = None
    # The columns that hold moments in UTC, by index, each with the zone that the file gives it, or else "".
    zones: dict[int, str] = field(default_factory=dict)
    # Why each of the file's other columns could not be made into cells.
    left_out: dict[str, str] = field(default_factory=dict)

    @abstractmethod
    def quick_scan(self) -> Scan | None:
        """A scan of the file as it is, if DuckDB can make one. It may fail on an irregular file."""

    @abstractmethod
    def tolerant_scan(self) -> Scan:
        """A scan that works for any file that can be read at all, by way of a copy if need be."""

    @abstractmethod
    def all_rows(self) -> Iterator[list[str]]:
        """Yields every row of the file as it is written, for a table that has no single header."""

    @property
    def text_findings(self) -> Sequence[Finding]:
        """The findings about the encoding in which `all_rows` reads the file."""
        return ()

    def at_header(self, severity: Severity, check: str, message: str, column: str | None = None) -> Finding:
        """A finding that points at the header's row."""
        return Finding(severity, check, message, self.file, self.header.row, column)

    @property
    def first_row(self) -> int:
        return self.header.row + 1

    @property
    def indexes(self) -> range:
        return range(len(self.types))

    @property
    def text_indexes(self) -> list[int]:
        return [index for index in self.indexes if self.types[index] == "VARCHAR"]


@dataclass(frozen=True)
class OpenedFile:
    """One of a table's files. `path` has the bytes to hash, and `scratch` is a folder of its own."""

    # The file itself, and its member if it is an archive.
    identity: tuple[Path, str | None]
    path: Path
    scratch: Path
    cells: FileCells
    # The size and times of `path`, from before any of it was read.
    stamp: Stamp

    def require_unchanged(self) -> None:
        """Raises if the file was written meanwhile. Call it after it has been both hashed and read."""
        if not self.cells.digest and stamp(self.path) != self.stamp:
            raise changed_while_read(self.cells.file)

    def sha256(self) -> str:
        return self.cells.digest or sha256(self.path)
