"""Loads the user's files, and makes the views of the `raw` schema, whose columns are alike in every study."""

from dataclasses import asdict
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.findings import Finding
from bycatch.inputs import Table, UnusableInput, open_ahead, open_table
from bycatch.inputs.landing.effort_beside_catch import join_effort
from bycatch.inputs.landing.effort_table import header_findings, without_totals
from bycatch.inputs.landing.mapping import PAIR_HINTS, RawTable, map_input, unpivoted_effort, wanted_headers
from bycatch.inputs.landing.second_effort import second_effort_findings
from bycatch.inputs.landing.table_checks import table_findings
from bycatch.sql import literal, literals
from bycatch.study.base import fold
from bycatch.study.load import study_path
from bycatch.study.names import Names
from bycatch.study.schema import Study
from bycatch.study.tables import DatedSource, Fleet, LongCatch, WideCatch
from bycatch.warehouse.results import stack
from bycatch.warehouse.study_tables import land_rows

TEXT, NUMBER, INTEGER = "varchar", "double", "bigint"
PLACE = {"file": TEXT, "row": INTEGER}
PLACE_SQL = {"file": "file", "row": '"row"'}
FIELDS = {
    "hauls": {"haul_number": INTEGER, "haul_id": TEXT, "trip": TEXT, "vessel": TEXT}
    | {"year": NUMBER, "effort": NUMBER, "date": "date", "sampling_weight": NUMBER, "sampled": NUMBER},
    "catch": {"haul_number": INTEGER, "haul_id": TEXT, "species": TEXT, "disposition": TEXT}
    | {"amount": NUMBER, "raising": NUMBER, "fingerprint": "ubigint"},
    "fleet": dict.fromkeys(("year", "effort", "effort_se", "hauls"), NUMBER)
    | {"fingerprint": "ubigint", "date": "date", "effort_column": TEXT, "vessel": TEXT}
    | {name + end: TEXT for name in PAIR_HINTS for end in ("", "_header")},
    "multiplier": dict.fromkeys(("year", "multiplier", "multiplier_se"), NUMBER),
    "sizes": {**dict.fromkeys(("haul_id", "species", "sex"), TEXT), "length": NUMBER},
    "grid": {"area": NUMBER},
}
ID_FIELDS = ("haul_id", "trip", "vessel", "fleet_id")
FILE_COLUMNS = {"input": TEXT, "file": TEXT, "sha256": TEXT, "row_count": INTEGER}
HEADER_COLUMNS = (
    "input varchar, field varchar, header varchar, file varchar, is_grouped boolean, species varchar"
)


def open_inputs(study: Study, location: Path, scratch: Path) -> list[Finding]:
    """Opens each table, and returns those findings of `land_inputs` that need only the headers."""
    findings: list[Finding] = []
    folder = study_path(location).parent
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as session:
        for source in study.sources.values():
            try:
                table = open_ahead(session, folder, source, wanted_headers(study, source), scratch)
                table.require(map_input(study, source, table).columns)
            except UnusableInput as unusable:
                findings += unusable.findings
    return findings


def land_inputs(
    session: DuckDBPyConnection, study: Study | None, location: Path, scratch: Path
) -> DuckDBPyRelation:
    """Reads every input that can be read, so that one build reports the problems of all of them."""
    session.execute("drop schema if exists raw cascade; create schema raw")
    landed: dict[str, RawTable] = {}
    tables: dict[str, Table] = {}
    consulted: list[dict[str, str]] = []
    findings: list[Finding] = []
    folder = study_path(location).parent
    for name, source in study.sources.items() if study else ():
        assert study
        try:
            table = tables[name] = open_table(session, folder, source, wanted_headers(study, source), scratch)
            mapping = map_input(study, source, table, lists_hauls=_is_one_table(study, tables))
            relation = f"raw.{name}_rows"
            loaded = table.load(mapping.columns, relation)
        except UnusableInput as unusable:
            findings += unusable.findings
        else:
            # A fault in a column that is read only to look for pair trawls is not reported.
            hints = {column.header for column in mapping.columns} - {"", *mapping.named_headers}
            read = [each for each in loaded.findings if each.column not in hints]
            if isinstance(source, Fleet) and source.across:
                headers = [column.header for column in mapping.columns]
                read = [*without_totals(read), *header_findings(source, table, headers)]
                relation = f"({unpivoted_effort(mapping, relation)})"
            landed[name] = RawTable(relation, mapping, loaded.files)
            consulted += [
                {"input": name, "file": file, "sha256": sha} for file, sha in loaded.consulted.items()
            ]
            findings += [*read, *table_findings(session, study, source, table, landed[name], read)]
    if study:
        findings += _complete_effort(session, study, landed)
    _create_input_views(session, study, landed)
    _create_cell_views(session, study, landed)
    _create_shared_ids_view(session, landed, is_one_table=bool(study and _is_one_table(study, tables)))
    files = [
        {"input": name, "file": file.file, "sha256": file.sha256, "row_count": file.rows}
        for name, each in landed.items()
        for file in each.files
    ]
    return stack(session, FILE_COLUMNS, {"file": files, "consulted": consulted}, dict.fromkeys(findings))


def _complete_effort(session: DuckDBPyConnection, study: Study, landed: dict[str, RawTable]) -> list[Finding]:
    findings: list[Finding] = []
    if study.hauls.effort_in == "catch":
        # Without the catch the hauls have no effort, so they are as unreadable as it is.
        hauls = landed.pop("hauls", None)
        if hauls and "catch" in landed:
            landed["hauls"], findings = join_effort(session, hauls, landed["catch"])
    for name, source in study.sources.items():
        if isinstance(source, DatedSource) and source.effort_if_blank and name in landed:
            findings += second_effort_findings(session, source, landed[name])
    return findings


def _is_one_table(study: Study, tables: dict[str, Table]) -> bool:
    return (
        isinstance(study.catch, LongCatch)
        and {"hauls", "catch"} <= tables.keys()
        and list(map(fold, study.catch.haul)) == list(map(fold, study.hauls.id or []))
        and tables["hauls"].is_same_as(tables["catch"])
    )


def _select(types: dict[str, str], fields: dict[str, str], rest: str) -> str:
    columns = ", ".join(f'({fields.get(name, "null")})::{kind} as "{name}"' for name, kind in types.items())
    return f"select {columns} {rest}"


def _create_view(session: DuckDBPyConnection, name: str, types: dict[str, str], selects: list[str]) -> None:
    body = " union all ".join(selects) or _select(types, {}, "where false")
    session.execute(f'create view raw."{name}" as {body}')


def _own_fields(name: str, landed: RawTable) -> dict[str, str]:
    fields = PLACE_SQL | landed.mapping.fields
    if name == "hauls":
        files = literals(file.file for file in landed.files)
        fields["haul_number"] = f'"row" + (list_position([{files}], file)::bigint << 32)'
    return fields


def _create_input_views(
    session: DuckDBPyConnection, study: Study | None, landed: dict[str, RawTable]
) -> None:
    factors = {
        f"factor_{position}_{form}": kind
        for position in range(1, len(study.factors) + 1 if study else 0)
        for form, kind in (("number", NUMBER), ("text", TEXT))
    }
    factors |= {f"covariate_{place + 1}": NUMBER for place in range(len(study.covariates) if study else 0)}
    factors |= {"north": NUMBER, "east": NUMBER}
    for name, fields in FIELDS.items():
        types = PLACE | fields | (factors if name in ("hauls", "fleet", "grid") else {})
        selects = []
        if name in landed:
            selects = [_select(types, _own_fields(name, landed[name]), f"from {landed[name].table}")]
        elif name == "catch" and study and isinstance(study.catch, WideCatch) and "hauls" in landed:
            selects = [_wide_catch(types, landed["hauls"], Names(study))]
        _create_view(session, name, types, selects)


def _create_shared_ids_view(
    session: DuckDBPyConnection, landed: dict[str, RawTable], *, is_one_table: bool
) -> None:
    """Lists the rows of each table in which several rows may have one id, and are then merged."""
    types = {"input": TEXT, **PLACE, "id": TEXT, "vessel": TEXT}
    id_fields = {"fleet": "fleet_id"} | ({"hauls": "haul_id"} if is_one_table else {})
    selects = [
        _select(types, _own_fields(name, each) | {"input": literal(name), "id": ids}, f"from {each.table}")
        for name, each in landed.items()
        if (ids := each.mapping.fields.get(id_fields.get(name, "")))
    ]
    _create_view(session, "shared_ids", types, selects)


def _wide_catch(types: dict[str, str], hauls: RawTable, names: Names) -> str:
    """One row for each cell that is not zero. A blank cell is kept, because it is not a zero."""
    amounts = {names.one_species(cell.species): cell.sql for cell in hauls.mapping.cells if cell.species}
    listed = ", ".join(f"{column} as {literal(species)}" for species, column in amounts.items())
    fields = _own_fields("hauls", hauls) | {"species": "species", "amount": "amount"}
    unpivoted = f"{hauls.table} unpivot include nulls (amount for species in ({listed}))"
    return _select(types, fields, f"from {unpivoted} where amount is distinct from 0")


def _create_cell_views(session: DuckDBPyConnection, study: Study | None, landed: dict[str, RawTable]) -> None:
    """Every cell that the study reads, one a row, so that SQL checks them all alike."""
    cells = [(cell.input or name, each, cell) for name, each in landed.items() for cell in each.mapping.cells]
    for view, kind, sql_type in (("numbers", "number", NUMBER), ("texts", "text", TEXT)):
        types = {"input": TEXT, "field": TEXT, "header": TEXT, **PLACE, "value": sql_type}
        selects = []
        for name, each, cell in cells:
            if cell.kind == kind:
                fields = {
                    "input": literal(name),
                    "field": literal(cell.field),
                    "header": literal(cell.header),
                }
                rows = f"from {each.table} where {cell.where}"
                selects.append(_select(types, fields | PLACE_SQL | {"value": cell.sql}, rows))
        _create_view(session, view, types, selects)
    _create_spellings_view(session, landed)
    names = Names(study) if study else None
    headers = [
        asdict(cell)
        | {"input": name, "file": each.files[0].file}
        | {"species": names.one_species(cell.species) if names and cell.species else None}
        for name, each, cell in cells
    ]
    land_rows(session, "raw.headers", HEADER_COLUMNS, headers)


def _create_spellings_view(session: DuckDBPyConnection, landed: dict[str, RawTable]) -> None:
    """Counts each table's combinations of names, in one pass, and then lists them name by name."""
    types = dict.fromkeys(("input", "field", "file", "value"), TEXT)
    types |= {"row_count": INTEGER, "first_row": INTEGER}
    selects = []
    for name, each in landed.items():
        cells = [cell for cell in each.mapping.cells if cell.kind == "text" and cell.field not in ID_FIELDS]
        if cells:
            values = ", ".join(f"{cell.sql} as {cell.field}" for cell in cells)
            listed = f"""from (
                select file, {values}, count(*) as row_count, min("row") as first_row
                from {each.table} group by all
            ) unpivot (value for field in ({", ".join(cell.field for cell in cells)}))"""
            selects.append(_select(types, {key: key for key in types} | {"input": literal(name)}, listed))
    _create_view(session, "spellings", types, selects)
