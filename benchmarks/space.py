"""Spatial models: two survey indices, one longline fit beside mgcv, and 30 yearly fields of many hauls.

    python benchmarks/space.py [SHARED]

The first two need the shared studies (by default ../shared) and Rscript with mgcv. The last is simulated. The
exit code is 1 if a target is missed.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from measuring import BYCATCH, ROOT, measure, measure_unit, report
from models import model_tables

from bycatch.methods.model.fit import fit
from bycatch.study.load import load_study
from bycatch.workers import in_workers

RUNS = 3
YEARS, HAULS = 30, (10_000, 30_000, 100_000)
MGCV = """
suppressMessages(library(mgcv))
read <- function(name) transform(
  read.csv(file.path(commandArgs(TRUE)[1], name)),
  each_year = factor(year, 1990:2018), fleet = factor(fleet), season = factor(season)
)
hauls <- subset(read("hauls.csv"), sample == "even_0")
logbook <- read("fleet.csv")
model <- marlin ~ s(year, k = 6) + s(each_year, bs = "re") + fleet + season + s(hbf, k = 4) +
  s(lon, lat, k = 80) + s(lon, lat, by = season, k = 20, id = 1) + offset(log(effort))
seconds <- function() sum(system.time(predict(bam(model, nb(), hauls, discrete = TRUE), logbook))[1:2])
cat(min(replicate(3, seconds())))
"""


def cod_seconds(scratch: Path, shared: Path) -> float:
    """From SQL's tables to both indices, with their maps and checks."""
    # The least time leaves out the workers' imports.
    study, seconds = shutil.copytree(shared / "cases" / "pacific_cod", scratch / "cod"), []
    with model_tables(study) as tables:
        for _ in range(RUNS):
            start = time.perf_counter()
            fit(load_study(study), tables, in_workers)
            seconds.append(time.perf_counter() - start)
    return min(seconds)


def longline_seconds(scratch: Path, shared: Path) -> tuple[float, float]:
    """Ours, with its intervals, map, closures and second mesh, and mgcv's fit and predictions alone."""
    study, name, seconds = scratch / "longline", "model_even_0", []
    subprocess.run([sys.executable, shared / "spatial_calibration", "write", study], check=True)
    keys = json.loads((study / "study.yml").read_text())
    keys["analyses"] = {name: keys["analyses"][name] | {"species": "marlin"}}
    (study / "study.yml").write_text(json.dumps(keys))
    definition = load_study(study)
    # The least time leaves out the worker's imports, as R's leaves out the loading of mgcv.
    with model_tables(study) as tables:
        for _ in range(RUNS):
            start = time.perf_counter()
            fit(definition, tables, in_workers)
            seconds.append(time.perf_counter() - start)
    mgcv = subprocess.run(["Rscript", "-e", MGCV, study], check=True, capture_output=True, text=True)
    return min(seconds), float(mgcv.stdout)


def write_survey(folder: Path, hauls: int, *, persists: bool) -> Path:
    """Counts over 500 km by 300 km. Its fields are sums of random waves, with a range of about 60 km."""
    random = np.random.default_rng(0)
    points, year = random.uniform(0, 1, (hauls, 2)) * [500, 300], random.integers(YEARS, size=hauls)
    waves = random.normal(size=(200, 2)) / np.sqrt(random.chisquare(2, (200, 1))) * np.sqrt(8) / 60
    steady, *heights = random.normal(size=(YEARS + 1, 200))
    for each in range(1, YEARS):
        heights[each] = 0.6 * heights[each - 1] + 0.8 * heights[each]
    shapes = np.cos(points @ waves.T + random.uniform(0, 2 * np.pi, 200)) / 10
    mean = np.exp(-1 + shapes @ steady + 0.6 * (shapes * np.array(heights)[year]).sum(axis=1))
    catch = random.negative_binomial(2, 2 / (2 + mean))
    folder.mkdir()
    table = {"year": 1990 + year, "x": points[:, 0], "y": points[:, 1], "effort": 1, "fish": catch}
    pd.DataFrame(table).to_csv(folder / "hauls.csv", index=False)
    index = {"method": "model_index", "family": "negative_binomial", "space": True, "space_by": ["year"]}
    study = {
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "effort", "position": {"x": "x", "y": "y"}},
        "catch": {"columns": {"fish": "fish"}},
        "analyses": {"index": index | {"space_persists": persists}},
    }
    (folder / "study.yml").write_text(json.dumps(study))
    return folder


def survey_gigabytes(scratch: Path, hauls: int, unit: float, *, persists: bool) -> float:
    """The worker's peak, plus that of a second build, which reuses the fit and so has no worker."""
    study = write_survey(scratch / f"survey_{hauls}_{persists}", hauls, persists=persists)
    cost, again = (
        measure([BYCATCH, "build", str(study), "--output", str(study / "results")]) for _ in range(2)
    )
    with duckdb.connect(study / "results" / "bycatch.duckdb", read_only=True) as built:
        found = dict(built.sql("select parameter, estimate from model_parameters").fetchall())
    print(
        f"{hauls:,} hauls, {'persistent' if persists else 'independent'} yearly fields: {cost}, "
        f"{cost.seconds / unit:.0f} units; resolution {found['resolution']:.1f} km, range "
        f"{found['range']:.0f} km"
    )
    return cost.gigabytes + again.gigabytes


def main(scratch: Path, shared: Path) -> bool:
    unit, met = measure_unit(RUNS).seconds, []
    print(f"The unit, an import of dbt: {unit:.1f} s")
    if shared.is_dir():
        met.append(report("Both cod indices, in units", cod_seconds(scratch, shared) / unit, 3))
        ours, mgcv = longline_seconds(scratch, shared)
        met.append(report(f"One longline fit, {ours:.1f} s, over mgcv's {mgcv:.1f} s", ours / mgcv, 1))
    else:
        print(f"There is no {shared}, so the cod and the longline were not timed.")
    peaks = [survey_gigabytes(scratch, hauls, unit, persists=False) for hauls in HAULS]
    peaks.append(survey_gigabytes(scratch, HAULS[-1], unit, persists=True))
    return all([*met, report("The most memory, in GB", max(peaks), 4)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(Path(folder), Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared"))
