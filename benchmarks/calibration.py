"""How often each method's 95% interval holds the true annual bycatch of a simulated fleet.

Usage: python benchmarks/calibration.py [SEED] [--species NAME ...] [--percents N ...]

Each analysis of one real build sees a fresh random sample of the fleet's trips. The fleet is made to break
the recommended model's assumptions: vessels differ for good, trips cross areas, a species moves between
areas, rates jump, catch is not in proportion to effort, and no catch is negative binomial.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from by_trip import ratio_by_trip
from measuring import measure_build
from scipy import stats

YEARS, AREAS, VESSELS, TRIPS_A_YEAR = 15, 4, 40, 300
PERCENTS, REPLICATES = (3, 15), 20
BORROW = {"min_hauls": 3, "steps": [{"years": 2}, "area"]}
METHODS = {
    "ratio": {"method": "ratio", "interval": "normal", "borrow": BORROW},
    "pennington": {"method": "pennington", "borrow": BORROW},
    "recommended": {"method": "recommended"},
    "model": {"method": "model"},
}
RIVALS = ["ratio", "pennington", "by trip"]
STEPS = {"down 100": 0.01, "down 10": 0.1, "up 10": 10, "up 100": 100}
SPECIES = ["common", "changing", "rare", "very rare", "schooling", "weighed", *STEPS, "sporadic"]
NOMINAL = 0.95
# The chance that a method which meets a claim in every row fails it in some row, by Bonferroni's bound.
FALSE_ALARMS = 0.05


def simulate_hauls(rng: np.random.Generator) -> pd.DataFrame:
    """Trips of 2 to 20 hauls. A third of them move on to the next area half way."""
    trips = YEARS * TRIPS_A_YEAR
    lengths = rng.integers(2, 21, trips)
    trip = np.repeat(np.arange(trips), lengths)
    late = np.concatenate([np.arange(length) >= length / 2 for length in lengths])
    first_area = rng.choice(AREAS, trips, p=[0.4, 0.3, 0.2, 0.1])
    return pd.DataFrame(
        {
            "trip": trip,
            "year": 2001 + trip // TRIPS_A_YEAR,
            "vessel": rng.integers(VESSELS, size=trips)[trip],
            "area": (first_area[trip] + (late & (rng.random(trips) < 1 / 3)[trip])) % AREAS,
            "hours": rng.gamma(6, 0.5, len(trip)).round(1) + 0.1,
        }
    )


def simulate_catch(hauls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    year, area = hauls.year.to_numpy() - 2001, hauls.area.to_numpy()

    def exposure(trip_sd: float) -> np.ndarray:
        """A fresh pattern for one species, with a mean of 1 a haul."""
        cycle = (
            0.3 * np.sin(year / 2 + rng.uniform(0, 6)) + rng.uniform(-0.3, 0.3, (YEARS, AREAS))[year, area]
        )
        place = rng.normal(0, 0.7, AREAS)[area] + rng.normal(0, 0.3, VESSELS)[hauls.vessel]
        value = hauls.hours.to_numpy() ** 0.8 * np.exp(cycle + place)
        value *= rng.lognormal(0, trip_sd, YEARS * TRIPS_A_YEAR)[hauls.trip]
        return value / value.mean()

    def haul_noise(sd: float) -> np.ndarray:
        return rng.lognormal(-(sd**2) / 2, sd, len(hauls))

    def stepped(times: float) -> np.ndarray:
        """A clumped catch of 1 a haul on the heavy side of a step in the tenth year."""
        level = np.where(year >= 9, times, 1) / max(times, 1)
        return rng.poisson(level * exposure(0.8) * haul_noise(1.1))

    is_about = np.isin(year, [2, 3, 8, 12])
    moving = np.exp(0.08 * (year - YEARS / 2) * np.where(area < 2, 1, -1))
    change = np.where(year >= 10, 0.5, 1) * np.where(year == 4, 4, 1)
    meets_school = rng.random(len(hauls)) < 0.01 * exposure(0.7)
    is_weighed = rng.random(len(hauls)) < 1 - np.exp(-0.3 * exposure(0.8))
    return hauls.assign(
        **{
            "common": rng.poisson(2 * exposure(0.5) * moving * haul_noise(0.7)),
            "changing": rng.poisson(exposure(0.5) * change * haul_noise(0.7)),
            "rare": rng.poisson(0.01 * exposure(0.7)),
            "very rare": rng.poisson(0.0015 * exposure(0.7)),
            "schooling": meets_school * rng.logseries(0.97, len(hauls)),
            "weighed": is_weighed * (20 * exposure(0.6) * haul_noise(1.4) + 0.1).round(1),
            **{name: stepped(times) for name, times in STEPS.items()},
            "sporadic": (rng.random(len(hauls)) < 0.015 * is_about * exposure(1))
            * (900 * haul_noise(1.3)).round(),
        }
    )


def draw_sample(census: pd.DataFrame, percent: int, rng: np.random.Generator) -> pd.DataFrame:
    return census[(rng.random(YEARS * TRIPS_A_YEAR) < percent / 100)[census.trip]]


def miss(rows: pd.DataFrame) -> pd.Series:
    """How far the truth lies outside each interval."""
    return (rows.ci_lower - rows.truth).clip(lower=0) + (rows.truth - rows.ci_upper).clip(lower=0)


def write_study(
    folder: Path, census: pd.DataFrame, samples: dict[str, pd.DataFrame], species: list[str]
) -> None:
    hauls = pd.concat(rows.assign(sample=f"s{name}") for name, rows in samples.items())
    hauls["trip"] = hauls["sample"] + "_" + hauls.trip.astype(str)
    study = {
        "title": "Repeated samples of a simulated fleet",
        "effort_unit": "hour",
        "catch_unit": "animals or kg",
        "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": {"columns": {name: name for name in species}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours", "hauls": "hauls"},
        "factors": {"area": None, "sample": None},
        "analyses": {
            f"{method}_{name}": {**keys, "strata": ["area"], "where": {"sample": f"s{name}"}}
            for method, keys in METHODS.items()
            for name in samples
        },
    }
    (folder / "study.yml").write_text(json.dumps(study))
    hauls.reset_index(drop=True).to_csv(folder / "hauls.csv", index_label="haul")
    census.groupby(["year", "area"]).hours.agg(hours="sum", hauls="size").to_csv(folder / "fleet.csv")


def score(
    database: Path, census: pd.DataFrame, samples: dict[str, pd.DataFrame], species: list[str]
) -> pd.DataFrame:
    """Each sample's coverage and interval score: the width plus 40 times any miss, over the mean total."""
    with duckdb.connect(database, read_only=True) as results:
        built = results.sql(
            "select analysis, species, year, estimate, ci_lower, ci_upper from annual_bycatch"
        ).df()
    hours = census.groupby(["year", "area"]).hours.sum()
    by_trip = [
        ratio_by_trip(rows, hours, species).assign(analysis=f"by trip_{name}")
        for name, rows in samples.items()
    ]
    truth = (
        census.groupby("year")[species].sum().melt(var_name="species", value_name="truth", ignore_index=False)
    )
    # A year with no interval counts as one from 0 to 0.
    rows = pd.concat([built, *by_trip]).fillna(0).merge(truth.reset_index())
    names = rows.analysis.str.split("_")
    scale = rows.groupby("species").truth.transform("mean")
    rows = rows.assign(
        method=names.str[0],
        percent=names.str[1].astype(int),
        sample=names.str[2],
        coverage=miss(rows) < 1e-9,
        score=(rows.ci_upper - rows.ci_lower + 40 * miss(rows)) / scale,
        estimate_over_truth=rows.estimate / scale,
    )
    measures = ["coverage", "score", "estimate_over_truth"]
    table = rows.pivot_table(measures, ["species", "percent", "sample"], "method")
    return table.loc[
        species, [(measure, method) for measure in measures for method in (*RIVALS, "recommended", "model")]
    ]


def holds(claim: str, margins: pd.Series, tests: int) -> bool:
    """Whether no row's mean margin is below 0 by more than simulation error, by a one-sided t test.

    A sample's years share one fit, so the error is taken between samples. A whole run has `tests` rows.
    """
    rows = margins.groupby([name for name in margins.index.names if name != "sample"]).agg(["mean", "sem"])
    allowed = stats.t.isf(FALSE_ALARMS / tests, REPLICATES - 1)
    failed = rows["mean"] < -allowed * rows["sem"]
    print(f"{claim}: {'FAILS' if failed.any() else 'holds'}, where {allowed:.1f} SEs are allowed")
    for row, (mean, se) in rows[rows["mean"] < -rows["sem"]].iterrows():
        print(f"  {row} is short by {-mean:.3f}, with an SE of {se:.3f}")
    return not failed.any()


def judge(table: pd.DataFrame) -> bool:
    rows, held = len(SPECIES) * len(PERCENTS), []
    for method in ("recommended", "model"):
        margins = table.coverage[method] - NOMINAL
        held.append(holds(f"{method} covers {NOMINAL} in each row", margins, rows))
        # A small shortfall in many rows shows only in their mean.
        means = margins.groupby(["percent", "sample"]).mean()
        held.append(holds(f"{method} covers {NOMINAL} over all species", means, len(PERCENTS)))
    leads = table.score[RIVALS].sub(table.score.recommended, axis=0).stack()
    held.append(holds("recommended scores as well as each rival in each row", leads, rows * len(RIVALS)))
    return all(held)


def main(folder: Path, seed: int, species: list[str], percents: list[int]) -> bool:
    rng = np.random.default_rng(seed)
    census = simulate_catch(simulate_hauls(rng), rng)
    # Every sample is drawn, so that a row is the same whichever others are run.
    drawn = {(p, number): draw_sample(census, p, rng) for p in PERCENTS for number in range(REPLICATES)}
    samples = {f"{p}_{number}": hauls for (p, number), hauls in drawn.items() if p in percents}
    write_study(folder, census, samples, species)
    measure_build(folder, folder / "output")
    table = score(folder / "output" / "bycatch.duckdb", census, samples, species)
    print(table.groupby(["species", "percent"], sort=False).mean().round(2).to_string())
    return judge(table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    parser.add_argument("--species", nargs="+", choices=SPECIES, default=SPECIES)
    parser.add_argument("--percents", nargs="+", type=int, choices=PERCENTS, default=PERCENTS)
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if main(Path(temporary), **vars(parser.parse_args())) else 1)
