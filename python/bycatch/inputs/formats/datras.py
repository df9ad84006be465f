"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA), each under its own header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from bycatch.findings import Finding
from bycatch.inputs.formats.cells import TYPED_NUMBER, FileCells, OpenedFile
from bycatch.inputs.formats.headers import header_key, tidy
from bycatch.inputs.formats.opening import reading
from bycatch.inputs.types import SeveralRecordTypes, unusable

# ICES has renamed most fields. The code knows each by its older name.
_OLDER_NAMES = {
    "recordheader": "recordtype",
    "datrassurvey": "survey",
    "platform": "ship",
    "stationname": "stno",
    "haulnumber": "haulno",
    "haulduration": "hauldur",
    "haulvalidity": "haulval",
    "shootlatitude": "shootlat",
    "shootlongitude": "shootlong",
    "haullatitude": "haullat",
    "haullongitude": "haullong",
    "standardspeciescode": "stdspecreccode",
    "bycatchspeciescode": "byspecreccode",
    "bycspecreccode": "byspecreccode",
    "speciescodetype": "speccodetype",
    "speciescode": "speccode",
    "speciesvalidity": "specval",
    "speciessex": "sex",
    "totalnumber": "totalno",
    "speciescategory": "catidentifier",
    "subsamplingfactor": "subfactor",
    "speciescategoryweight": "catcatchwgt",
    "numberatlength": "hlnoatlngt",
    "developmentstage": "devstage",
    "valid_aphia": "validaphiaid",
    "scientificname": "scientificname_worms",
}
_KEY = ("survey", "year", "quarter", "country", "ship", "gear", "stno", "haulno")
_SHARED = "RecordType Quarter Country Ship Gear SweepLngt GearEx DoorType StNo HaulNo Year"
# A file as it is submitted to ICES may have no headers. Its records begin with these fields.
_SUBMITTED = {
    "HH": f"{_SHARED} Month Day TimeShot DepthStratum HaulDur DayNight ShootLat ShootLong HaulLat HaulLong "
    "StatRec Depth HaulVal HydroStNo StdSpecRecCode BySpecRecCode DataType",
    "HL": f"{_SHARED} SpecCodeType SpecCode SpecVal Sex TotalNo CatIdentifier NoMeas SubFactor SubWgt "
    "CatCatchWgt LngtCode LngtClass HLNoAtLngt",
    "CA": _SHARED,
}
_NEEDED = {
    "HH": ("Year", "HaulNo", "HaulDur", "HaulVal", "DataType"),
    "HL": ("Year", "HaulNo", "SpecCode", "TotalNo", "SubFactor", "HLNoAtLngt"),
}
_MISSING = re.compile(r"-9([.,]0*)?|NA|NULL")
_OTHER_RECORD = re.compile("CA|HH|HL|LT|[-=_]+")
_LATITUDES = {"shootlong": "shootlat", "haullong": "haullat"}


def marks(kind: str) -> list[str]:
    """Texts that an exchange file is sure to have, by which its separator and its sheet are found."""
    return ["RecordType", "RecordHeader", kind]


# A survey has millions of records, but its cells have few distinct texts.
_remembered = lru_cache(maxsize=1 << 16)


@_remembered
def field_name(header: str) -> str:
    return _OLDER_NAMES.get(header_key(header), header_key(header))


@_remembered
def _known(cell: str) -> str:
    text = cell.strip(" \t\xa0")
    return "" if _MISSING.fullmatch(text) else text


@_remembered
def _code(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", _known(cell).removeprefix(TYPED_NUMBER)).upper()


@_remembered
def _haul_key(cells: tuple[str, ...]) -> str:
    return ":".join(_code(cell) or "-9" for cell in cells)


@dataclass(frozen=True)
class RecordHeader:
    """A header row, which names the fields of the records below it."""

    row: int
    names: list[str]

    @cached_property
    def places(self) -> dict[str, int]:
        return {field_name(name): index for index, name in enumerate(self.names) if name}

    @cached_property
    def key_places(self) -> list[int]:
        return [self.places[field] for field in _KEY if field in self.places]

    def header(self, field: str) -> str:
        return self.names[self.places[field]] if field in self.places else field


@dataclass(frozen=True)
class Record:
    row: int
    section: RecordHeader
    cells: list[str]

    def __getitem__(self, field: str) -> str:
        """Empty where the field is absent or missing."""
        index = self.section.places.get(field)
        if index is None:
            return ""
        cell = self.cells[index]
        # 9° west is a real place, off Ireland and Portugal.
        if field in _LATITUDES and "-" in cell and self[_LATITUDES[field]]:
            return cell.strip(" \t\xa0")
        return _known(cell)

    def code(self, field: str) -> str:
        index = self.section.places.get(field)
        return "" if index is None else _code(self.cells[index])

    @property
    def haul_key(self) -> str:
        return _haul_key(tuple(map(self.cells.__getitem__, self.section.key_places)))


def _type_place(row: Sequence[str]) -> int | None:
    """Where a header has the record type. R writes row numbers before it."""
    names = [*map(field_name, row[:3])]
    return names.index("recordtype") if "recordtype" in names else None


def _is_submitted(row: Sequence[str]) -> bool:
    return len(row) > 20 and row[0].strip() in _SUBMITTED and row[1].strip() in ("1", "2", "3", "4")


def records(cells: FileCells, kind: str) -> Iterator[Record]:
    """The records of one type. A line that could be one, but cannot be read as one, is an error."""
    section, place, checked = None, 0, None
    with reading(cells.file):
        for number, row in enumerate(cells.all_rows(), 1):
            if (found := _type_place(row)) is not None:
                section, place = RecordHeader(number, _without_blank_end([*map(tidy, row)])), found
            elif section is None and _is_submitted(row):
                if row[0].strip() == kind:
                    yield _record(cells, number, _submitted_section(kind), row, is_headed=False)
            elif section and (written := tidy("".join(row[place : place + 1])).upper()) == kind:
                if section is not checked:
                    _require_fields(cells, checked := section, kind, number)
                yield _record(cells, number, section, row, is_headed=True)
            elif section and not _OTHER_RECORD.fullmatch(written) and sum(map(bool, row)) > 5:
                message = (
                    f"'{written[:20]}' is no record type. Begin the row with HH, HL or CA. Delete it "
                    "only if it is no record."
                )
                raise unusable("unreadable_file", cells.file, message, number)


@cache
def _submitted_section(kind: str) -> RecordHeader:
    return RecordHeader(0, _SUBMITTED[kind].split())


def _without_blank_end(row: list[str]) -> list[str]:
    """A spreadsheet pads each record to the width of the widest."""
    return row[: max(index for index, cell in enumerate(row) if cell.strip()) + 1]


def _require_fields(cells: FileCells, section: RecordHeader, kind: str, row: int) -> None:
    if absent := [name for name in _NEEDED[kind] if header_key(name) not in section.places]:
        message = (
            f"This {kind} record is under the header in row {section.row}, which has no {', '.join(absent)}. "
            "Download the exchange file again, with all of its columns."
        )
        raise unusable("missing_column", cells.file, message, row)


def _record(
    cells: FileCells, number: int, section: RecordHeader, row: list[str], *, is_headed: bool
) -> Record:
    width = len(section.names)
    if len(row) < width or (is_headed and len(row) > width and tidy("".join(row[width:]))):
        message = (
            f"The record has {len(row)} cells and should have {width}, so its values may be in the wrong "
            "columns. Correct it, or download the file again."
        )
        raise unusable("ragged_row", cells.file, message, number)
    return Record(number, section, row)


def refuse_mixed_records(files: Sequence[OpenedFile]) -> None:
    """Refuses an exchange file of several record types. One of a single type is an ordinary table."""
    for cells in (file.cells for file in files):
        start = [*cells.header.above, cells.header.names]
        headers = [row for row in start if _type_place(row) is not None and "haulno" in map(field_name, row)]
        if not headers and not any(map(_is_submitted, start)):
            continue
        place = _type_place(headers[0]) or 0 if headers else 0
        with reading(cells.file):
            kinds = {tidy(row[place]) for row in cells.all_rows() if len(row) > place}
        if len(names := [kind for kind in _SUBMITTED if kind in kinds]) > 1:
            message = (
                f"This is a DATRAS exchange file with {', '.join(names)} records. Add `records: HH` and "
                "`id: HaulKey` to `hauls`, and `records: HL`, `haul: HaulKey`, `species: Taxon` and "
                "`amount: NumberInHaul` to `catch`."
            )
            raise SeveralRecordTypes(Finding("error", "ambiguous_format", message, file=cells.file), names)
