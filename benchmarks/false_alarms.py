"""How often do the checks of a figure raise a doubt about a sound one?

One build of the simulated fleet of `totals.py`. Its trips are observed at random, so its figures are sound.
"""

import json
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
from measuring import BYCATCH, measure, report
from totals import KINDS, simulate

STRATA = ["region", "gear"]
# Each method, its keys, and how many species of each kind it fits.
METHODS = {
    "ratio": ({"strata": STRATA}, 100),
    "pennington": ({"strata": STRATA}, 100),
    "recommended": ({"strata": STRATA}, 50),
    "model": ({"strata": STRATA, "family": "negative_binomial"}, 10),
    "delta_lognormal_index": ({"terms": STRATA}, 30),
    "model_index": ({"terms": STRATA, "family": "negative_binomial"}, 20),
}
MOST_DOUBTED = 0.02
DOUBTS = """
    with figures as (
        select analysis, species, doubts from annual_bycatch
        union all select analysis, species, doubts from abundance_index
    )
    select analysis, split_part(species, ' ', 1) as kind, count(*) as figures, count(doubts) as doubted,
        histogram(doubts) as doubts
    from figures group by all order by all
"""


def main() -> int:
    hauls, catch = simulate(np.random.default_rng(1))
    analyses = {
        method: {"method": method, "species": [f"{kind} {n}" for kind in KINDS for n in range(count)], **keys}
        for method, (keys, count) in METHODS.items()
    }
    study = {
        "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": {"columns": {name: name for name in catch}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
        "factors": STRATA,
        "analyses": analyses,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.yml").write_text(json.dumps(study), encoding="utf-8")
        hauls.join(catch)[hauls.seen].to_csv(folder / "hauls.csv", index=False)
        hauls.groupby(["year", *STRATA]).hours.sum().to_csv(folder / "fleet.csv")
        measure([BYCATCH, "build", name, "--output", str(folder / "results")])
        with duckdb.connect(folder / "results" / "bycatch.duckdb", read_only=True) as results:
            found = results.sql(DOUBTS).df()
    print(found.to_string(index=False))
    # One haul often does give most of a design-based total of a rare species, which is no false alarm.
    judged = found[(found.kind != "rare") | ~found.analysis.isin(["ratio", "pennington"])]
    return not report(
        "Percent in doubt", 100 * judged.doubted.sum() / judged.figures.sum(), 100 * MOST_DOUBTED
    )


if __name__ == "__main__":
    sys.exit(main())
