"""Writes the report and the exports beside the database."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from bycatch.publish.database import Described
from bycatch.study.schema import Study


def write_documents(
    session: DuckDBPyConnection, study: Study, marts: Sequence[Described], folder: Path
) -> None:
    """Every file written under `folder` is published with the database, or none is."""
