"""Maps a user's columns to the fixed fields of each input."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

from bycatch.inputs import Column, InputFile, Table
from bycatch.inputs.formats.headers import matching_columns
from bycatch.inputs.landing.effort_table import effort_headers, header_fault, header_number, header_year
from bycatch.inputs.landing.position_mapping import coordinates
from bycatch.inputs.types import Notation
from bycatch.sql import literal, literals
from bycatch.study.base import fold
from bycatch.study.factors import Covariate, Factor
from bycatch.study.positions import Position
from bycatch.study.schema import Study
from bycatch.study.source import Source
from bycatch.study.tables import DatedSource, Fleet, Grid, Hauls, LongCatch, Multiplier, Sizes, WideCatch
from bycatch.study.units import Input, Measured

ID_SEPARATOR = " / "
_MEASURED_INPUTS: dict[type, Input] = {Hauls: "hauls", Fleet: "fleet", Grid: "grid"}
_BOAT, _CODE = r"(vessel|boat|ship)", r"(id|name|code|no|nr|num|number)?"
# Headers that the study does not name, but which may show that two rows are one tow of a pair trawl.
PAIR_HINTS = {
    "likely_vessel": rf"{_BOAT}{_CODE}|cfr|callsign|ircs",
    "likely_partner": rf"(partner|pair|paired){_BOAT}?{_CODE}|(other|second){_BOAT}{_CODE}|{_BOAT}2",
    "likely_tow": rf"(tow|haul|operation){_CODE}",
}


@dataclass(frozen=True)
class FieldColumn:
    """One of the user's columns in one role, and the SQL that gives its value in the loaded table."""

    field: str
    header: str
    kind: Literal["number", "text"]
    sql: str
    input: str | None = None
    is_grouped: bool = False
    species: str | None = None
    # The rows in which the study reads it.
    where: str = "true"


@dataclass
class ColumnMapping:
    """What to load from a table, and the SQL for each fixed field."""

    columns: list[Column] = field(default_factory=list)
    # The columns whose every cell SQL is to check.
    cells: list[FieldColumn] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)
    # With `effort_in: catch`, the loaded name and the header of each column of the hauls' effort.
    haul_effort: dict[str, str] = field(default_factory=dict)
    # In a table of years by strata, the loaded column of effort under each header.
    effort_by_header: dict[str, str] = field(default_factory=dict)

    @property
    def named_headers(self) -> list[str]:
        """The headers that the study itself reads, which leaves out `PAIR_HINTS`."""
        hints = {self.fields.get(name) for name in PAIR_HINTS}
        return [column.header for column in self.columns if column.header and column.name not in hints]

    def read(self, header: str, kind: str, **options: object) -> str:
        """Asks for a column, and returns the name that it will have in the loaded table."""
        name = f"column_{len(self.columns) + 1}"
        self.columns.append(Column(name, header, kind, **options))  # type: ignore[arg-type]
        return name

    def add(
        self, name: str, kind: Literal["number", "text"], headers: list[str] | str | float | None
    ) -> None:
        """Maps a field to a constant or to columns, which are multiplied if numbers and joined if text."""
        if isinstance(headers, float):
            self.fields[name] = repr(headers)
            return
        listed = [headers] if isinstance(headers, str) else headers or []
        cells = [FieldColumn(name, header, kind, self.read(header, kind)) for header in listed]
        self.cells += cells
        if cells:
            operator = " * " if kind == "number" else f" || {literal(ID_SEPARATOR)} || "
            self.fields[name] = operator.join(cell.sql for cell in cells)

    def derive(self, cell: FieldColumn, column: str) -> None:
        self.cells.append(cell)
        self.fields[column] = cell.sql


@dataclass(frozen=True)
class RawTable:
    """A table that has been loaded as the relation `table`."""

    table: str
    mapping: ColumnMapping
    files: list[InputFile]


def wanted_headers(study: Study, source: Source) -> list[str]:
    """Every header that the study might use from this table."""
    headers = [column.header for column in map_input(study, source, None).columns if column.header]
    rules: list[tuple[str, Factor | Covariate]] = [
        *study.factor_rules.items(),
        *study.covariate_rules.items(),
    ]
    factors = [header for name, rule in rules for header in (rule.source, name) if header]
    return list(dict.fromkeys(headers + (factors if isinstance(source, DatedSource | Grid) else [])))


def map_input(
    study: Study, source: Source, table: Table | None, *, lists_hauls: bool = False
) -> ColumnMapping:
    """Without a table, maps only the columns that do not depend on what the file has.

    `lists_hauls` says that the catch's table is the hauls' too.
    """
    mapping = ColumnMapping()
    if isinstance(source, Fleet) and source.across:
        mapping.effort_by_header = {
            header: mapping.read(header, "number") for header in effort_headers(source, table)
        }
    if isinstance(source, DatedSource):
        _map_dated(mapping, study, source, table)
    if isinstance(source, DatedSource | Grid):
        if source.position:
            _map_position(mapping, source.position)
        if table:
            _map_covariates(mapping, study, source, table)
    if isinstance(source, Fleet) and table and not source.id and not source.across:
        _map_pair_hints(mapping, source, table)
    if isinstance(source, Hauls):
        _map_hauls(mapping, study, source)
    elif isinstance(source, Fleet):
        _map_fleet(mapping, source)
    elif isinstance(source, LongCatch):
        mapping.haul_effort = _effort_in_catch(study.hauls)
        mapping.columns += [Column(name, header, "number") for name, header in mapping.haul_effort.items()]
        _map_catch(mapping, source, lists_hauls or bool(mapping.haul_effort))
    elif isinstance(source, Multiplier):
        year = mapping.read(source.year, "number", is_year=True)
        mapping.derive(FieldColumn("year", source.year, "number", year), "year")
        mapping.add("multiplier", "number", source.value)
        mapping.add("multiplier_se", "number", source.se)
    elif isinstance(source, Sizes):
        mapping.add("haul_id", "text", source.haul)
        mapping.add("species", "text", source.species)
        mapping.add("sex", "text", source.sex)
        mapping.add("length", "number", source.length)
    elif isinstance(source, Grid):
        _map_grid(mapping, study, source, table)
    if name := _MEASURED_INPUTS.get(type(source)):
        for kind, rules in (("covariate", study.covariate_rules), ("factor", study.factor_rules)):
            for position, rule in enumerate(rules.values(), start=1):
                _convert(mapping, f"{kind}_{position}", rule, name)
    return mapping


def _convert(mapping: ColumnMapping, field_name: str, rule: Measured, table: Input) -> None:
    """Blanks a measurement's codes, and brings the rest to the study's unit."""
    scale, offset = rule.conversion(table)
    for place, cell in enumerate(mapping.cells):
        if cell.field != field_name or cell.kind != "number":
            continue
        sql = cell.sql
        if (scale, offset) != (1, 0):
            # Rounding keeps a value that converts to a break on that break.
            sql = f"round({sql} * {scale!r} + {offset!r}, 9)"
            if scale > 0:
                # These stay as written, for `missing_value_code` to report.
                sql = f"if({cell.sql} in (-999, -9999), {cell.sql}, {sql})"
        if codes := rule.missing.get(table):
            sql = f"if({cell.sql} in ({', '.join(f'{code!r}::double' for code in codes)}), null, {sql})"
        mapping.cells[place] = replace(cell, sql=sql)
        mapping.fields[field_name if field_name in mapping.fields else f"{field_name}_number"] = sql


def _effort_in_catch(hauls: Hauls) -> dict[str, str]:
    headers = hauls.effort or [] if hauls.effort_in == "catch" else []
    return {f"lent_{place}": header for place, header in enumerate(headers, start=1)}


def _map_second_effort(mapping: ColumnMapping, source: DatedSource) -> None:
    if not source.effort_if_blank:
        return
    first = mapping.fields["first_effort"] = mapping.fields["effort"]
    shared = {fold(cell.header): cell.sql for cell in mapping.cells if cell.field == "effort"}
    for header in source.effort_if_blank:
        if fold(header) not in shared:
            column = shared[fold(header)] = mapping.read(header, "number")
            mapping.cells.append(FieldColumn("effort", header, "number", column, where=f"({first}) is null"))
    factors = [shared[fold(header)] for header in source.effort_if_blank]
    second = mapping.fields["second_effort"] = " * ".join([*factors, repr(source.effort_if_blank_scale)])
    mapping.fields["effort"] = f"coalesce({first}, {second})"


def _map_hauls(mapping: ColumnMapping, study: Study, hauls: Hauls) -> None:
    mapping.add("haul_id", "text", hauls.id)
    if haul_effort := _effort_in_catch(hauls):
        mapping.cells += [
            FieldColumn("effort", header, "number", name) for name, header in haul_effort.items()
        ]
        mapping.fields["effort"] = " * ".join(haul_effort)
    else:
        mapping.add("effort", "number", hauls.effort)
    _map_second_effort(mapping, hauls)
    mapping.add("trip", "text", hauls.trip)
    mapping.add("vessel", "text", hauls.vessel)
    mapping.fields["sampling_weight"] = "1"
    mapping.add("sampling_weight", "number", hauls.weight)
    mapping.fields["sampled"] = "1"
    mapping.add("sampled", "number", hauls.sampled)
    if isinstance(study.catch, WideCatch):
        for species, header in study.catch.columns.items():
            amount = mapping.read(header, "number")
            mapping.cells.append(
                FieldColumn("amount", header, "number", amount, input="catch", species=species)
            )


def _map_catch(mapping: ColumnMapping, catch: LongCatch, lists_hauls: bool) -> None:
    mapping.add("haul_id", "text", catch.haul)
    mapping.add("species", "text", catch.species)
    mapping.add("disposition", "text", catch.disposition)
    if not catch.amount:
        # Two animals may have identical rows, so no fingerprint is taken to look for duplicates. In a table
        # that also lists the hauls, a row with no species is a haul that caught nothing.
        described = ", ".join(cell.sql for cell in mapping.cells if cell.field != "haul_id")
        mapping.fields["amount"] = f"if(coalesce({described}) is null, null, 1)" if lists_hauls else "1"
        return
    mapping.add("amount", "number", catch.amount)
    count, *factors = (cell.sql for cell in mapping.cells if cell.field == "amount")
    if factors:
        # A count of zero needs no factor.
        raising = mapping.fields["raising"] = f"if({count} = 0, 1, {' * '.join(factors)})"
        mapping.fields["amount"] = f"{count} * {raising}"
    mapping.fields["fingerprint"] = mapping.read("", "fingerprint")


def _map_fleet(mapping: ColumnMapping, fleet: Fleet) -> None:
    mapping.add("fleet_id", "text", fleet.id)
    mapping.add("vessel", "text", fleet.vessel)
    mapping.add("effort", "number", fleet.effort)
    _map_second_effort(mapping, fleet)
    mapping.add("effort_se", "number", fleet.effort_se)
    mapping.add("hauls", "number", fleet.hauls)
    if not fleet.id:
        mapping.fields["fingerprint"] = mapping.read("", "fingerprint")
    if mapping.effort_by_header:
        _map_unpivoted(mapping)


def _map_pair_hints(mapping: ColumnMapping, fleet: Fleet, table: Table) -> None:
    for name, pattern in PAIR_HINTS.items():
        has_vessel = bool(fleet.vessel) or "likely_vessel" in mapping.fields
        if has_vessel == (name == "likely_vessel"):
            continue
        for header in table.headers:
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", fold(header))) and all(
                len(matching_columns(file.cells.header.names, header)) == 1 for file in table.files
            ):
                mapping.fields[name] = mapping.read(header, "text")
                mapping.fields[f"{name}_header"] = literal(header)
                break


def unpivoted_effort(mapping: ColumnMapping, relation: str) -> str:
    """One row for each cell of effort, with its header in `effort_column`."""
    headers, columns = literals(mapping.effort_by_header), ", ".join(mapping.effort_by_header.values())
    return f"select *, unnest([{headers}]) as effort_column, unnest([{columns}]) as effort from {relation}"


def _map_unpivoted(mapping: ColumnMapping) -> None:
    """A row becomes one for each column of effort. Its other cells are checked only in the first of those."""
    is_first = f"effort_column = {literal(next(iter(mapping.effort_by_header)))}"
    mapping.cells = [
        cell if "effort_column" in cell.sql else replace(cell, where=is_first) for cell in mapping.cells
    ]
    mapping.cells += [
        FieldColumn("effort", header, "number", "effort", where=f"effort_column = {literal(header)}")
        for header in mapping.effort_by_header
    ]
    fingerprint = f"if({is_first}, {mapping.fields['fingerprint']}, null)"
    mapping.fields |= {"effort": "effort", "effort_column": "effort_column", "fingerprint": fingerprint}


def _by_header(values: dict[str, float]) -> str:
    cases = " ".join(f"when {literal(header)} then {value!r}" for header, value in values.items())
    return f"case effort_column {cases} end"


def _map_headers(mapping: ColumnMapping, name: str, rule: Factor, across: str, table: Table) -> None:
    """Maps a factor whose values are the headers of the columns of effort."""
    if not rule.breaks:
        mapping.derive(
            FieldColumn(name, across, "text", "effort_column", is_grouped=bool(rule.groups)), f"{name}_text"
        )
        return
    numbers = {}
    for header in mapping.effort_by_header:
        if (number := header_number(header)) is None:
            message = (
                f"'{across}' is classed by `breaks`, but this header is not a number. If the headers are the "
                "classes themselves, give the factor a name of its own with `from`, and set `across` to that."
            )
            raise header_fault(table, header, message)
        numbers[header] = number
    mapping.derive(FieldColumn(name, across, "number", _by_header(numbers)), f"{name}_number")


def _map_dated(mapping: ColumnMapping, study: Study, source: DatedSource, table: Table | None) -> None:
    """Maps the year and the factors, which hauls and fleet share."""
    rules = study.factor_rules if table else {}
    origins = {name: (rule.source or name) for name, rule in rules.items()}
    derived = {name: origin.lower() for name, origin in origins.items() if table and not table.has(origin)}
    parts: dict[str, tuple[str, str]] = {}
    if source.date:
        is_shifted = study.year_starts > 1 and not source.year
        date = mapping.read(source.date, "date", month_matters=is_shifted or "month" in derived.values())
        mapping.fields["date"] = date
        shift = f" - (month({date}) < {study.year_starts})::integer" if is_shifted else ""
        for part, sql in (("year", f"year({date}){shift}"), ("month", f"month({date})")):
            parts[part] = source.date, f"case when not isfinite({date}) then 'nan'::double else {sql} end"
    if source.year:
        parts["year"] = source.year, mapping.read(source.year, "number", is_year=True)
    across = source.across or "" if isinstance(source, Fleet) else ""
    if source.years_run_across and table:
        parts["year"] = (
            across,
            _by_header({header: header_year(header) or 0 for header in mapping.effort_by_header}),
        )
    if parts:
        mapping.derive(FieldColumn("year", parts["year"][0], "number", parts["year"][1]), "year")
    mapping.fields["effort"] = "1"
    for position, (name, rule) in enumerate(rules.items(), start=1):
        field_name = f"factor_{position}"
        if table and not source.years_run_across and fold(across) in (fold(name), fold(origins[name])):
            # Headers that are named as the factor are its levels, unless that is also the name of its source.
            is_source = fold(across) == fold(origins[name])
            _map_headers(mapping, field_name, rule if is_source else Factor(), across, table)
        elif name not in derived:
            _map_factor(mapping, field_name, rule, origins[name], None)
        elif derived[name] in parts:
            _map_factor(mapping, field_name, rule, *parts[derived[name]])
        elif table and table.has(name):
            _map_factor(mapping, field_name, Factor(), name, None)
        elif isinstance(source, Hauls) and name in _factors_in_use(study):
            # Asking for the absent column has the reader report it, with the nearest header.
            _map_factor(mapping, field_name, rule, origins[name], None)


def _map_factor(mapping: ColumnMapping, name: str, rule: Factor, header: str, date_part: str | None) -> None:
    if rule.breaks:
        number = date_part or mapping.read(header, "measure", clock=rule.clock_scale)
        mapping.derive(FieldColumn(name, header, "number", number), f"{name}_number")
    else:
        text = f"try_cast({date_part} as integer)::varchar" if date_part else mapping.read(header, "text")
        mapping.derive(FieldColumn(name, header, "text", text, is_grouped=bool(rule.groups)), f"{name}_text")


def _map_position(mapping: ColumnMapping, position: Position) -> None:
    cells: dict[str, FieldColumn] = {}

    def read(header: str, notation: Notation) -> str:
        column = mapping.read(header, "number", notation=notation)
        # A code is read once for each axis, and checked once, as a number that differs where either does.
        both = f"(1000 * {cells[header].sql} + {column})" if header in cells else column
        cells[header] = FieldColumn("position", header, "number", both)
        return column

    for axis, coordinate in coordinates(position, read).items():
        mapping.fields[axis] = coordinate.sql
        if coordinate.signed_zero:
            mapping.fields[f"{axis}_signed_zero"] = coordinate.signed_zero
    mapping.cells += cells.values()


def _map_grid(mapping: ColumnMapping, study: Study, grid: Grid, table: Table | None) -> None:
    mapping.add("area", "number", grid.area)
    if not table:
        return
    users = [each for each in study.haul_analyses.values() if each.needs.uses_grid]
    fitted = {name for each in users for name in each.cell_factors}
    optional = {name for each in users for name in (*each.where, *each.needs.other_factors)}
    for position, (name, rule) in enumerate(study.factor_rules.items(), start=1):
        origin = rule.source or name
        if name in fitted | optional and not table.has(origin) and table.has(name):
            _map_factor(mapping, f"factor_{position}", Factor(), name, None)
        elif name in fitted or (name in optional and table.has(origin)):
            _map_factor(mapping, f"factor_{position}", rule, origin, None)


def _map_covariates(mapping: ColumnMapping, study: Study, source: DatedSource | Grid, table: Table) -> None:
    users = [
        each
        for each in study.analyses.values()
        if isinstance(source, Hauls)
        or (each.needs.uses_grid if isinstance(source, Grid) else each.kind == "bycatch")
    ]
    for position, (name, rule) in enumerate(study.covariate_rules.items(), start=1):
        headers = [header for header in (rule.source, name) if header]
        # Asking for an absent column has the reader report it, with the nearest header.
        if any(name in each.needs.covariates for each in users):
            mapping.add(f"covariate_{position}", "number", next(filter(table.has, headers), headers[0]))


def _factors_in_use(study: Study) -> set[str]:
    used = {
        name
        for each in study.haul_analyses.values()
        for name in (*each.cell_factors, *each.where, *each.needs.other_factors)
    }
    return used | set(study.sizes.by if study.sizes else [])
