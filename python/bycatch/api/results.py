"""Opens the database that a build published."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.findings import suggest
from bycatch.publish.workspace import DATABASE
from bycatch.sql import identifier

if TYPE_CHECKING:
    import pandas as pd


def database_in(output: Path) -> Path:
    path = output if output.is_file() else output / DATABASE
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no {path}. Build a study first, or name the folder of its results."
        )
    return path.absolute()


def connect(database: Path) -> DuckDBPyConnection:
    return duckdb.connect(database, read_only=True, config={"autoinstall_known_extensions": False})


class BuildResults:
    """The tables of one build, as `build` and `read_results` return them.

    `results["annual_bycatch"]` is a mart as a data frame, and `list(results)` names the marts. The
    database is open only while a table is read, so it never blocks a later build. If one replaces it, this
    object refuses to read on, and so never mixes the figures of two builds.

    Attributes
    ----------
    path : pathlib.Path
        The DuckDB file.
    findings : pandas.DataFrame
        The build's warnings and notes, which is the mart `data_findings`.

    Examples
    --------
    See `read_results`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._version = self._current_version()

    def sql(self, query: str, parameters: Sequence[Any] = ()) -> "pd.DataFrame":
        """Run a query on the database, which is read-only.

        Parameters
        ----------
        query : str
            In DuckDB's SQL. It may also read the schemas `staging`, `study` and `trace`.
        parameters : sequence, optional
            A value for each `?` in the query.

        Returns
        -------
        pandas.DataFrame
        """
        if self._current_version() != self._version:
            raise RuntimeError(f"A later build has replaced {self.path}. Call `read_results` again.")
        with connect(self.path) as database:
            return database.execute(query, [parameters] if isinstance(parameters, str) else parameters).df()

    @property
    def findings(self) -> "pd.DataFrame":
        return self["data_findings"]

    def __getitem__(self, mart: str) -> "pd.DataFrame":
        if mart not in (marts := list(self)):
            raise KeyError(f"There is no mart {mart!r}. {suggest(str(mart), marts)}")
        return self.sql(f"from main.{identifier(mart)}")

    def __iter__(self) -> Iterator[str]:
        return iter(
            self.sql(
                "select table_name from duckdb_tables() where schema_name = 'main' order by 1"
            ).table_name
        )

    def __repr__(self) -> str:
        return f"<results in {self.path}>"

    def _current_version(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns


def read_results(output: str | PathLike[str] = "results") -> BuildResults:
    """Open the results of an earlier build, made by this or any earlier version.

    Parameters
    ----------
    output : str or path, default "results"
        The build's output folder, or its `bycatch.duckdb`.

    Returns
    -------
    BuildResults

    Examples
    --------
    This reads the results of the example in `build`.

    >>> import bycatch
    >>> results = bycatch.read_results("results")
    >>> results["annual_bycatch"].estimate.tolist()
    [200.0]
    >>> results.sql("select year, observed_hauls from annual_bycatch where species = ?", ["shark"])
       year  observed_hauls
    0  2020               3
    """
    return BuildResults(database_in(Path(output).expanduser()))
