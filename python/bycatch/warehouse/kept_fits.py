"""Keeps each analysis's fit as a Parquet file, and reuses it while nothing that it depends on has changed.

A file is named by two keys and the hash of its own bytes. Either key will do. The first is of the study's
files. The second is of the analysis's own rows, and so outlasts an edit to other rows, but it costs a pass
over the data and may differ by the rounding of a sum.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.phrases import listing
from bycatch.sql import exact_path, literal
from bycatch.study.schema import Study
from bycatch.warehouse.fit_keys import bytes_digest, data_keys, digest, input_keys, software_key
from bycatch.warehouse.own_series import OwnSeries

OWNER = "coalesce(analysis, finding_analysis)"
MOST_NAMED = 5

log = logging.getLogger("bycatch")


class _Keys(NamedTuple):
    of_input: str
    of_data: str


def fit_or_reuse(
    session: DuckDBPyConnection,
    study: Study | None,
    family: str,
    tables: Iterable[DuckDBPyRelation],
    fit: Callable[[list[str]], DuckDBPyRelation],
    which: str = "true",
) -> DuckDBPyRelation:
    """The stacked results of a family's analyses, or of those for which the SQL `which` holds.

    `fit` is called once, with the names of those that are not kept. It may read the study and `tables`.
    """
    names = [
        name
        for (name,) in session.execute(
            f"select analysis from study.analyses where family = ? and {which} order by position", [family]
        ).fetchall()
    ]
    [(root, project, refits)] = session.sql(
        "select getvariable('kept_fits'), getvariable('project'), getvariable('refits')"
    ).fetchall()
    if not root or not study:
        return fit(names)
    folder = Path(root, family)
    if not names:
        _prune(folder, ())
        return fit(names)

    files = [] if refits else _listed(folder)
    software, own = software_key(Path(project)), OwnSeries(session)
    inputs = {name: digest(software, key) for name, key in input_keys(session, study, names, own).items()}
    keys: dict[str, _Keys] = {}
    found: dict[str, Path] = {}
    for name in names:
        if path := _whole_file(files, inputs[name]):
            found[name], keys[name] = path, _Keys(inputs[name], path.stem.split("-")[1])
    if changed := [name for name in names if name not in found]:
        for name, data in data_keys(study, changed, tables, own).items():
            keys[name] = _Keys(inputs[name], digest(software, data))
            if path := _whole_file(files, keys[name].of_data):
                found[name] = path

    rows = {name: f"reused_{family}_{place}" for place, name in enumerate(found)}
    rows = {name: table for name, table in rows.items() if _load(session, found[name], table)}
    if rows:
        _say_reused([name for name in names if name in rows])
    kept = [_renamed(found[name], keys[name]) for name in rows]
    # What is outdated goes before the long work, which may be killed.
    _prune(folder, kept)
    selects = [
        f"select {own.by_number(session.table(table).columns)} from {table}" for table in rows.values()
    ]
    if missing := [name for name in names if name not in rows]:
        table = f"fitted_{family}"
        session.register(f"{table}_rows", fit(missing))
        session.execute(f"create or replace temp table {table} as from {table}_rows")
        session.unregister(f"{table}_rows")
        if _may_be_kept(session, table, missing):
            by_place = f"select {own.by_place(session.table(table).columns)} from {table}"
            for name in missing:
                _keep(session, f"{by_place} where {OWNER} = {literal(name)}", folder, keys[name])
        selects.append(f"from {table}")
    return session.sql(" union all ".join(selects))


def forget_unused_families(session: DuckDBPyConnection) -> None:
    """The command does not run the model of a family that the study has dropped."""
    query = "select getvariable('kept_fits'), list(family) from study.analyses"
    [(root, used)] = session.execute(query).fetchall()
    if root and used:
        for folder in _listed(Path(root)):
            if folder.name not in used:
                _prune(folder, ())


def of_analyses(table: DuckDBPyRelation, names: Sequence[str]) -> DuckDBPyRelation:
    return table.filter(f"list_contains([{', '.join(map(literal, names))}]::varchar[], analysis)")


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _whole_file(files: Iterable[Path], key: str) -> Path | None:
    for path in files:
        *keys, checksum = path.stem.split("-")
        with suppress(OSError):
            if len(keys) == 2 and key in keys and bytes_digest(path) == checksum:
                return path
    return None


def _load(session: DuckDBPyConnection, path: Path, table: str) -> bool:
    try:
        # A folder named year=2020 is not a column.
        rows = f"read_parquet({exact_path(path)}, hive_partitioning = false)"
        session.execute(f"create or replace temp table {table} as from {rows}")
    except (duckdb.IOException, duckdb.InvalidInputException):
        return False
    return True


def _say_reused(names: Sequence[str]) -> None:
    more = [f"{len(names) - MOST_NAMED} more"] if len(names) > MOST_NAMED else []
    log.info(
        "Reused the earlier fit of %s: the data, keys and software have not changed.",
        listing([*names[:MOST_NAMED], *more]),
    )


def _renamed(path: Path, keys: _Keys) -> Path:
    try:
        return path.replace(path.with_stem("-".join([*keys, path.stem.split("-")[2]])))
    except OSError:
        return path


def _may_be_kept(session: DuckDBPyConnection, table: str, names: Sequence[str]) -> bool:
    """An error may have kept other analyses from being fitted, and a row of no analysis would be lost."""
    return not session.execute(
        f"from {table} where finding_severity = 'error' or list_contains(?, {OWNER}) is not true limit 1",
        [list(names)],
    ).fetchall()


def _keep(session: DuckDBPyConnection, rows: str, folder: Path, keys: _Keys) -> None:
    """It only saves time, so a file that cannot be written is no error."""
    draft = folder / "draft"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        session.execute(f"copy ({rows}) to {literal(draft)} (format parquet, use_tmp_file false)")
        draft.replace(folder / f"{'-'.join([*keys, bytes_digest(draft)])}.parquet")
    except (OSError, duckdb.IOException):
        log.info("A fit could not be kept in %s, so the next build will repeat it.", folder)
        with suppress(OSError):
            draft.unlink()


def _prune(folder: Path, kept: Collection[Path]) -> None:
    for path in _listed(folder):
        if path not in kept:
            with suppress(OSError):
                path.unlink()
