"""The output folder: one build at a time works in private, and its results arrive by rename."""

import json
import logging
import os
import shutil
from collections.abc import Collection
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

DATABASE = "bycatch.duckdb"
FINDINGS = "findings.csv"
# Lists the files of the last set, so that the next can remove those that it does not replace.
MANIFEST = ".published.json"


class WouldOverwrite(Exception):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The results would overwrite your own file {path}. Choose another output folder.")


@cache
def _lock(path: Path) -> BaseFileLock:
    """One lock object a folder, kept until the process ends. The system frees it if the process dies."""
    return FileLock(path, thread_local=False)


class Workspace:
    def __init__(self, output: Path) -> None:
        self.output = output
        self.private = output / ".build"
        self.database = self.private / "warehouse.duckdb"
        self.scratch = self.private / "scratch"
        self.draft = self.private / "draft"
        self.spill = self.private / "spill"
        self._ready = self.private / "ready"
        self._previous = self.private / "previous"

    def claim(self, start_afresh: bool) -> None:
        """Waits for any other build of this folder, then clears up after one that was killed."""
        self.private.mkdir(parents=True, exist_ok=True)
        lock = _lock(self.private / "lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            logging.getLogger("bycatch").info("Waiting for another build that is writing to %s", self.output)
            lock.acquire()
        if self._ready.exists():
            self._install()
        self.tidy()
        shutil.rmtree(self.spill, ignore_errors=True)
        if start_afresh:
            for leftover in (self.database, Path(f"{self.database}.wal")):
                leftover.unlink(missing_ok=True)
        self.scratch.mkdir()

    def tidy(self) -> None:
        for folder in (self.scratch, self.draft, self._ready, self._previous):
            shutil.rmtree(folder, ignore_errors=True)

    def publish(self, inputs: Collection[Path]) -> None:
        """Moves every file of the draft into the output folder, or none of them."""
        names = _files_in(self.draft)
        protected = {path.resolve() for path in inputs}
        for name in (*names, *self._published_names()):
            if (self.output / name).resolve() in protected:
                raise WouldOverwrite(self.output / name)
        (self.draft / MANIFEST).write_text(json.dumps(names), encoding="utf-8")
        for name in (*names, MANIFEST):
            sync(self.draft / name)
        # From this rename on the set is complete, and the next build finishes an install that is killed.
        self.draft.rename(self._ready)
        self._install()

    def _published_names(self) -> list[str]:
        names = _listed(self.output / MANIFEST)
        return [
            name for name in names if (self.output / name).resolve().is_relative_to(self.output.resolve())
        ]

    def _install(self) -> None:
        arriving = sorted(_files_in(self._ready), key=lambda name: (name == MANIFEST, name == DATABASE))
        if MANIFEST not in arriving:
            return
        # A log left by an analyst's writable connection would be replayed into the new database.
        outdated = {*self._published_names(), f"{DATABASE}.wal"} - set(_listed(self._ready / MANIFEST))
        shutil.rmtree(self._previous, ignore_errors=True)
        touched: list[str] = []
        try:
            kept = {name for name in (*outdated, *arriving) if self._keep_for_undoing(name)}
            for name in (*outdated, *arriving):
                touched.append(name)
                if name in outdated:
                    (self.output / name).unlink(missing_ok=True)
                else:
                    (self._ready / name).replace(self.output / name)
        except BaseException:
            (self._ready / MANIFEST).unlink(missing_ok=True)
            for name in touched:
                self._undo(name, name in kept)
            raise

    def _keep_for_undoing(self, name: str) -> bool:
        current, copy = self.output / name, self._previous / name
        current.parent.mkdir(parents=True, exist_ok=True)
        if not current.is_file():
            return False
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            copy.hardlink_to(current)
        except OSError:
            shutil.copy2(current, copy)
        return True

    def _undo(self, name: str, was_there: bool) -> None:
        current = self.output / name
        if (self._ready / name).exists():
            return
        if was_there:
            (self._previous / name).replace(current)
        else:
            current.unlink(missing_ok=True)


def sync(path: Path) -> None:
    """Forces a file to disk, so that a power cut after its rename cannot leave it empty."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _listed(manifest: Path) -> list[str]:
    try:
        return [str(name) for name in json.loads(manifest.read_text(encoding="utf-8"))]
    except (OSError, ValueError, TypeError):
        return []
