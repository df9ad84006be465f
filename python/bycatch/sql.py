"""Quoting, so that a user's text stays text in SQL."""

import glob
from pathlib import Path


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def exact_path(path: Path) -> str:
    """Absolute and escaped, so that DuckDB sees no URL, home folder or glob in it."""
    return literal(glob.escape(str(path.absolute())))
