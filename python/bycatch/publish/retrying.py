"""What `dbt retry` needs to complete a build: the steps that passed, and proof that they still hold."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from bycatch import __version__
from bycatch.publish.finish import PASSED, Run
from bycatch.publish.workspace import Workspace


class CannotRetry(Exception):
    pass


class PassedSteps:
    """`inputs` has the name, size and time of change of each of the study's files."""

    def __init__(self, workspace: Workspace, inputs: list[tuple[str, int, int]], is_retry: bool) -> None:
        self._path = workspace.private / "progress.json"
        self._basis = json.dumps([__version__, inputs])
        self._passed: dict[str, Any] = {}
        if not is_retry:
            self._path.unlink(missing_ok=True)
            return
        try:
            workspace.database.stat()
            basis, self._passed = json.loads(self._path.read_bytes())
        except (FileNotFoundError, ValueError):
            raise CannotRetry(f"{workspace.output} has no build that can be resumed.") from None
        if basis != self._basis:
            raise CannotRetry("The study has changed since that build, and a retry would not read it again.")

    def add(self, run: Run) -> Run:
        """Gives the run together with the steps that passed in earlier tries, and records them all."""
        checksums = {node["unique_id"]: node["checksum"]["checksum"] for node in run.nodes}
        earlier = {
            node: (status, None)
            for node, (status, checksum) in self._passed.items()
            if checksums.get(node) == checksum
        }
        run = replace(run, results=earlier | run.results)
        passed = {
            node: (status, checksums.get(node))
            for node, (status, _) in run.results.items()
            if status in PASSED
        }
        # Without the record, a retry is refused.
        with suppress(OSError):
            self._path.write_text(json.dumps([self._basis, passed]), encoding="utf-8")
        return run
