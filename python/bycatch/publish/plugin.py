"""The dbt-duckdb plugin that gives a build its private workspace, and finishes it."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.duckdb.utils import TargetConfig
from dbt.flags import get_flags
from dbt_common.events.contextvars import get_node_info
from dbt_common.exceptions import DbtRuntimeError
from duckdb import DuckDBPyConnection

from bycatch.publish.finish import Run, finish, input_paths
from bycatch.publish.invocation import Invocation
from bycatch.publish.needs import start_workers, unneeded_nodes, valid_study
from bycatch.publish.notices import show_progress, tell_command
from bycatch.publish.remedies import remedy_for
from bycatch.publish.retrying import CannotRetry, PassedSteps
from bycatch.publish.workspace import DATABASE, Workspace
from bycatch.sql import literal
from bycatch.study.load import study_path
from bycatch.study.schema import Study

DEFAULT_STUDY = "examples/hammerhead_gillnet"
DEFAULT_OUTPUT = "results"
# Past this, keeping the working database on disk would take a third of the build.
MOST_INPUT_BYTES_ON_DISK = 20_000_000
# Under this, a query is over before a second thread could help it, and the fits need the cores.
MOST_INPUT_BYTES_ON_ONE_THREAD = 500_000


class Plugin(BasePlugin):
    def initialize(self, plugin_config: dict[str, Any]) -> None:
        flags = get_flags()
        self._project = Path(getattr(flags, "PROJECT_DIR", ".")).absolute()
        example = self._project / DEFAULT_STUDY
        self._study = _folder(plugin_config, "study", example)
        self._workspace = Workspace(_folder(plugin_config, "output", Path(DEFAULT_OUTPUT)))
        if "?" in str(self._workspace.output):
            raise DbtRuntimeError(
                "DuckDB cannot write to a path with a '?' in it. Choose another output folder."
            )
        show_progress()
        _collect_garbage_rarely()
        study = valid_study(self._study)
        self._unneeded = unneeded_nodes(study)
        invocation = self._invocation = Invocation.of(flags, self._unneeded)
        if invocation.makes_models and invocation.thinning:
            raise DbtRuntimeError(
                f"{invocation.thinning} would estimate from only part of the data, so nothing was built. "
                "Leave it out. For a quick trial, use `bycatch check`."
            )
        if study and invocation.is_whole_build:
            start_workers(study)
        inputs = _inputs(study, self._study) if invocation.makes_models else []
        try:
            self._workspace.claim(start_afresh=invocation.is_whole_build)
            if invocation.makes_models:
                self._passed_steps = PassedSteps(self._workspace, inputs, invocation.is_retry)
        except CannotRetry as reason:
            raise DbtRuntimeError(f"{reason} Run `dbt build`.") from None
        except OSError as error:
            remedy = remedy_for(str(error), "Choose another output folder.")
            raise DbtRuntimeError(
                f"Cannot write to {error.filename or self._workspace.output}: {error.strerror}. {remedy}"
            ) from error
        # Set here and not in the profile, where dbt would read a folder's name as a URL.
        assert self.creds
        may_use_memory = invocation.is_whole_build and not plugin_config.get("keep_warehouse")
        self._input_bytes = sum(size for _, size, _ in inputs)
        self._is_in_memory = may_use_memory and self._input_bytes > MOST_INPUT_BYTES_ON_DISK
        self.creds.path = ":memory:" if self._is_in_memory else str(self._workspace.database)

    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        self._connection = conn
        if 0 < self._input_bytes < MOST_INPUT_BYTES_ON_ONE_THREAD:
            conn.execute("set threads = 1")
        if self._is_in_memory:
            conn.execute(f"alter database memory set alias to {self._workspace.database.stem}")
            conn.execute(f"set temp_directory = {literal(self._workspace.spill)}")

    def configure_cursor(self, cursor: DuckDBPyConnection) -> None:
        model = get_node_info().get("node_path", "")
        # Each model has a cursor of its own, and only Python models read these.
        if model.endswith(".sql"):
            return
        # In a partial build the tables may be older than the files, so no fit is kept or reused.
        fits = self._workspace.fits if self._invocation.is_whole_build else ""
        cursor.execute(
            f"set variable kept_fits = {literal(fits)}; "
            f"set variable refits = {self._invocation.refits}; "
            f"set variable project = {literal(self._project)}; "
            f"set variable study = {literal(self._study)}; "
            f"set variable scratch = {literal(self._workspace.scratch)}; "
            f"set variable draft_database = {literal(self._workspace.draft / DATABASE)}"
        )

    def store(self, target_config: TargetConfig) -> None:
        """Called by the `finish_build` macro, with what dbt knows of the run."""
        run = self._passed_steps.add(Run(**target_config.config, unneeded=self._unneeded))
        outcome = finish(self._connection.cursor(), self._workspace, self._study, run)
        # dbt prints its own tally after the last hook, and the summary should be the last thing seen.
        is_told = tell_command(findings=outcome.findings, listing=outcome.listing)
        if not is_told and getattr(get_flags(), "LOG_FORMAT", None) != "json":
            atexit.register(_print_safely, outcome.summary)
        if outcome.failure:
            raise DbtRuntimeError(outcome.failure)


def _folder(config: dict[str, Any], key: str, default: Path) -> Path:
    named = str(config.get(key) or "") or os.environ.get(f"BYCATCH_{key.upper()}")
    return (Path(named).expanduser() if named else default).absolute()


def _inputs(study: Study | None, location: Path) -> list[tuple[str, int, int]]:
    """The name, size and time of change of each of the study's files."""
    files = input_paths(study, location) if study else [study_path(location)]
    found = []
    for file in files:
        # The build reports a file that is missing or may not be read.
        with suppress(OSError, ValueError):
            status = file.stat()
            found.append((str(file), status.st_size, status.st_mtime_ns))
    return found


def _collect_garbage_rarely() -> None:
    """dbt keeps a million objects alive, and scanning them again and again would take a tenth of a build."""
    gc.freeze()
    gc.set_threshold(100_000)
    gc.enable()
    # Nor need Python look through them as it exits.
    atexit.register(gc.freeze)


def _print_safely(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print("\n" + text.encode(encoding, "replace").decode(encoding), flush=True)
