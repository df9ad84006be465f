"""What a study's indices add to its build, and whether their fits slow down as hauls grow.

    python benchmarks/indices.py [STUDY]

STUDY must read only one CSV, of hauls with a wide catch. Without it, a survey of 17,500 tows is simulated.
Times are CPU seconds, the least of several runs. The exit code is 1 if a target is missed.
"""

import argparse
import json
import math
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import yaml
from measuring import DBT, measure, measure_build, measure_unit, report

from bycatch.methods.index.fit import fit
from bycatch.study.load import load_study
from bycatch.warehouse.fits import SqlTables

RUNS = 3
MANY_HAULS = 1_000_000
# Timing noise allowed before the fits count as slower.
MOST_SLOWDOWN = 1.25

FACTORS = {"season": 2, "area": 3, "depth": 4, "daylight": 2}
TERMS = ["season", "area", "depth"]
SIMULATED_STUDY = {
    "hauls": {"file": "tows.csv", "id": "tow", "year": "year", "effort": "hours"},
    "catch": {"columns": {"shark": "sharks"}},
    "factors": dict.fromkeys(FACTORS),
    "analyses": {
        "seasonal": {"method": "pennington", "strata": ["season"]},
        "stepwise": {
            "method": "delta_lognormal_index",
            "candidates": list(FACTORS),
            "random_interactions": "none",
        },
        "mixed": {
            "method": "delta_lognormal_index",
            "terms": TERMS,
            "random_interactions": {"proportion": ["area"], "positive": ["depth"]},
        },
        "single": {"method": "lognormal_index", "terms": TERMS, "constant": 0.1},
    },
}

Definition = dict[str, Any]


def simulate_tows(count: int = 17_500) -> pd.DataFrame:
    random = np.random.default_rng(0)
    tows = pd.DataFrame({name: random.integers(levels, size=count) for name, levels in FACTORS.items()})
    year, hours = random.integers(30, size=count), random.integers(10, 61, size=count) / 60
    patches = random.normal(0, 0.3, size=(30, 3))[year, tows["area"]]
    mean = hours * np.exp(-2 - 0.03 * year + 0.3 * tows["depth"] + 0.2 * tows["area"] + patches)
    sharks = random.negative_binomial(0.1, 0.1 / (0.1 + mean))
    return tows.assign(tow=range(count), year=1987 + year, hours=hours, sharks=sharks)


def read_study(folder: Path) -> tuple[Definition, pd.DataFrame]:
    definition = yaml.safe_load((folder / "study.yml").read_text(encoding="utf-8"))
    return definition, pd.read_csv(folder / definition["hauls"]["file"], dtype=str, keep_default_na=False)


def write_study(folder: Path, definition: Definition, tows: pd.DataFrame, copies: int = 1) -> Path:
    folder.mkdir()
    repeated = pd.concat([tows] * copies, ignore_index=True)
    repeated.to_csv(folder / "tows.csv", index_label="benchmark_id")
    hauls = definition["hauls"] | {"file": "tows.csv", "id": "benchmark_id"}
    (folder / "study.yml").write_text(yaml.safe_dump(definition | {"hauls": hauls}, sort_keys=False))
    return folder


def without_indices(definition: Definition) -> Definition:
    kept = {
        name: each for name, each in definition["analyses"].items() if not each["method"].endswith("_index")
    }
    return definition | {"analyses": kept}


def build_seconds(study: Path) -> float:
    return measure_build(study, study / "results").cpu_seconds


def make_sums(study: Path) -> None:
    variables = json.dumps({"study": str(study), "output": str(study / "results")})
    measure([DBT, "build", "--vars", variables, "--select", "+fit_indices", "--indirect-selection", "empty"])


def fit_seconds(study: Path) -> float:
    """The fits and their diagnostics, from the sums that SQL made."""
    definition = load_study(study)
    with duckdb.connect(study / "results" / ".build" / "warehouse.duckdb") as session:
        shared = ("series", "strata", "cells", "trip_sums")
        tables = {name: session.table(f"intermediate.int_{name}") for name in shared}
        tables["index_sums"] = session.table("estimates.int_index_sums")
        start = time.process_time()
        fit(definition, SqlTables(tables), map)
        return time.process_time() - start


def least_in_turns(seconds: Callable[[Path], float], studies: list[Path], runs: int) -> list[float]:
    """Taking turns spreads a busy spell of the machine over all the studies."""
    rounds = [[seconds(study) for study in studies] for _ in range(runs)]
    return [min(times) for times in zip(*rounds, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", nargs="?", type=Path)
    given = parser.parse_args().study
    definition, tows = read_study(given) if given else (SIMULATED_STUDY, simulate_tows())
    unit = measure_unit(RUNS).cpu_seconds
    copies = math.ceil(MANY_HAULS / len(tows))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        plain = write_study(scratch / "plain", without_indices(definition), tows)
        indexed = write_study(scratch / "indexed", definition, tows)
        large = write_study(scratch / "large", definition, tows, copies)
        without, with_indices = least_in_turns(build_seconds, [plain, indexed], RUNS)
        make_sums(large)
        few, many = least_in_turns(fit_seconds, [indexed, large], 5 * RUNS)

    print(f"the study {without:.1f} s, and {with_indices:.1f} s with its indices")
    print(f"fits of {len(tows):,} hauls {few:.2f} s, and of {len(tows) * copies:,} hauls {many:.2f} s")
    met = [
        report("what the indices add / an import of dbt", (with_indices - without) / unit, 1),
        report("fits of a million hauls / fits of the study", many / few, MOST_SLOWDOWN),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
