"""Progress on standard error: one live line at a terminal, and a plain line a stage anywhere else."""

import os
import shutil
import sys
import threading
import time
from pathlib import PurePath
from typing import Self

import click

from bycatch.console import printable

# By folder under models/, in the order of the work.
_STAGES = {
    "": "Starting",
    "sources": "Reading the files",
    "staging": "Checking and summing",
    "estimates": "Estimating",
}


class Progress:
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._live = not quiet and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._stage, self._count, self._shown = "", "", 0
        self._started = time.monotonic()
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        if self._live:
            self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._ended.set()
            self._clock.join()
            self._draw("")

    def step(self, node_path: str, index: int, total: int) -> None:
        self._count = f" (step {index} of {total})"
        path = PurePath(node_path)
        stage = next(iter(path.parts), "")
        # A method's own sums may run before the input has been checked.
        if stage == "estimates" and not path.name.startswith("fit_"):
            return
        order = list(_STAGES)
        if stage in order and order.index(stage) > order.index(self._stage):
            self._stage = stage
            if not (self._live or self._quiet):
                self.say(_STAGES[stage])

    def say(self, message: str) -> None:
        with self._lock:
            if self._live:
                self._draw("")
            click.echo(printable(message), err=True)

    def _tick(self) -> None:
        while not self._ended.wait(0.2):
            minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
            with self._lock:
                self._draw(f"{minutes}:{seconds:02} {_STAGES[self._stage]}{self._count}")

    def _draw(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        click.echo(f"\r{line:{self._shown or 1}}\r", nl=False, err=True)
        self._shown = len(line)
