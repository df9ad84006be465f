"""The worker processes."""

import operator
import os
import subprocess
import sys
import time

import pytest

from bycatch.workers import WORKERS, call_by_name, import_ahead, in_workers


def test_results_come_in_order_and_arguments_are_taken_only_as_needed():
    numbers = iter(range(50))
    results = in_workers(operator.mul, numbers, [3] * 50)
    assert next(results) == 0 and operator.length_hint(numbers) == 50 - 2 * WORKERS
    assert list(results) == list(range(3, 150, 3))


def test_a_failure_is_raised_here_and_leaves_the_workers_fit_for_more():
    import_ahead(["no_such_module"])
    with pytest.raises(ZeroDivisionError):
        list(in_workers(operator.truediv, [1], [0]))
    assert call_by_name("os:getpid") != os.getpid()
    assert call_by_name("os:getenv", "OMP_NUM_THREADS") == "1"


def test_a_worker_ignores_the_working_folder_and_its_death_is_explained(tmp_path):
    (tmp_path / "loky.py").write_text("raise SystemExit(7)")
    code = "from bycatch.workers import *; print(call_by_name('math:sqrt', 9)); call_by_name('os:_exit', 1)"
    done = subprocess.run([sys.executable, "-P", "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "3.0\n" and "lack of memory" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
def test_a_busy_worker_ends_with_a_parent_that_is_killed(tmp_path):
    # The script has no guard, so a worker that imported it would start again.
    script = tmp_path / "script.py"
    script.write_text("""
from bycatch.workers import call_by_name
call_by_name("builtins:exec", "import os, time; print(os.getpid(), flush=True); time.sleep(600)", {})
""")
    with subprocess.Popen(
        [sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        worker = int(parent.stdout.readline())
        parent.kill()
    for _ in range(600):
        if not os.path.exists(f"/proc/{worker}/exe"):  # noqa: PTH110
            return
        time.sleep(0.1)
    pytest.fail("The worker is still running.")
