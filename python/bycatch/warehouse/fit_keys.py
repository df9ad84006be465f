"""Digests of all that a fit depends on: the software, the study's keys and the data."""

import hashlib
import json
import os
import platform
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from duckdb import DuckDBPyConnection, DuckDBPyRelation

import bycatch
from bycatch.sql import identifier, literal
from bycatch.study.schema import Study
from bycatch.warehouse.own_series import OwnSeries

# These reach no table that a fit reads.
USED_AFTER_FITS = {"title", "effort_unit", "catch_unit", "periods", "limits"}
# A fit sees these only in its tables, or as `Study.sums_years`. A test holds the methods to that.
NOT_READ_BY_FITS = {*USED_AFTER_FITS, "assessment", "confidential", "sizes"}
# Short enough for Windows' paths.
DIGITS = 24


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:DIGITS]


def bytes_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGITS]


def files_under(folder: Path, *endings: str) -> list[Path]:
    return [
        Path(root, name) for root, _, names in os.walk(folder) for name in names if name.endswith(endings)
    ]


@cache
def software_key(project: Path) -> str:
    """Of the code itself, since a checkout changes under one version, and of the libraries and machine."""
    code = [
        (path.relative_to(folder).as_posix(), bytes_digest(path))
        for folder in (
            Path(bycatch.__file__).parent,
            project / "models",
            project / "macros",
        )
        for path in sorted(files_under(folder, ".py", ".sql"))
    ]
    libraries = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return digest(code, sorted(libraries), sys.version, platform.machine(), os.cpu_count())


def _keys(study: Study, without: set[str]) -> str:
    # A key that is written may mean something else than the same value by default.
    return study.model_dump_json(by_alias=True, exclude_unset=True, exclude=without)


def input_keys(
    session: DuckDBPyConnection, study: Study, names: Sequence[str], own: OwnSeries
) -> dict[str, str]:
    """Of the files' bytes and the study's keys. Other analyses decide only how names are spelt."""
    files, spellings = (
        session.sql(f"select distinct {query} order by all").fetchall()
        for query in (
            "input, file, sha256 from sources.input_files where result in ('file', 'consulted')",
            "field, spelling, name from staging.stg_names",
        )
    )
    series = _contents(session.table("intermediate.int_series"), names, own)
    shared = digest(files, spellings, study.sums_years, study.asks_for_deaths)
    return {name: digest(shared, series[name], _keys(study.only([name]), USED_AFTER_FITS)) for name in names}


def data_keys(
    study: Study, names: Sequence[str], tables: Iterable[DuckDBPyRelation], own: OwnSeries
) -> dict[str, str]:
    """Of each analysis's own keys and rows. Every analysis depends on a table with no `analysis` column."""
    contents = [_contents(table, names, own) for table in tables]
    return {
        name: digest(
            _keys(study.only([name]), NOT_READ_BY_FITS), study.sums_years, [each[name] for each in contents]
        )
        for name in names
    }


def _contents(table: DuckDBPyRelation, names: Sequence[str], own: OwnSeries) -> dict[str, str]:
    """A sum of the rows' hashes, so that their order does not matter and a repeated row does."""
    shape = repr(list(zip(table.columns, map(str, table.types), strict=True)))
    row = f"to_json(row({', '.join(map(identifier, table.columns))}))::varchar"
    sums = f"count(*), sum(md5_number_lower({row}))::varchar"
    if "analysis" not in table.columns:
        return dict.fromkeys(names, f"{shape} {table.aggregate(sums).fetchall()}")
    rows = table.filter(f"analysis in ({', '.join(map(literal, names))})").project(
        own.by_place(table.columns)
    )
    found = {name: rest for name, *rest in rows.aggregate(f"analysis, {sums}", "analysis").fetchall()}
    return {name: f"{shape} {found.get(name)}" for name in names}
