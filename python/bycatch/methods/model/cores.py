"""Shares fits between the cores, and says how far they have got."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, Self

from bycatch.methods.model.keys import WORKER_MODULE
from bycatch.stats.workers import CORES_FOR_FITS, Workers

# Small fits hold Python's lock, so only processes run them side by side. These take a second to start.
FEWEST_FITS = 8
# Larger fits overlap inside numpy, and would take longer to send than that gains.
MOST_ROWS_SENT = 100_000
MOST_ROWS_AT_ONCE = 50_000
SECONDS_BETWEEN_REPORTS = 10


class Cores(ExitStack):
    """`fits` is about how many there will be, and `rows` the most that one has.

    Fields are always fitted in workers. These have one thread each, where the threads of numpy's and scipy's
    own copies of BLAS would spend their time waiting for one another.
    """

    def __init__(self, fits: int, rows: int, series_with_fields: int = 0) -> None:
        super().__init__()
        self.count = CORES_FOR_FITS
        self._sends_fits = self.count > 1 and fits >= FEWEST_FITS and rows <= MOST_ROWS_SENT
        # Large fields are fitted one at a time, since each may take gigabytes.
        at_once = self.count if rows <= MOST_ROWS_AT_ONCE else 1
        self._processes = self.count if self._sends_fits else min(series_with_fields, at_once)
        self._reported, self._fitted, self.doing = time.monotonic(), 0, ""

    def __enter__(self) -> Self:
        # A series waits for its fits, so the two cannot share one pool.
        self.series, self._fits = ThreadPoolExecutor(self.count), ThreadPoolExecutor(self.count)
        for pool in (self.series, self._fits):
            self.callback(pool.shutdown, cancel_futures=True)
        self.workers = self.enter_context(Workers(self._processes, WORKER_MODULE))
        return self

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.workers.call(function, *arguments) if self._sends_fits else function(*arguments)

    def map(self, function: Callable[..., Any], *arguments: Iterable[Any]) -> Iterator[Any]:
        for result in self._fits.map(lambda *each: self._call(function, *each), *arguments):
            self.count_a_fit()
            yield result

    def count_a_fit(self) -> None:
        self._fitted += 1
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            logging.getLogger("bycatch").info("Models: %d fitted, now in %s", self._fitted, self.doing)
