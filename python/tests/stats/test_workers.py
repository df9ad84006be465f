"""Worker processes, and those that are started ahead of their work."""

import os
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from bycatch.stats import workers
from bycatch.stats.workers import WorkerError, Workers, call_aside, start_ahead


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(workers, "CORES", 2)
    monkeypatch.setattr(workers, "_started_ahead", {})


def test_threads_share_the_workers_and_each_gets_its_own_answer():
    with Workers(2) as pool, ThreadPoolExecutor(5) as threads:
        answers = threads.map(lambda number: pool.call("operator:mul", number, 3), range(50))
        assert list(answers) == list(range(0, 150, 3))


def test_a_failed_call_says_why_and_leaves_the_worker_fit_for_the_next():
    with Workers(1) as pool:
        with pytest.raises(WorkerError, match="ZeroDivisionError"):
            pool.call("operator:truediv", 1, 0)
        assert pool.call(abs, -2) == 2


def test_a_worker_started_ahead_has_its_module_and_serves_once():
    start_ahead(["colorsys"])
    [[ready], _] = wait(workers._started_ahead["colorsys"])
    with Workers(1, "colorsys") as pool:
        assert pool.call(eval, "'colorsys' in __import__('sys').modules")
    assert ready.result().poll() is not None and workers._started_ahead["colorsys"] == []


def test_a_call_goes_aside_only_if_a_worker_was_started_for_it():
    assert call_aside("os:getpid") == os.getpid()
    start_ahead(["os"])
    assert call_aside("os:getpid") != os.getpid()


def test_a_module_that_cannot_be_imported_is_reported_by_the_call():
    start_ahead(["no_such_module"])
    with pytest.raises(WorkerError, match="No module named 'no_such_module'"):
        call_aside("no_such_module:work")
