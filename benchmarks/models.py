"""A mixed model beside glmmTMB, how its time grows with the hauls, and the memory of a large logbook.

    python benchmarks/models.py [TOWS]

It needs Rscript with glmmTMB. TOWS is a CSV with the columns tow, date, min_fish, season, cruise, depth_ssta
and sharpnose. Without it, a survey of 17,500 tows is simulated. The exit code is 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from measuring import measure_build, report

from bycatch.methods.model.fit import fit
from bycatch.study.load import load_study
from bycatch.warehouse.fits import SqlTables

RUNS = 3
LOGBOOK_ROWS = 10_000_000
SURVEY = {
    "hauls": {"file": "tows.csv", "date": "date", "effort": "min_fish"},
    "catch": {"columns": {"sharpnose": "sharpnose"}},
    "factors": ["season", "cruise"],
    "covariates": {"depth": {"from": "depth_ssta", "log": True}},
    "analyses": {
        "counts": {
            "method": "model_index",
            "family": "negative_binomial",
            "terms": ["season", "depth"],
            "random": ["cruise"],
        }
    },
}
FISHERY = SURVEY | {
    "fleet": {"file": "logbook.csv", "year": "year", "effort": "minutes"},
    "analyses": {
        "totals": {
            "method": "model",
            "family": "negative_binomial",
            "terms": ["season"],
            "smooths": ["depth"],
        }
    },
}
GLMMTMB = """
tows <- read.csv(commandArgs(TRUE)[1])
tows$year <- factor(substr(tows$date, 1, 4))
library(glmmTMB)
model <- sharpnose ~ year + season + log(depth_ssta) + (1 | cruise) + offset(log(min_fish))
seconds <- system.time(fit <- glmmTMB(model, tows, nbinom2))
cat(seconds[[1]] + seconds[[2]], format(as.numeric(logLik(fit)), digits = 12))
"""
# No two rows have the same depth, so SQL can group none of them.
LOGBOOK = """
    select
        {first} + i % {years} as year, {seasons}[1 + i // {years} % 2] as season,
        5 + 50 * i / {rows} as depth_ssta, 60 + hash(i) % 600 as minutes
    from range({rows}) as t (i)
"""


def simulate_tows(count: int = 17_500) -> pd.DataFrame:
    random = np.random.default_rng(0)
    cruise, minutes = random.integers(90, size=count), random.integers(10, 61, size=count)
    depth, is_fall = random.uniform(3, 60, count).round(1), random.random(count) < 0.5
    mean = minutes * np.exp(-2.5 - 0.7 * np.log(depth) - 0.4 * is_fall + random.normal(0, 0.3, 90)[cruise])
    return pd.DataFrame(
        {
            "date": [f"{1987 + each // 3}-07-01" for each in cruise],
            "min_fish": minutes,
            "season": np.where(is_fall, "fall", "summer"),
            "cruise": cruise,
            "depth_ssta": depth,
            "sharpnose": random.negative_binomial(0.05, 0.05 / (0.05 + mean)),
        }
    )


def write_study(folder: Path, study: dict, tows: pd.DataFrame) -> Path:
    folder.mkdir()
    tows.to_csv(folder / "tows.csv", index=False)
    (folder / "study.yml").write_text(json.dumps(study))
    return folder


@contextmanager
def model_tables(study: Path) -> Iterator[SqlTables]:
    """Builds the study, and opens what SQL hands to its models."""
    measure_build(study, study / "results", keep_warehouse=True)
    schemas = dict.fromkeys(["series", "analysis_catch", "fleet_strata", "fleet_parts"], "intermediate")
    schemas |= {
        f"model_{name}": "estimates" for name in ("hauls", "left_out", "fleet", "fleet_cells", "grid")
    }
    with duckdb.connect(study / "results" / ".build" / "warehouse.duckdb") as session:
        yield SqlTables({name: session.sql(f"from {schema}.int_{name}") for name, schema in schemas.items()})


def fitted(study: Path) -> tuple[float, float]:
    """The least CPU seconds from SQL's tables to every result and check, and the log likelihood."""
    seconds, definition = [], load_study(study)
    with model_tables(study) as tables:
        for _ in range(RUNS):
            start = time.process_time()
            likelihood = fit(definition, tables).results["fit"].log_likelihood.max()
            seconds.append(time.process_time() - start)
    return min(seconds), likelihood


def main(scratch: Path, tows: pd.DataFrame) -> bool:
    survey = write_study(scratch / "survey", SURVEY, tows)
    seconds, likelihood = fitted(survey)
    (scratch / "fit.R").write_text(GLMMTMB)
    command = ["Rscript", str(scratch / "fit.R"), str(survey / "tows.csv")]
    rival, rival_likelihood = map(
        float, subprocess.run(command, capture_output=True, check=True).stdout.split()
    )
    print(
        f"{len(tows):,} tows: {seconds:.2f} s for the fit, index and checks, and {rival:.1f} s for "
        "glmmTMB's fit"
    )

    # Each copy's effort differs a little, so that SQL cannot group it with the others.
    copies = pd.concat(tows.assign(min_fish=tows.min_fish + copy / 100) for copy in range(10))
    tenfold, _ = fitted(write_study(scratch / "tenfold", SURVEY, copies))
    print(f"{len(copies):,} tows: {tenfold:.2f} s")

    fishery, years = write_study(scratch / "fishery", FISHERY, tows), tows.date.str[:4].astype(int)
    seasons = list(tows.season.value_counts().index[:2])
    logbook = LOGBOOK.format(first=years.min(), years=years.nunique(), seasons=seasons, rows=LOGBOOK_ROWS)
    duckdb.sql(logbook).write_csv(str(fishery / "logbook.csv"))
    cost = measure_build(fishery, fishery / "results")
    with duckdb.connect(fishery / "results" / "bycatch.duckdb", read_only=True) as results:
        assert results.sql("select count(ci_upper) from annual_bycatch").fetchall() == [(years.nunique(),)]
    print(f"the whole build of {LOGBOOK_ROWS:,} logbook rows: {cost}")
    return all(
        [
            report("the difference from glmmTMB's log likelihood", abs(likelihood - rival_likelihood), 0.01),
            report("the time / glmmTMB's", seconds / rival, 1 / 5),
            report("ten times the tows / the time of one", tenfold / seconds, 10),
            report("gigabytes for the large logbook", cost.gigabytes, 3),
        ]
    )


if __name__ == "__main__":
    given = (
        pd.read_csv(sys.argv[1]).query("min_fish > 0 and depth_ssta > 0") if sys.argv[1:] else simulate_tows()
    )
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if main(Path(temporary), given) else 1)
