"""How a build's time grows with rows and analyses, as ratios within this one run."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import yaml
from large_fleet import write_large_fleet
from measuring import DBT, EXAMPLE, Cost, measure, measure_build, report

REPEATS = 3


def empty_project(folder: Path) -> Cost:
    """A dbt project on DuckDB with nothing but `select 1`."""
    (folder / "models").mkdir(parents=True)
    (folder / "models" / "one.sql").write_text("select 1 as one")
    project = {"name": "empty", "profile": "empty", "flags": {"send_anonymous_usage_stats": False}}
    profile = {"empty": {"target": "local", "outputs": {"local": {"type": "duckdb", "path": "empty.duckdb"}}}}
    (folder / "dbt_project.yml").write_text(json.dumps(project))
    (folder / "profiles.yml").write_text(json.dumps(profile))
    return measure([DBT, "build", "--no-partial-parse"], folder)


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
    studies = {
        "example": EXAMPLE,
        "120 analyses": many_analyses(folder / "many"),
        "a tenth": write_large_fleet(folder / "tenth", hauls=100_000),
        "large": large,
    }
    bare_script = [sys.executable, str(Path(__file__).with_name("bare_sums.py"))]
    # Taken in turn, so that a slow spell of the machine falls on all alike.
    rounds = [
        {
            "empty project": empty_project(folder / f"empty {turn}"),
            "bare script": measure(bare_script, large),
            **{name: measure_build(study, folder / "output") for name, study in studies.items()},
        }
        for turn in range(REPEATS)
    ]
    costs = {name: min((each[name] for each in rounds), key=lambda cost: cost.seconds) for name in rounds[0]}
    for name, cost in costs.items():
        print(f"{name}: {cost}")
    seconds = {name: cost.seconds for name, cost in costs.items()}
    added = seconds["large"] - seconds["example"]
    tenth = (seconds["a tenth"] - seconds["example"]) / added
    print(f"a tenth of the rows, as a share of the time added: {tenth:.2f}")
    print(f"large report, MB: {(folder / 'output' / 'report.html').stat().st_size / 1e6:.1f}")
    held = [
        report("time added by the large study, over the bare script's", added / seconds["bare script"], 5),
        report("peak memory of the large study, GB", costs["large"].gigabytes, 3),
        report("the example over an empty project", seconds["example"] / seconds["empty project"], 3),
        report("120 analyses over the example", seconds["120 analyses"] / seconds["example"], 2),
    ]
    return all(held)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)
