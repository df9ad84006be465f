"""Makes the HH or HL records of DATRAS exchange files an ordinary table, with some columns added."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from bycatch.findings import Finding, Severity
from bycatch.inputs.formats.cells import TYPED_NUMBER, OpenedFile
from bycatch.inputs.formats.datras import Record, field_name, records
from bycatch.inputs.formats.grid import rewritten
from bycatch.inputs.formats.headers import Header
from bycatch.inputs.layout import exchange_catch as catch
from bycatch.inputs.types import UnusableInput, unusable
from bycatch.inputs.values.numbers import number, numeric_codes
from bycatch.study.source import Source

ADDED = {
    "HH": ["HaulKey", "HaulMinutes", "HaulHours", "HaulDate"],
    "HL": ["HaulKey", "Taxon", catch.NUMBER, catch.KILOGRAMS],
}
INVALID_HAUL, PER_HOUR, AS_CAUGHT = "I", "C", ("R", "S", "P")
# The usual codes of each field, and what another means.
_USUAL_CODES = {
    "haulval": (("V", "S"), "are not marked as valid or standard hauls"),
    "stdspecreccode": (("1",), "did not record every standard species, which then seems to be absent"),
    "byspecreccode": (("1",), "did not record every bycatch species, which then seems to be absent"),
}

Place = tuple[str, int]


@dataclass
class _Remarks:
    """Keeps one finding of each kind, at its first record. `{count}` in a message becomes their number."""

    first: dict[tuple[str, str], Finding] = field(default_factory=dict)
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, severity: Severity, check: str, message: str, file: str, record: Record, name: str) -> None:
        self.counts[check, name] += 1
        if (check, name) not in self.first:
            column, value = record.section.header(name), record[name].removeprefix(TYPED_NUMBER)
            self.first[check, name] = Finding(severity, check, message, file, record.row, column, value)

    @property
    def findings(self) -> list[Finding]:
        return [
            replace(finding, message=finding.message.replace("{count}", f"{self.counts[kind]:,}"))
            for kind, finding in self.first.items()
        ]


def exchange_records(files: list[OpenedFile], source: Source, wanted: Sequence[str]) -> list[OpenedFile]:
    """The files that have the source's record type. The HH records may be in the others."""
    exchange = _Exchange(files, source, set(map(field_name, wanted)))
    tables = exchange.haul_tables() if source.records == "HH" else exchange.catch_tables()
    if not tables:
        message = f"It has no {source.records} records. Add the file that has them to `file`."
        raise unusable("unreadable_file", files[0].cells.file, message)
    tables[0].cells.findings += exchange.remarks.findings
    return tables


def _typed(value: float | None, scale: float | None = 1) -> str:
    return "" if value is None or scale is None else f"{TYPED_NUMBER}{float(value * scale)!r}"


def _taxon(record: Record) -> str:
    return record["scientificname_worms"] or record.code("validaphiaid") or record.code("speccode")


class _Exchange:
    def __init__(self, files: list[OpenedFile], source: Source, wanted: set[str]) -> None:
        self.files, self.source, self.wanted, self.remarks = files, source, wanted, _Remarks()
        self.codes = numeric_codes(source.missing)
        self.parse = lru_cache(maxsize=1 << 16)(number)
        self.by_key: dict[str, list[tuple[OpenedFile, Record]]] = defaultdict(list)
        for file in files:
            for record in records(file.cells, "HH"):
                self.by_key[record.haul_key].append((file, record))
        if not self.by_key:
            message = (
                "It has no HH records, which say how long each haul was and whether its numbers are per "
                "hour. Add the file that has them to `file`, or remove `records` if it is no exchange file."
            )
            raise unusable("unreadable_file", files[0].cells.file, message)
        # An id that a valid haul has too is kept, to be reported as repeated.
        self.invalid = {
            key
            for key, hauls in self.by_key.items()
            if all(record.code("haulval") == INVALID_HAUL for _, record in hauls)
        }

    def _number(self, file: OpenedFile, record: Record, name: str) -> float | None:
        text = record[name]
        if not text or text in self.source.missing:
            return None
        bare = text.removeprefix(TYPED_NUMBER)
        # This format groups no thousands, so a comma is a decimal mark unless it parts the columns.
        has_comma = "," in bare and "." not in bare and file.cells.separator != ","
        value = self.parse(bare, "." if bare != text else self.source.decimal or ("," if has_comma else "."))
        if value in self.codes:
            return None
        if value is None or not 0 <= value < 1e18:
            message = f"'{bare[:60]}' is not a number of 0 or more. Correct it, or write -9 if it is unknown."
            place = file.cells.file, record.row, record.section.header(name), bare[:200]
            raise UnusableInput([Finding("error", "unparseable_value", message, *place)])
        return value

    def _tables(self, kind: str, added: Callable[[OpenedFile, Record], list[str]]) -> list[OpenedFile]:
        tables = []
        for file in self.files:
            if first := next(records(file.cells, kind), None):
                header = Header(first.section.row or first.row - 1, [*ADDED[kind], *first.section.names], 0)
                rows = self._rows(file, kind, header, added)
                tables.append(rewritten(file, header, rows))
        return tables

    def _rows(
        self, file: OpenedFile, kind: str, header: Header, added: Callable[[OpenedFile, Record], list[str]]
    ) -> Iterator[list[str]]:
        fields, last = [*map(field_name, header.names[len(ADDED[kind]) :])], header.row
        for record in records(file.cells, kind):
            if (key := record.haul_key) not in self.invalid:
                yield from [[""] * len(header.names)] * (record.row - last - 1)
                yield [key, *added(file, record), *map(record.__getitem__, fields)]
                last = record.row

    def haul_tables(self) -> list[OpenedFile]:
        for key, hauls in self.by_key.items():
            for file, record in hauls:
                self._remark_on_codes(file.cells.file, record, is_invalid=key in self.invalid)
        return self._tables("HH", self._haul_columns)

    @cached_property
    def _usual_in_files(self) -> dict[str, str]:
        """The usual codes of each field that some haul has, since `where` refuses a level that none has."""
        hauls = [record for each in self.by_key.values() for _, record in each]
        listed = {}
        for name, (usual, _) in _USUAL_CODES.items():
            found = sorted({record.code(name) for record in hauls}.intersection(usual)) or [usual[0]]
            listed[name] = found[0] if len(found) == 1 else f"[{', '.join(found)}]"
        return listed

    def _remark_on_codes(self, file: str, record: Record, *, is_invalid: bool) -> None:
        if is_invalid:
            message = (
                "{count} haul(s) are marked invalid, as this one is. They and their catch were left out."
            )
            self.remarks.add("note", "invalid_hauls", message, file, record, "haulval")
            return
        for name, (usual, meaning) in _USUAL_CODES.items():
            if record.code(name) not in (*usual, "") and name not in self.wanted:
                header, kept = record.section.header(name), self._usual_in_files[name]
                message = (
                    f"{{count}} haul(s), such as this one, {meaning}. They are used. To leave them out, list "
                    f"{header} under `factors` and give each analysis `where: {{{header}: {kept}}}`."
                )
                self.remarks.add("warning", "exchange_codes", message, file, record, name)

    def _haul_columns(self, file: OpenedFile, record: Record) -> list[str]:
        minutes = self._number(file, record, "hauldur")
        year, month, day = (record.code(name) for name in ("year", "month", "day"))
        date = f"{year}-{month:0>2}-{day:0>2}" if year and month and day else ""
        return [_typed(minutes), "" if minutes is None else _typed(minutes / 60), date]

    def catch_tables(self) -> list[OpenedFile]:
        amounts: dict[Place, list[str]] = {}
        with_catch = set()
        for file in self.files:
            # File by file, so that a haul's records in two files are both counted and its id is reported.
            groups: dict[tuple[str, str, str], list[tuple[int, catch.LengthRecord]]] = defaultdict(list)
            firsts: dict[tuple[str, str, str], Record] = {}
            for record in records(file.cells, "HL"):
                if (key := record.haul_key) not in self.invalid:
                    group = key, _taxon(record), record.code("speccode")
                    groups[group].append((record.row, self._length(file, record)))
                    firsts.setdefault(group, record)
            with_catch |= {key for key, _, _ in groups}
            for group, rows in groups.items():
                found = self._amounts(file, firsts[group], [length for _, length in rows])
                amounts |= {(file.cells.file, row): each for (row, _), each in zip(rows, found, strict=True)}
        self._remark_on_empty_cruises(with_catch)
        return self._tables(
            "HL", lambda file, record: [_taxon(record), *amounts[file.cells.file, record.row]]
        )

    def _remark_on_empty_cruises(self, with_catch: set[str]) -> None:
        """A haul with no HL record caught nothing, unless its ship's records were never submitted."""
        cruises = defaultdict(list)
        for key, [(file, record), *_] in self.by_key.items():
            if key not in self.invalid:
                cruises[*map(record.code, ("survey", "year", "quarter", "ship"))].append((file, record))
        message = (
            "{count} cruise(s), such as this ship's in this year and quarter, have no HL record, so all of "
            "their hauls count as empty. If their catch is only missing, rates are too low: add the file "
            "that has it, or leave the hauls out with a factor and `where`."
        )
        for hauls in cruises.values():
            if with_catch.isdisjoint(record.haul_key for _, record in hauls):
                file, record = hauls[0]
                self.remarks.add("warning", "exchange_empty_cruise", message, file.cells.file, record, "ship")

    def _length(self, file: OpenedFile, record: Record) -> catch.LengthRecord:
        if record.code("specval") in catch.UNUSABLE_SPECIES:
            message = (
                "{count} record(s), such as this one, are marked invalid (0) or not for use in products (9). "
                "Their haul's catch of that species counts as unknown."
            )
            self.remarks.add("note", "exchange_codes", message, file.cells.file, record, "specval")
        numbers = ("hlnoatlngt", "subfactor", "totalno", "catcatchwgt")
        return catch.LengthRecord(
            record.code("catidentifier"),
            (record.code("sex"), record.code("devstage")),
            record.code("specval"),
            *(self._number(file, record, name) for name in numbers),
        )

    def _amounts(self, file: OpenedFile, first: Record, lengths: list[catch.LengthRecord]) -> list[list[str]]:
        if any(haul.code("datatype") == PER_HOUR for _, haul in self.by_key.get(first.haul_key, [])):
            # Such numbers are raised already, and one TotalNo may be repeated in each category.
            lengths = [replace(each, factor=each.factor or 1) for each in lengths]
        numbers, scale = catch.numbers_caught(lengths), self._scale(first.haul_key)
        name = file.cells.file
        if None not in numbers and not catch.agrees(sum(filter(None, numbers)), catch.stated_totals(lengths)):
            message = (
                "In {count} case(s), such as this haul and species, the numbers at length times their "
                f"factor are over {catch.ROUNDING:.0%} from the stated total. The numbers at length are "
                "used. Check them."
            )
            self.remarks.add("warning", "exchange_totals", message, name, first, "totalno")
        if first.code("speccodetype") == "T" and not (first["scientificname_worms"] or first["validaphiaid"]):
            message = (
                "{count} catch(es) name their species by a TSN code, which counts here as another species "
                "than its WoRMS code. If the files use both, join each pair under `species_groups`."
            )
            self.remarks.add("warning", "exchange_codes", message, name, first, "speccodetype")
        weights = catch.kilograms_caught(lengths)
        return [[_typed(value, scale) for value in pair] for pair in zip(numbers, weights, strict=True)]

    def _scale(self, key: str) -> float | None:
        """The factor that turns a haul's numbers into numbers caught. An unknown haul is reported later."""
        if key not in self.by_key:
            return 1
        file, haul = self.by_key[key][0]
        if haul.code("datatype") in AS_CAUGHT:
            return 1
        if haul.code("datatype") == PER_HOUR:
            minutes = self._number(file, haul, "hauldur")
            return minutes / 60 if minutes else None
        message = (
            "This haul does not say whether its numbers are as caught (R, S or P) or per hour (C), so "
            "{count} catch(es) of such hauls are unknown. Fill the code in."
        )
        self.remarks.add("warning", "exchange_codes", message, file.cells.file, haul, "datatype")
        return None
