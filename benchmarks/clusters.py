"""What `clusters: trip` adds to the build of the large study.

    python benchmarks/clusters.py [--hauls N] [--runs N]

All three studies read the same files, whose trips have five hauls. Times are CPU seconds, the least of the
runs. The exit code is 1 if the target is missed.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import yaml
from large_fleet import write_large_fleet
from measuring import Cost, measure_build, report

HAULS_A_TRIP = 5
MOST_RATIO = 4 / 3


def studies_to_compare(study: Path) -> dict[str, str]:
    """The text of each study, by its name."""
    plain = yaml.safe_load((study / "study.yml").read_text())
    named = plain | {"hauls": plain["hauls"] | {"trip": "trip"}}
    analyses = {name: keys | {"clusters": "trip"} for name, keys in plain["analyses"].items()}
    studies = {"no trips": plain, "trips named": named, "clusters: trip": named | {"analyses": analyses}}
    return {name: json.dumps(each) for name, each in studies.items()}


def cost_of(study: Path, text: str) -> Cost:
    (study / "study.yml").write_text(text)
    return measure_build(study, study.with_name("output"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--hauls", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = write_large_fleet(Path(scratch) / "large", given.hauls, HAULS_A_TRIP)
        texts = studies_to_compare(study)
        # Taken in turn, so that a slow spell of the machine falls on all alike.
        rounds = [{name: cost_of(study, text) for name, text in texts.items()} for _ in range(given.runs)]
    costs = {name: min((each[name] for each in rounds), key=lambda cost: cost.cpu_seconds) for name in texts}
    for name, cost in costs.items():
        print(f"{name}: {cost}")
    plain, named, clustered = (cost.cpu_seconds for cost in costs.values())
    print(f"clusters over trips named: {clustered / named:.2f}")
    return int(not report("clusters over no trips", clustered / plain, MOST_RATIO))


if __name__ == "__main__":
    sys.exit(main())
