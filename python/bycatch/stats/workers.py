"""Processes that run chains, fits and other long calls side by side.

`multiprocessing` does not suit a dbt model. Forking is unsafe beside DuckDB's threads, spawning imports
all of dbt again in each child, and either kind of child outlives a parent that is killed. These are
fresh interpreters that take calls on standard input, and end with their parent.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any, Self

from bycatch.lifeline import as_parent, exit_with_parent

Starmap = Callable[[Callable[..., Any], Iterable[tuple[Any, ...]]], Iterable[Any]]
Process = subprocess.Popen[bytes]

# A threaded sum's last digits depend on the number of threads, and a chain magnifies them.
ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
CORES = os.cpu_count() or 1
# Each worker has its own copy of the libraries and of a fit's data.
CORES_FOR_FITS = min(4, CORES)

_started_ahead: dict[str, list[Future[Process]]] = {}


class WorkerError(RuntimeError):
    """A call failed in a worker, or the worker died."""


def start_ahead(modules: Iterable[str]) -> None:
    """Starts a worker for each, which imports the module and then waits to be asked for by its name.

    They take turns on the other cores, so that this process keeps one to itself.
    """
    if CORES > 1:
        turns = ThreadPoolExecutor(CORES - 1)
        for module in modules:
            _started_ahead.setdefault(module, []).append(turns.submit(_ready, module))
        turns.shutdown(wait=False)


def call_aside(function: str, *arguments: Any) -> Any:
    """Calls `module:name` in a worker that was started ahead for its module, or else in this process."""
    module = function.partition(":")[0]
    if not _started_ahead.get(module):
        return resolve_name(function)(*arguments)
    with Workers(1, module) as worker:
        return worker.call(function, *arguments)


class Workers:
    """A context manager for up to `count` processes. It first takes any that were started for `module`."""

    def __init__(self, count: int, module: str = "") -> None:
        self._processes = [_take(module) for _ in range(min(count, CORES))]
        self._idle: SimpleQueue[Process] = SimpleQueue()
        for process in self._processes:
            self._idle.put(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
            with suppress(OSError):
                process.__exit__(None, None, None)

    def call(self, function: Callable[..., Any] | str, *arguments: Any) -> Any:
        """One call, for any of several threads. Given as `module:name`, a function is not imported here."""
        process = self._idle.get()
        try:
            return _exchange([(process, (function, arguments))])[0]
        finally:
            self._idle.put(process)

    def starmap(self, function: Callable[..., Any], arguments: Iterable[tuple[Any, ...]]) -> list[Any]:
        """`itertools.starmap` on all of the processes at once, for one thread."""
        calls = [(function, given) for given in arguments]
        results = []
        for start in range(0, len(calls), len(self._processes)):
            results += _exchange(list(zip(self._processes, calls[start:], strict=False)))
        return results


def _take(module: str) -> Process:
    waiting = _started_ahead.get(module)
    if waiting and not (ahead := waiting.pop(0)).cancel() and not ahead.exception():
        return ahead.result()
    return _start(module)


def _ready(module: str) -> Process:
    """It answers a first, idle call once it has imported the module."""
    process = _start(module)
    _exchange([(process, (int, ()))])
    return process


def _start(module: str) -> Process:
    imports = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    environment = os.environ | ONE_THREAD | imports | as_parent()
    command = [sys.executable, "-P", "-m", __name__, *filter(None, [module])]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _exchange(batch: list[tuple[Any, Any]]) -> list[Any]:
    try:
        for process, call in batch:
            pickle.dump(pickle.dumps(call), process.stdin)
            process.stdin.flush()
        replies = [pickle.load(process.stdout) for process, _ in batch]
    except (EOFError, OSError, pickle.UnpicklingError) as error:
        raise WorkerError("A worker process was stopped: by an interrupt, or for lack of memory.") from error
    for succeeded, result in replies:
        if not succeeded:
            raise WorkerError(f"A worker process failed:\n{result}")
    return [result for _, result in replies]


def _serve(modules: Iterable[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    exit_with_parent()
    for module in modules:
        # The first call meets the same failure, and reports it.
        with suppress(Exception):
            import_module(module)
    # Read only between calls: on Windows, a pending read hangs the import of numpy.
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        call = pickle.load(sys.stdin.buffer)
        try:
            function, arguments = pickle.loads(call)
            function = resolve_name(function) if isinstance(function, str) else function
            reply = pickle.dumps((True, function(*arguments)))
        except Exception:
            reply = pickle.dumps((False, traceback.format_exc()))
        replies.write(reply)
        replies.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])
