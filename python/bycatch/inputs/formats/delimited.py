"""CSV and its relatives: finds the separator and the header, and reads what DuckDB cannot."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TextIO

from bycatch.findings import Finding
from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import FileCells, FileToOpen, Scan
from bycatch.inputs.formats.encoding import UTF8, Encoding, detect_encoding
from bycatch.inputs.formats.files import CHUNK_BYTES, first_bytes
from bycatch.inputs.formats.grid import csv_scan, write_grid
from bycatch.inputs.formats.headers import SAMPLE_ROWS, Header, find_header, tidy
from bycatch.inputs.formats.line_count import regular_rows
from bycatch.inputs.types import UnusableInput, unusable

_SEPARATORS = ",;\t| "
_START_BYTES = 1 << 18


@dataclass(kw_only=True)
class DelimitedCells(FileCells):
    request: FileToOpen
    separator: str
    encoding: Encoding

    def quick_scan(self) -> Scan | None:
        plain = self.encoding == UTF8 and self.header.row == 1
        if not plain or self.separator == " " or not self.separator.isascii():
            return None
        path, width = self.request.path, len(self.types)
        sql = csv_scan(path, width, self.separator, header=True)
        return Scan(sql, lambda: regular_rows(path, self.separator, width))

    def tolerant_scan(self) -> Scan:
        rows = islice(self.all_rows(), self.header.row, None)
        scan = write_grid(self._without_blank_excess(rows), len(self.types), self.request.scratch)
        return replace(scan, findings=self.whole_encoding.findings)

    def all_rows(self) -> Iterator[list[str]]:
        encoding = self.whole_encoding
        with self.request.path.open(encoding=encoding.codec, errors=encoding.errors, newline="") as text:
            yield from self._numbered_rows(text)

    @cached_property
    def whole_encoding(self) -> Encoding:
        """The encoding as judged from the whole file. `encoding` was judged from its start alone."""
        with self.request.path.open("rb") as file:
            chunks = iter(lambda: file.read(CHUNK_BYTES) + file.readline(CHUNK_BYTES), b"")
            return detect_encoding(self.request, first_bytes(self.request.path, _START_BYTES), chunks)

    @property
    def text_findings(self) -> Sequence[Finding]:
        return self.whole_encoding.findings

    def _numbered_rows(self, text: TextIO) -> Iterator[list[str]]:
        ended: list[bool] = []
        reader = csv.reader(
            _lines(text, self.file, self.separator, ended), delimiter=self.separator, skipinitialspace=True
        )
        number = lines_read = 0
        try:
            for number, row in enumerate(reader, 1):
                if ended or (reader.line_num > lines_read + 1 and self._swallows_rows(row)):
                    raise self._open_quote(number)
                lines_read = reader.line_num
                yield row
        except csv.Error:
            raise self._open_quote(
                number + 1, f", or a cell is over {csv.field_size_limit():,} long"
            ) from None

    def _swallows_rows(self, row: list[str]) -> bool:
        """Whether each line of a row with a quoted line break would be a whole row by itself."""
        lines = [line for line in re.split("[\r\n]", self.separator.join(row)) if line]
        return len(self.types) > 1 and all(
            line.count(self.separator) >= len(self.types) - 1 for line in lines
        )

    def _open_quote(self, row: int, other_cause: str = "") -> UnusableInput:
        message = (
            f'A quote (") opens a cell in this row and takes in the rows below it{other_cause}. '
            "Close the quote or remove it."
        )
        return unusable("unreadable_file", self.file, message, row)

    def _without_blank_excess(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        """Drops blank cells past the last column, unless an unquoted separator may have pushed them there."""
        width = len(self.types)
        lengths = Counter(len(row) for row in self.sample if any(row))
        usual = lengths.most_common(1)[0][0] if lengths else width
        last_is_always_filled = all(row[-1] for row in self.sample if len(row) == width and any(row))
        named_width = max(index for index, name in enumerate(self.header.names) if name) + 1
        for row in rows:
            if len(row) > width and not tidy("".join(row[width:])):
                if len(row) == usual or last_is_always_filled:
                    row = row[:width]
            elif named_width <= len(row) == usual < width:
                row = row + [""] * (width - len(row))
            yield row


def _lines(text: TextIO, file: str, separator: str, ended: list[bool]) -> Iterator[str]:
    """Yields the lines, and then appends to `ended`, so that a caller can tell a row that was cut short."""
    while line := text.readline(limits.MOST_LINE_CHARACTERS + 1):
        if len(line) > limits.MOST_LINE_CHARACTERS:
            remedy = "Check that this is a table with a row on each line."
            limits.refuse_above(limits.MOST_LINE_CHARACTERS, len(line), "characters in a line", file, remedy)
        yield line.strip() + "\n" if separator == " " else line
    ended.append(True)


def open_delimited(request: FileToOpen) -> DelimitedCells:
    start = first_bytes(request.path, _START_BYTES)
    whole_lines = start[: start.rfind(b"\n") + 1] if len(start) == _START_BYTES else start
    encoding = detect_encoding(request, start, [whole_lines])
    with request.path.open(encoding=encoding.codec, errors="replace", newline="") as file:
        text = _first_lines(file, request.name)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)|\s*(\[\s*)?\{\s*\"", text, re.IGNORECASE):
        message = "This is HTML, XML or JSON, whatever its name says. Save the table as xlsx or CSV."
        raise unusable("unreadable_file", request.name, message)
    separator, rows, header = _best_split(text, request)
    limits.refuse_too_wide(len(header.names), request.name)
    sample = rows[header.row :]
    if _has_row_names(text, separator, header, sample):
        header = replace(header, names=["", *header.names])
    types = ["VARCHAR"] * len(header.names)
    return DelimitedCells(
        request.name, header, types, sample, separator=separator, request=request, encoding=encoding
    )


def _first_lines(file: TextIO, name: str) -> str:
    lines, size = [], 0
    for line in islice(_lines(file, name, "", []), SAMPLE_ROWS):
        lines.append(line)
        size += len(line)
        if size > _START_BYTES:
            break
    return "".join(lines)


def _best_split(text: str, request: FileToOpen) -> tuple[str, list[list[str]], Header]:
    """The separator that shows most of the wanted names, and then the one that gives even rows."""
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    candidates = request.source.separator or (declared[1] if declared else _SEPARATORS)
    splits = []
    for separator in [mark for mark in candidates if mark in text] or candidates[0]:
        rows = _split(text, separator)
        if header := find_header(rows, request.wanted):
            splits.append((separator, rows, header))
    if separator == " " and not declared and not request.source.separator:
        # One column of text with spaces in it is not a table of words.
        rows = _split(text, ",")
        splits += [(",", rows, header) for header in [find_header(rows, request.wanted)] if header]
    if not splits:
        raise unusable("unreadable_file", request.name, "The file has no table. Export it again.")
    return max(splits, key=lambda split: (split[2].wanted, _evenness(*split)))


def _split(text: str, separator: str) -> list[list[str]]:
    lines = _lines(io.StringIO(text, newline=""), "", separator, [])
    rows: list[list[str]] = []
    # A wrong separator may run into the limit of a cell's size. A true fault shows when the file is read.
    with suppress(csv.Error):
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return rows


def _evenness(separator: str, rows: list[list[str]], header: Header) -> float:
    width = len(header.names)
    filled = [row for row in rows if row]
    share = sum(len(row) == width for row in filled) / len(filled)
    return 0 if width == 1 else share / 2 if separator == " " else share


def _has_row_names(text: str, separator: str, header: Header, sample: Sequence[Sequence[str]]) -> bool:
    """R's write.table opens each row with a quoted number that has no cell in the header."""
    rows = [row for row in sample if row]
    if not rows or not all(header.names) or any(len(row) != len(header.names) + 1 for row in rows):
        return False
    numbered = re.findall(rf'^"\d+"{re.escape(separator)}', text, re.MULTILINE)
    return len(numbered) == len({row[0] for row in rows}) == len(rows) and any(row[-1] for row in rows)
