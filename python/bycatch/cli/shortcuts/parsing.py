"""Keeps dbt's parse of the project as a pickle, which loads five times faster than dbt's own record of it."""

import pickle
import sys
from contextlib import suppress
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

from dbt.cli.main import dbtRunner
from dbt.contracts.graph.manifest import Manifest

from bycatch.warehouse.fit_keys import bytes_digest, digest, files_under

_FOLDERS = ("macros", "models", "seeds", "tests")
# Only a later parse would read these.
_UNREAD = ("files", "docs")
_LIBRARIES = ("dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb")


def parsed_project(project: Path, kept: Path) -> Manifest | None:
    """None if the project does not parse. The build then meets the same error, and reports it."""
    key = _project_key(project)
    # A damaged pickle can raise anything.
    with suppress(Exception), kept.open("rb") as file:
        if pickle.load(file) == key:
            return Manifest(**pickle.load(file))
    manifest = dbtRunner().invoke(["--log-level", "none", "parse"]).result
    if not isinstance(manifest, Manifest):
        return None
    # By name, since a manifest that pickles itself gets its parts back in the wrong order.
    names = [field.name for field in fields(manifest) if field.name[0] != "_" and field.name not in _UNREAD]
    parts = {name: getattr(manifest, name) for name in names}
    with suppress(OSError):
        kept.write_bytes(pickle.dumps(key) + pickle.dumps(parts))
    return manifest


def _project_key(project: Path) -> str:
    files = [*project.glob("*.yml"), *(file for name in _FOLDERS for file in files_under(project / name, ""))]
    contents = [(str(file), bytes_digest(file)) for file in sorted(files)]
    return digest(contents, [version(name) for name in _LIBRARIES], sys.version)
