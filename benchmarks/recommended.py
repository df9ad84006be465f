"""The recommended method's speed: one fit, and a study of 100 species against the example's build."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import EXAMPLE, measure_build, report

from bycatch.stats.recommended.estimate import estimate
from bycatch.stats.recommended.inputs import EffortGrid, TripStrata
from bycatch.workers import in_workers

FACTORS = {"season": 3, "area": 4, "depth": 2}
SPECIES, YEARS, TRIPS_A_YEAR, HAULS_A_TRIP = 100, 40, 200, 6
FITS = 20


def simulate_counts(cell: np.ndarray, effort: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One species, anywhere from very rare to common."""
    rate = 10 ** rng.uniform(-3, 0) * rng.lognormal(0, 0.5, cell.max() + 1)
    return rng.poisson(rate[cell] * effort * rng.gamma(0.7, 1 / 0.7, len(cell)))


def seconds_a_fit(rng: np.random.Generator) -> float:
    """30 years by 6 strata, one on each core as a build fits them."""
    shape, trips = (30, 6), 30 * TRIPS_A_YEAR
    cell, effort = rng.integers(30 * 6, size=trips), rng.gamma(4, 1, trips)
    fleet = EffortGrid(
        np.arange(30), np.arange(6)[:, None], np.full(shape, 3000.0), np.zeros(shape), np.zeros(30)
    )
    catches = [simulate_counts(cell, effort, rng).astype(float) for _ in range(FITS)]
    species = [TripStrata(shape, cell, np.arange(trips), effort, catch) for catch in catches]
    start = time.perf_counter()
    list(in_workers(estimate, [fleet] * FITS, species))
    return (time.perf_counter() - start) / FITS


def write_many_species(folder: Path, rng: np.random.Generator) -> Path:
    """Every trip keeps its season and area, and fishes at both depths."""
    trip = np.repeat(np.arange(YEARS * TRIPS_A_YEAR), HAULS_A_TRIP)
    hauls = pd.DataFrame(
        {"trip": trip, "year": 1981 + trip // TRIPS_A_YEAR, "hours": rng.gamma(4, 1, len(trip))}
    )
    for factor, levels in FACTORS.items():
        drawn = rng.integers(levels, size=len(trip))
        hauls[factor] = drawn if factor == "depth" else drawn[trip]
    cells = hauls.groupby(["year", *FACTORS])
    cell, hours = cells.ngroup().to_numpy(), hauls.hours.to_numpy()
    catch = pd.concat(
        pd.DataFrame({"species": f"species {number}", "count": simulate_counts(cell, hours, rng)}).query(
            "count > 0"
        )
        for number in range(SPECIES)
    )
    study = {
        "title": "Many simulated species",
        "effort_unit": "hour",
        "catch_unit": "animals",
        "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": {"file": "catch.csv", "haul": "haul", "species": "species", "amount": "count"},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
        "factors": dict.fromkeys(FACTORS),
        "analyses": {"best": {"method": "recommended", "strata": list(FACTORS)}},
    }
    (folder / "study.yml").write_text(json.dumps(study))
    hauls.to_csv(folder / "hauls.csv", index_label="haul")
    catch.to_csv(folder / "catch.csv", index_label="haul")
    (cells.hours.sum() * 20).to_csv(folder / "fleet.csv")
    return folder


def main(folder: Path) -> bool:
    rng = np.random.default_rng(1)
    one_fit = seconds_a_fit(rng)
    example = measure_build(EXAMPLE, folder / "example")
    many = measure_build(write_many_species(folder, rng), folder / "output")
    print(f"example: {example}\n100 species by 40 years by 24 strata: {many}")
    held = [
        report("seconds a species, for 30 years by 6 strata", one_fit, 0.2),
        report("100 species over the example", many.seconds / example.seconds, 10),
    ]
    return all(held)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if main(Path(temporary)) else 1)
