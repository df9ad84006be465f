"""The worker processes in which a build runs its fits and writes its documents.

The standard library's pools do not suit a dbt model: forking is unsafe beside DuckDB's threads, and spawning
imports all of dbt again in each child. loky starts fresh interpreters.
"""

import logging
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from functools import cache
from pkgutil import resolve_name
from typing import Any

import loky

from bycatch.lifeline import as_parent, exit_with_parent

# Each worker has its own copy of the libraries and of a fit's data.
WORKERS = min(4, os.cpu_count() or 1)
SECONDS_BETWEEN_REPORTS = 10
# A threaded sum's last digits depend on the number of threads, and a chain magnifies them.
ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


class _Progress:
    def __init__(self) -> None:
        self._fits, self._reported = 0, time.monotonic()

    def count_a_fit(self) -> None:
        self._fits += 1
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            logging.getLogger("bycatch").info("Fitting: %d done so far", self._fits)
            self._reported = time.monotonic()


_progress = _Progress()


@cache
def _pool() -> Executor:
    """Its processes start with its first call, and last as long as this one."""
    # The safe path keeps the files of the working folder from being imported.
    environment = ONE_THREAD | as_parent() | {"PYTHONSAFEPATH": "1"}
    return loky.ProcessPoolExecutor(WORKERS, initializer=_start, env=environment)


def in_workers(function: Callable[..., Any], *arguments: Iterable[Any]) -> Iterator[Any]:
    """Like `map`. Arguments may be large, so each is taken only when a worker will soon be free for it."""
    for job in _submitted(function, zip(*arguments, strict=False)):
        yield _result(job)
        _progress.count_a_fit()


def call_by_name(function: str, *arguments: Any) -> Any:
    """Calls `module:name` in a worker, so that this process need not import it."""
    return _result(_pool().submit(_call, function, *arguments))


def import_ahead(modules: Iterable[str]) -> None:
    """Has the workers import these while this process is busy. A failure shows when one is needed."""
    for module in modules:
        _pool().submit(_call, f"{module}:__dir__")


def _result(job: Future) -> Any:
    try:
        return job.result()
    except BrokenExecutor as error:
        raise RuntimeError("A worker process was stopped: by an interrupt, or for lack of memory.") from error


def _call(function: str, *arguments: Any) -> Any:
    return resolve_name(function)(*arguments)


def _submitted(function: Callable[..., Any], calls: Iterable[tuple]) -> Iterator[Future]:
    waiting = deque[Future]()
    for call in calls:
        waiting.append(_pool().submit(function, *call))
        if len(waiting) >= 2 * WORKERS:
            yield waiting.popleft()
    yield from waiting


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    exit_with_parent()
