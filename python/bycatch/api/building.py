"""`bycatch.build`: a whole study from Python, with data frames in place of any of its files."""

import json
import tempfile
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import duckdb
import pandas as pd

from bycatch.api.dbt_run import run_dbt
from bycatch.api.location import python_problem
from bycatch.api.results import BuildResults, read_results
from bycatch.findings import FINDING_COLUMNS, BycatchWarning, suggest
from bycatch.frames import plain_frame
from bycatch.inputs.formats.files import STAND_INS
from bycatch.outputs.findings_file import summarise
from bycatch.publish.needs import valid_study
from bycatch.sql import literal
from bycatch.study.source import Source


class BuildError(RuntimeError):
    """A build stopped, and published nothing.

    Attributes
    ----------
    findings : pandas.DataFrame
        Every error and warning so far, with the columns of `findings.csv`.
    """

    def __init__(self, message: str, findings: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.findings = findings


def build(
    study: str | PathLike[str] = ".",
    output: str | PathLike[str] = "results",
    tables: Mapping[str, pd.DataFrame] | None = None,
    *,
    refit: bool = False,
) -> BuildResults:
    """Build a study into a database, a report and exports, as the command `bycatch build` does.

    dbt runs in a process of its own, so a script needs no `__main__` guard.

    Parameters
    ----------
    study : str or path, default "."
        A folder with a `study.yml`, or the file itself.
    output : str or path, default "results"
        The folder for the results.
    tables : dict of str to pandas.DataFrame, optional
        Frames to read in place of files, each under its file's name in `study.yml`. The file need not exist.
        A finding numbers a frame's rows as a spreadsheet would, so the first is row 2.
    refit : bool, default False
        Fit every analysis again, and reuse no earlier fit.

    Returns
    -------
    BuildResults

    Raises
    ------
    BuildError
        If the study or its input has an error. Any earlier results stay as they were.

    Warns
    -----
    BycatchWarning
        Once, if the results' `findings` have any warnings.

    Examples
    --------
    >>> import pathlib, pandas as pd, bycatch
    >>> _ = pathlib.Path("study.yml").write_text('''
    ... hauls: {file: hauls.csv, year: year, effort: hours}
    ... catch: {columns: {shark: sharks}}
    ... fleet: {file: logbook.csv, year: year, effort: hours}
    ... analyses: {main: {method: ratio}}
    ... ''')
    >>> hauls = pd.DataFrame({"year": 2020, "hours": [2, 3, 5], "sharks": [0, 1, 3]})
    >>> logbook = pd.DataFrame({"year": [2020], "hours": [500]})
    >>> results = bycatch.build(".", tables={"hauls.csv": hauls, "logbook.csv": logbook})
    >>> results["annual_bycatch"][["year", "estimate"]]
       year  estimate
    0  2020     200.0
    """
    if problem := python_problem():
        raise BuildError(problem)
    location, folder = Path(study).expanduser(), Path(output).expanduser()
    with tempfile.TemporaryDirectory(prefix="bycatch-tables-", ignore_cleanup_errors=True) as scratch:
        stand_ins = {}
        for place, (name, frame) in enumerate((tables or {}).items()):
            rows = plain_frame(frame, name)
            if not any(source.time_zone for source in _sources_of(location, name)):
                rows = _in_own_time_zones(rows)
            stand_ins[name] = _as_parquet(rows, Path(scratch, f"{place}.parquet"))
        arguments = ["build", *["--full-refresh"] * refit]
        run = run_dbt(arguments, location, folder, environment={STAND_INS: json.dumps(stand_ins)})
    if run.failure:
        raise BuildError(
            f"The build stopped.\n{run.failure}", pd.DataFrame(run.findings, columns=FINDING_COLUMNS)
        )
    if any(finding["severity"] == "warning" for finding in run.findings):
        warnings.warn(f"{summarise(run.findings)[0]} See `findings`.", BycatchWarning, stacklevel=2)
    return read_results(folder)


def _sources_of(location: Path, name: str) -> list[Source]:
    """A frame under a wrong name is refused, since the file on disk would be read in its place."""
    study = valid_study(location)
    if not study:
        return []
    sources = [source for source in study.sources.values() if name in source.file]
    if not sources:
        nearest = suggest(str(name), [file for source in study.sources.values() for file in source.file])
        raise ValueError(f"`tables` has {name!r}, and the study names no such file. {nearest} Use its names.")
    if len({(source.sheet, *source.member, source.records) for source in sources}) > 1:
        raise ValueError(
            f"The study reads several tables from {name!r}, and a frame is only one. Give each its own "
            "`file` in study.yml, and its own frame."
        )
    return sources


def _in_own_time_zones(frame: pd.DataFrame) -> pd.DataFrame:
    """Parquet would keep only the moment, and a haul's date is that of its own zone's clocks."""
    zoned = frame.select_dtypes("datetimetz").items()
    return frame.assign(
        **{name: each.dt.tz_localize(None) for name, each in zoned if str(each.dt.tz) != "UTC"}
    )


def _as_parquet(frame: pd.DataFrame, path: Path) -> str:
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as session:
        session.register("frame", frame)
        session.execute(f"copy frame to {literal(path)} (format parquet)")
    return str(path)
