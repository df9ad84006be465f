"""A table in one file or in several like files."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.findings import Finding, suggest
from bycatch.inputs.formats import datras, limits
from bycatch.inputs.formats.archive import open_file
from bycatch.inputs.formats.cells import FileCells, OpenedFile
from bycatch.inputs.formats.files import matching_files, repeated_files, shown_name
from bycatch.inputs.formats.headers import SAMPLE_ROWS, header_key, matching_columns
from bycatch.inputs.formats.opening import reading
from bycatch.inputs.formats.versions import journals, stamp
from bycatch.inputs.layout.exchange import exchange_records
from bycatch.inputs.layout.part import LoadedFile, bounded
from bycatch.inputs.regular_file import load_regular_file
from bycatch.inputs.sql import ordered_autocommit, suffixed
from bycatch.inputs.types import SQL_TYPES, Column, InputFile, Loaded, UnusableInput
from bycatch.inputs.values.casts import Casts
from bycatch.inputs.values.zones import LocalTimes, local_clocks, require_zone, unused_zone_findings
from bycatch.phrases import abridged
from bycatch.sql import identifier, literal
from bycatch.study.source import Source

# The files that have the table's rows, and those that were only consulted.
Files = tuple[list[OpenedFile], list[OpenedFile]]

_opened_ahead: dict[tuple, tuple[list, Files]] = {}


def open_table(
    session: DuckDBPyConnection, folder: Path, source: Source, wanted: Sequence[str], scratch: Path
) -> "Table":
    """Find a table's files and read their headers. `Table.load` then reads the rows.

    Parameters
    ----------
    session : DuckDBPyConnection
        The database to load the table into.
    folder : Path
        The study's folder.
    source : Source
        A table of the study, such as `study.hauls`.
    wanted : sequence of str
        Each header that the study might use. They pick the separator, the sheet and the header row.
    scratch : Path
        A folder for converted copies, which must last until the table is loaded.

    Returns
    -------
    Table

    Raises
    ------
    UnusableInput
        With a finding for every file that is at fault.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> session = duckdb.connect()
    >>> with TemporaryDirectory() as name:
    ...     folder = Path(name)
    ...     _ = (folder / "hauls.csv").write_text("Year;Hours\\n2019;1,5\\n2020;2,25\\n")
    ...     table = open_table(session, folder, Source(file="hauls.csv"), ["hours"], scratch=folder)
    ...     loaded = table.load([Column("effort", "hours", "number")], "hauls")
    >>> table.headers, loaded.files[0].rows, [finding.check for finding in loaded.findings]
    (['Year', 'Hours'], 2, ['decimal_mark'])
    >>> session.sql("from hauls order by row").fetchall()
    [('hauls.csv', 2, 1.5), ('hauls.csv', 3, 2.25)]
    """
    stamps, files = _opened_ahead.pop((folder, repr(source), *wanted), (None, None))
    if not files or stamps != _stamps(folder, source):
        files = _open(session, folder, source, wanted, scratch)
    return Table(session, source, *files, repeated_files(folder, source))


def open_ahead(
    session: DuckDBPyConnection, folder: Path, source: Source, wanted: Sequence[str], scratch: Path
) -> "Table":
    """Opens a table to check its headers. The next `open_table` of it reuses the files, if unchanged."""
    stamps, files = _stamps(folder, source), _open(session, folder, source, wanted, scratch)
    _opened_ahead[folder, repr(source), *wanted] = stamps, files
    return Table(session, source, *files, [])


def _stamps(folder: Path, source: Source) -> list:
    paths = matching_files(folder, source)
    return [(each, stamp(each)) for path in paths for each in (path, *journals(path).values())]


def _open(
    session: DuckDBPyConnection, folder: Path, source: Source, wanted: Sequence[str], scratch: Path
) -> Files:
    require_zone(session, source.time_zone, source.file[0])
    paths = matching_files(folder, source)
    remedy = "Join them into fewer files, or narrow the glob in `file`."
    limits.refuse_above(limits.MOST_FILES, len(paths), "files in a table", source.file[0], remedy)
    if source.records:
        wanted = [*wanted, *datras.marks(source.records)]
    files: list[OpenedFile] = []
    problems = []
    for path in paths:
        try:
            files += open_file(path, shown_name(path, folder), source, wanted, scratch)
        except UnusableInput as error:
            if len(paths) == 1:
                raise
            problems += error.findings
    if problems:
        raise UnusableInput(bounded(problems))
    if not source.records:
        datras.refuse_mixed_records(files)
        return files, []
    tables = exchange_records(files, source, wanted)
    with_rows = {table.identity for table in tables}
    return tables, [file for file in files if source.records == "HL" and file.identity not in with_rows]


class Table:
    """A table whose files are open. `open_table` makes one, and has an example.

    Attributes
    ----------
    headers : list of str
        The names of the columns in any of its files.
    """

    def __init__(
        self,
        session: DuckDBPyConnection,
        source: Source,
        files: list[OpenedFile],
        consulted: list[OpenedFile],
        findings: list[Finding],
    ) -> None:
        self._session, self._source, self.files, self._findings = session, source, files, findings
        self._cells = [file.cells for file in files]
        self._consulted = consulted
        self._parts: list[LoadedFile] = []
        self._clocks: list[LocalTimes] = []
        first, *others = (cells.header.names for cells in self._cells)
        known = set(map(header_key, first))
        added = {
            header_key(name): name for names in others for name in names if header_key(name) not in known
        }
        self.headers: list[str] = [name for name in dict.fromkeys([*first, *added.values()]) if name]

    def has(self, name: str) -> bool:
        """Whether any of the files has the column, whatever its case and stray spaces."""
        return bool(matching_columns(self.headers, name))

    def is_same_as(self, other: "Table") -> bool:
        """Whether both are the same sheet of the same files, however the study spells their names."""
        sheets = {header_key(table._source.sheet) for table in (self, other) if table._source.sheet}
        own, others = (
            {file.identity: file.cells.header.names for file in table.files} for table in (self, other)
        )
        return own == others and len(sheets) < 2

    @property
    def first_cells(self) -> FileCells:
        return self._cells[0]

    def sample(self) -> Sequence[Sequence[str]]:
        """The first rows of the first file, as text."""
        cells = self.first_cells
        if cells.sample:
            return cells.sample
        texts = ", ".join(f"coalesce(c{index}::varchar, '')" for index in cells.indexes)
        scan = cells.tolerant_scan()
        return self._session.execute(f"select {texts} from {scan.sql} limit {SAMPLE_ROWS}").fetchall()

    def require(self, columns: Sequence[Column]) -> None:
        """Raises UnusableInput unless every file has each of the columns once."""
        problems = [problem for cells in self._cells for problem in _column_problems(cells, columns)]
        if problems:
            raise UnusableInput(bounded(problems))

    def load(self, columns: Sequence[Column], relation: str) -> Loaded:
        """Read the rows into the database. A transaction that is open on the session is committed.

        Parameters
        ----------
        columns : sequence of Column
        relation : str
            The table or view to create, with `file`, `row` and then `columns`. Blank rows, repeated headers
            and footers are not in it, nor are ragged rows and totals rows, which are errors.

        Returns
        -------
        Loaded
        """
        self.require(columns)
        read = [*self.files, *self._consulted]
        try:
            with ordered_autocommit(self._session), ThreadPoolExecutor(2) as background:
                hashes = [background.submit(file.sha256) for file in read]
                self._clocks = [self._local_clocks(cells, columns) for cells in self._cells]
                parts = self._parts = self._load_parts(columns, relation, background)
                self._join(parts, columns, relation)
        finally:
            # This also explains any failure to read a file that was half written.
            for file in read:
                file.require_unchanged()
        files = [
            InputFile(cells.file, digest.result(), part.rows)
            for cells, digest, part in zip(self._cells, hashes, parts, strict=False)
        ]
        consulted = zip(self._consulted, hashes[len(files) :], strict=True)
        findings = [*self._findings, *_identical_files(files)]
        findings += unused_zone_findings(self._source.time_zone, self._cells, self._clocks)
        for cells, clocks, part in zip(self._cells, self._clocks, parts, strict=True):
            findings += [*cells.findings, *clocks.findings, *part.findings]
        return Loaded(files, bounded(findings), {file.cells.file: each.result() for file, each in consulted})

    def _local_clocks(self, cells: FileCells, columns: Sequence[Column]) -> LocalTimes:
        with reading(cells.file):
            return local_clocks(self._session, cells, columns, self._source.time_zone)

    def texts(self, headers: Sequence[str]) -> str:
        """After `load`, a query of these columns as text, named t0, t1 and so on, with the stray rows too.

        `part` numbers the file, and `fingerprint` is the row's hash.
        A cell is NULL where it is missing, or where a file lacks the column.
        """
        selects = []
        for place, (cells, part) in enumerate(zip(self._cells, self._parts, strict=True)):
            casts, columns = Casts(cells, self._source, frozenset(), self._clocks[place].cells), []
            for position, header in enumerate(headers):
                found = matching_columns(cells.header.names, header) if header else []
                text = casts.unless_missing(casts.written(found[0])) if found else "null::varchar"
                columns.append(f"{text} as t{position}")
            selects.append(
                f"select {place} as part, {casts.fingerprint()} as fingerprint, {', '.join(columns)} "
                f"from {part.scan.sql}"
            )
        return " union all ".join(selects)

    def _load_parts(
        self, columns: Sequence[Column], relation: str, background: ThreadPoolExecutor
    ) -> list[LoadedFile]:
        def load(place: int, cells: FileCells, conventions: frozenset[str]) -> LoadedFile:
            casts = Casts(cells, self._source, conventions, self._clocks[place].cells)
            table = suffixed(relation, str(place))
            scan = cells.quick_scan()
            if scan is not None:
                scan = replace(scan, count_rows=background.submit(scan.count_rows).result)
                if part := load_regular_file(self._session, casts, scan, columns, table):
                    return part
            # Imported here, so that a regular file need not wait for pandas to load.
            from bycatch.inputs.irregular_file import IrregularFile

            return IrregularFile(self._session, casts, columns, table).run(scan)

        parts, problems = [], []
        for place, cells in enumerate(self._cells):
            try:
                parts.append(load(place, cells, frozenset()))
            except UnusableInput as error:
                problems += error.findings
        if problems:
            raise UnusableInput(bounded(problems))
        # A decimal mark or date order that one column leaves open may be proved by another column or file.
        conventions = frozenset(habit for part in parts for habit in part.conventions)
        for place, cells in enumerate(self._cells):
            if conventions and any(finding.check == "ambiguous_format" for finding in parts[place].findings):
                parts[place] = load(place, cells, conventions)
        return parts

    def _join(self, parts: list[LoadedFile], columns: Sequence[Column], relation: str) -> None:
        values = "".join(
            f", v{place}::{SQL_TYPES[column.kind]} as {identifier(column.name)}"
            for place, column in enumerate(columns)
        )
        first, *others = (
            f'select {literal(cells.file)} as file, "row"{values} from ({part.query})'
            for cells, part in zip(self._cells, parts, strict=True)
        )
        for kind in ("view", "table"):
            with suppress(duckdb.CatalogException):
                self._session.execute(f"drop {kind} if exists {relation}")
        self._session.execute(f"create {'table' if others else 'view'} {relation} as {first}")
        for query in others:
            self._session.execute(f"insert into {relation} {query}")
        for place in range(len(parts) if others else 0):
            self._session.execute(f"drop table {suffixed(relation, str(place))}")


def _column_problems(cells: FileCells, columns: Sequence[Column]) -> list[Finding]:
    names = [name for name in cells.header.names if name]
    short = [name[:60] for name in names]
    problems = []
    for column in columns:
        matches = len(matching_columns(names, column.header))
        if column.kind == "fingerprint" or matches == 1:
            continue
        if matches:
            check = "ambiguous_format"
            message = f"{matches} columns are named '{column.header}'. Rename all but one."
        elif reasons := [
            why for name, why in cells.left_out.items() if header_key(name) == header_key(column.header)
        ]:
            check = "missing_column"
            message = f"'{column.header}' cannot be used: {reasons[0]}. Name a column of single values."
        else:
            remedy = "set `separator`" if len(names) == 1 and cells.separator else "in the file"
            check = "missing_column"
            message = (
                f"There is no column '{column.header}'. {suggest(column.header, short)} "
                f"The header has: {abridged(short, 15)}. Correct the name in study.yml, or {remedy}."
            )
        problems.append(cells.at_header("error", check, message, column.header))
    return problems


def _identical_files(files: list[InputFile]) -> list[Finding]:
    first_with: dict[str, str] = {}
    findings = []
    for file in files:
        first = first_with.setdefault(file.sha256, file.file)
        if first != file.file and file.rows:
            message = f"This is an exact copy of '{first}', so its rows count twice. Leave one out of `file`."
            findings.append(Finding("warning", "repeated_file", message, file=file.file))
    return findings
