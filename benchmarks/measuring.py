"""Times whole commands, and reports ratios against their targets."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "hammerhead_gillnet"
DBT = str(Path(sys.executable).parent / "dbt")
BYCATCH = str(Path(sys.executable).parent / "bycatch")


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU, {self.gigabytes:.2f} GB)"


def measure(command: list[str], folder: Path = ROOT, code: int = 0, **environment: str) -> Cost:
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != code:
            log.seek(0)
            raise RuntimeError(f"{' '.join(command)} failed:\n{log.read()[-3000:]}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def measure_unit(repeats: int = 1) -> Cost:
    """Python's import of dbt. Times in this unit can be compared between machines."""
    costs = [measure([sys.executable, "-c", "import dbt.cli.main"]) for _ in range(repeats)]
    return min(costs, key=lambda cost: cost.seconds)


def measure_build(study: Path, output: Path, **options: bool) -> Cost:
    """A whole `dbt build`, parsing the project and fitting from nothing as a first build does."""
    variables = json.dumps({"study": str(study), "output": str(output), **options})
    return measure([DBT, "build", "--no-partial-parse", "--full-refresh", "--vars", variables])


def report(what: str, figure: float, most: float) -> bool:
    print(f"{what}: {figure:.2f} (target: at most {most:g}){'' if figure <= most else '  MISSED'}")
    return figure <= most
