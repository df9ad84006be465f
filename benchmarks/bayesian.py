"""The Bayesian model's two targets. Each command exits non-zero when its target is missed.

python benchmarks/bayesian.py speed      a study of SEDAR34-WP-18's size, against the default example
python benchmarks/bayesian.py coverage   how often the intervals hold the truth, over many simulations
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
import yaml

from bycatch.stats.bayesian.diagnostics import pool
from bycatch.stats.bayesian.fit import Sampling, fit
from bycatch.stats.bayesian.model import ModelPriors, Normal

PROJECT = Path(__file__).resolve().parent.parent
sys.path.append(str(PROJECT / "python" / "tests"))
from bayesian_simulation import MULTIPLIER, simulate  # noqa: E402

LEVELS = {"year": 40, "season": 3, "area": 4, "depth": 2, "dataset": 2}
TOWS = 55_000
TIMES_THE_EXAMPLE = 5
MOST_GIGABYTES = 2


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float


def write_study(folder: Path) -> None:
    """No two tows have the same effort, so grouping them saves nothing."""
    truth = ModelPriors(Normal(-2.5, 0.1), Normal(0, 0.6), (0.5,) * 4, Normal(0.5, 0.1), (0.3, 0.5))
    made = simulate(tuple(LEVELS.values()), truth, TOWS, np.random.default_rng(1))
    tows = pd.DataFrame(made.hauls.cells + 1, columns=list(LEVELS))
    tows = tows.assign(tow=tows.index, hours=made.hauls.effort, sharks=made.hauls.catch.astype(int))
    fleet = pd.DataFrame(made.fleet.cells + 1, columns=list(LEVELS)).drop(columns="dataset")
    fleet = fleet.assign(hours=made.fleet.rows.means, hours_se=made.fleet.rows.sds)
    nets = fleet[["year"]].drop_duplicates().assign(nets=MULTIPLIER[0], nets_se=MULTIPLIER[1])
    for name, frame in {"tows": tows, "fleet": fleet, "nets": nets}.items():
        frame.assign(year=frame["year"] + 1971).to_csv(folder / f"{name}.csv", index=False)
    study = {
        "title": "A simulated study of the size of SEDAR34-WP-18",
        "hauls": {"file": "tows.csv", "id": "tow", "year": "year", "effort": "hours"},
        "catch": {"columns": {"shark": "sharks"}},
        "fleet": {
            "file": "fleet.csv",
            "year": "year",
            "effort": "hours",
            "effort_se": "hours_se",
            "multiplier": {"file": "nets.csv", "year": "year", "value": "nets", "se": "nets_se"},
        },
        "factors": dict.fromkeys(list(LEVELS)[1:]),
        "analyses": {
            "paper_size": {
                "method": "bayesian",
                "strata": ["season", "area", "depth"],
                "dataset": {"factor": "dataset", "fleet": "1"},
            }
        },
    }
    (folder / "study.yml").write_text(yaml.safe_dump(study))


def build(**folders: Path) -> Cost:
    """Memory is the peak of the sum over dbt and the chains' processes."""
    variables = yaml.safe_dump({name: str(folder) for name, folder in folders.items()})
    command = [
        str(Path(sys.executable).with_name("dbt")),
        "build",
        "--quiet",
        "--full-refresh",
        "--vars",
        variables,
    ]
    started, kilobytes = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=PROJECT) as process:
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
            rows = [[int(field) for field in line.split()] for line in listing.splitlines()]
            kilobytes = max(kilobytes, sum(row[2] for row in rows if process.pid in row[:2]))
            time.sleep(0.2)
    _, status, usage = ended
    if status:
        raise SystemExit("The build failed.")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, kilobytes * 1024 / 1e9)


def speed() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_study(folder)
        # The first build also parses the project, so the example's faster one is the yardstick.
        example = min(build(output=folder / "example") for _ in range(2))
        study = build(study=folder, output=folder / "results")
        with duckdb.connect(folder / "results" / "bycatch.duckdb", read_only=True) as database:
            years = database.sql("from bayesian_bycatch").df()
    ratio = study.seconds / example.seconds
    for name, cost in {"example": example, f"{TOWS:,} tows": study}.items():
        print(f"{name}: {cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.gigabytes:.2f} GB")
    print(f"{ratio:.1f} times the example's time (target {TIMES_THE_EXAMPLE})")
    print(
        f"{years['converged'].sum()} of {len(years)} totals converged in {years['draws'].max()} draws a "
        f"chain: R-hat at most {years['rhat'].max():.4f}, bulk ESS at least {years['ess'].min():.0f}, tail "
        f"ESS at least {years['ess_tail'].min():.0f}, {years['divergences'].max()} divergences"
    )
    converged = years["converged"].sum() == LEVELS["year"]
    return bool(converged and ratio <= TIMES_THE_EXAMPLE and study.gigabytes < MOST_GIGABYTES)


def coverage(fisheries: int) -> bool:
    """With the truth drawn from the priors, an exact sampler's intervals hold it at their stated rate."""
    with_mean = ModelPriors(Normal(-3, 1.5), Normal(0, 1.2), (1, 1, 1), Normal(1, 1), (0.03, 5))
    models = [with_mean, replace(with_mean, mean=None, year=Normal(-3, 1.2))]
    ranks: dict[str, list[np.ndarray]] = {"annual totals": [], "local precision": [], "dispersion": []}
    for seed in range(fisheries):
        made = simulate((10, 3, 2, 2), models[seed % 2], 600, np.random.default_rng(seed))
        draws = fit(made.model, made.fleet, Sampling(seed, 1, 500, 500, check=False)).draws
        truths = [
            (draws.totals, made.totals),
            (draws.precision, made.precision),
            (draws.dispersion, made.dispersion),
        ]
        for name, (drawn, truth) in zip(ranks, truths, strict=True):
            ranks[name].append(np.atleast_1d(np.mean(pool(drawn) < np.asarray(truth), axis=0)))
    met = True
    for name, rank in ranks.items():
        for level in (0.5, 0.8, 0.95):
            # A fishery's years are correlated, so the standard error is taken between fisheries.
            held = np.mean(np.abs(np.array(rank) - 0.5) < level / 2, axis=1)
            error = held.std(ddof=1) / np.sqrt(fisheries)
            print(f"{name}: the {level:.0%} interval held the truth in {held.mean():.1%} ± {error:.1%}")
            met &= bool(abs(held.mean() - level) <= 3 * error)
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("target", nargs="?", choices=["speed", "coverage"], default="speed")
    parser.add_argument("--fisheries", type=int, default=400, help="how many to simulate for coverage")
    arguments = parser.parse_args()
    sys.exit(0 if (speed() if arguments.target == "speed" else coverage(arguments.fisheries)) else 1)
