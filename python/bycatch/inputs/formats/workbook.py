"""Excel and OpenDocument workbooks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from bycatch.findings import Finding
from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import FileToOpen
from bycatch.inputs.formats.files import first_bytes
from bycatch.inputs.formats.grid import ConvertedCells, cell_text, write_grid
from bycatch.inputs.formats.headers import SAMPLE_ROWS, Header, choose_table, find_header, wanted_among
from bycatch.inputs.formats.workbook_faults import Faults, ods_faults, xls_faults, xlsx_faults
from bycatch.inputs.types import unusable


@dataclass(frozen=True)
class _Sheet:
    cells: CalamineSheet
    faults: Faults

    @property
    def width(self) -> int:
        last = max(
            [self.cells.end[1] if self.cells.end else 0, *(column for _, column in self.faults.errors)]
        )
        return last + 1

    def rows(self) -> Iterator[list[str]]:
        """From cell A1 on, all of one width."""
        errors = defaultdict(list)
        for (row, column), text in self.faults.errors.items():
            errors[row].append((column, text))
        width = self.width
        # calamine starts at the first row, but at the first column that is used.
        values = self.cells.iter_rows() if self.cells.start else iter(())
        margin = [""] * (self.cells.start[1] if self.cells.start else 0)
        for index in range(max([self.cells.end[0] if self.cells.end else -1, *errors]) + 1):
            row_text = [*margin, *map(cell_text, next(values, ()))]
            row_text += [""] * (width - len(row_text))
            for column, text in errors.get(index, ()):
                row_text[column] = text
            yield row_text


def open_workbook(request: FileToOpen) -> ConvertedCells:
    find_faults = _fault_finder(request)
    with request.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:

        @lru_cache(maxsize=1)
        def read(name: str) -> tuple[_Sheet, Header | None]:
            faults = find_faults(request.path, name, request.name)
            sheet = _Sheet(book.get_sheet_by_name(name), faults)
            return sheet, find_header(list(islice(sheet.rows(), SAMPLE_ROWS)), request.wanted)

        def score(name: str) -> int:
            header = read(name)[1]
            return header.wanted if header else -1

        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        name, findings = choose_table(request.name, "sheet", names, request.source.sheet, score)
        sheet, header = read(name)
    if header is None:
        raise unusable(
            "unreadable_file", request.name, f"The sheet '{name}' is empty. Set `sheet` to another."
        )
    limits.refuse_too_wide(sheet.width, request.name)
    return ConvertedCells(
        request.name,
        header,
        ["VARCHAR"] * sheet.width,
        sample=list(islice(sheet.rows(), header.row, header.row + SAMPLE_ROWS)),
        epoch=sheet.faults.epoch,
        findings=findings + _merged_cells(sheet.cells, header, request),
        scan=write_grid(islice(sheet.rows(), header.row, None), sheet.width, request.scratch),
    )


def _fault_finder(request: FileToOpen) -> Callable[[Path, str, str], Faults]:
    limits.refuse_too_large_for_memory(request.path.stat().st_size, request.name)
    if first_bytes(request.path, 2) != b"PK":
        return xls_faults
    with ZipFile(request.path) as archive:
        limits.refuse_too_large_for_memory(sum(part.file_size for part in archive.infolist()), request.name)
        parts = archive.namelist()
    if "xl/workbook.xml" in parts:
        return xlsx_faults
    if "content.xml" in parts:
        return ods_faults
    message = (
        "This is an archive inside another, or a document that is no xlsx or ods workbook. Unzip it, or save "
        "the table as xlsx or CSV."
    )
    raise unusable("unreadable_file", request.name, message)


def _merged_cells(sheet: CalamineSheet, header: Header, request: FileToOpen) -> list[Finding]:
    used = {index for index, name in enumerate(header.names) if wanted_among([name], request.wanted)}
    merged = sorted(
        (top + 1, left)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
        if header.row <= top < bottom and left in used
    )
    message = (
        "Cells are merged down this column. Only the top row of each block has the value; the others are "
        "blank. Unmerge them, and repeat a name, date or id on each row. Do not repeat a catch, or it counts "
        "again. Repeat an effort only on rows that share a haul's id or a `fleet.id`."
    )
    if not merged:
        return []
    place = request.name, merged[0][0], header.names[merged[0][1]]
    return [Finding("warning", "merged_cells", message, *place, stands_for=len(merged))]
