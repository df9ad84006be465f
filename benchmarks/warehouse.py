"""How long the command takes, and how that grows with rows and analyses, as ratios within this one run."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import yaml
from large_fleet import write_large_fleet
from measuring import BYCATCH, DBT, EXAMPLE, Cost, measure, measure_build, measure_unit, report

# An odd number, so that the median is one of the runs.
REPEATS = 5
FIT_A_RATIO = """
import numpy as np, pandas as pd
from bycatch.estimators import Ratio
rng = np.random.default_rng(1)
hauls = pd.DataFrame({"year": rng.integers(2015, 2020, 1000), "area": rng.choice(["north", "south"], 1000)})
hauls = hauls.assign(effort=rng.uniform(1, 4, 1000), sharks=rng.poisson(0.3, 1000))
Ratio(strata=["area"]).fit(hauls, catch="sharks").predict(hauls.assign(effort=20 * hauls.effort))
"""


def plain_build() -> Cost:
    """The folder is named in the environment, since new --vars would make dbt parse the project again."""
    with tempfile.TemporaryDirectory() as output:
        return measure([DBT, "build"], BYCATCH_OUTPUT=output)


def command_build(study: Path, code: int = 0) -> Cost:
    """Into a new folder, so that no fit is reused."""
    with tempfile.TemporaryDirectory() as output:
        return measure([BYCATCH, "build", str(study), "--output", output], code=code)


def edited_example(folder: Path, old: str, new: str) -> Path:
    study = shutil.copytree(EXAMPLE, folder) / "study.yml"
    study.write_text(study.read_text().replace(old, new))
    return folder


def many_analyses(folder: Path) -> Path:
    """The example with its design-based analyses repeated to make 120."""
    shutil.copytree(EXAMPLE, folder)
    study = yaml.safe_load((folder / "study.yml").read_text())
    classic = [analysis for analysis in study["analyses"].values() if analysis["method"] == "pennington"]
    study["analyses"] = {f"analysis_{number}": classic[number % len(classic)] for number in range(120)}
    (folder / "study.yml").write_text(json.dumps(study))
    return folder


def main(folder: Path) -> bool:
    large = write_large_fleet(folder / "large", hauls=1_000_000)
    many = many_analyses(folder / "many")
    wrong_key = edited_example(folder / "key", "strata:", "stratta:")
    wrong_column = edited_example(folder / "column", "amount: sharks", "amount: shark")
    work = {
        "the unit": measure_unit,
        "plain dbt build, already parsed": plain_build,
        "the library and a ratio": lambda: measure([sys.executable, "-c", FIT_A_RATIO]),
        "build of the example": lambda: command_build(EXAMPLE),
        "check of the example": lambda: measure([BYCATCH, "check", str(EXAMPLE)]),
        "a mistake in study.yml": lambda: command_build(wrong_key, code=1),
        "a missing column": lambda: command_build(wrong_column, code=1),
        "120 analyses": lambda: command_build(many),
        "the bare script": lambda: measure(
            [sys.executable, str(Path(__file__).with_name("bare_sums.py"))], large
        ),
        "the large study": lambda: command_build(large),
    }
    os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
    costs = {
        "the first build after installing": command_build(EXAMPLE),
        "plain dbt build, parsing afresh": measure_build(EXAMPLE, folder / "output"),
    }
    plain_build()
    # Taken in turn, so that a slow spell of the machine falls on all alike.
    rounds = [{name: run() for name, run in work.items()} for _ in range(REPEATS)]
    # A short command meets a quiet spell more often than a long one, so their best times are not alike.
    ranked = {name: sorted((each[name] for each in rounds), key=lambda cost: cost.seconds) for name in work}
    costs |= {name: runs[REPEATS // 2] for name, runs in ranked.items()}
    units = {name: cost.seconds / costs["the unit"].seconds for name, cost in costs.items()}
    for name, cost in costs.items():
        print(f"{name}: {units[name]:.2f} units, {cost}")
    example = units["build of the example"]
    added = (units["the large study"] - example) / units["the bare script"]
    held = [
        report("plain dbt build, units", units["plain dbt build, already parsed"], 5.5),
        report("the library and a ratio, units", units["the library and a ratio"], 0.8),
        report("build of the example, units", example, 3.5),
        report("check of the example, units", units["check of the example"], 2.2),
        report("120 analyses over the example", units["120 analyses"] / example, 2),
        report("time added by the large study, over the bare script's", added, 5),
        report("peak memory of the large study, GB", costs["the large study"].gigabytes, 3),
    ]
    return all(held)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)
