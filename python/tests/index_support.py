"""Hauls for the tests of abundance indices, and their reduction to cells."""

import numpy as np
import pandas as pd

from bycatch.stats.index.cells import Cells, ClusterCells


def cells_of(hauls, factors=(), constant=None):
    """From a frame with `year`, `rate` and the factors."""
    names = ["year", *factors]
    return _single_hauls(hauls, names, constant).pooled(names)[0]


def cluster_cells_of(hauls, cluster, factors=(), constant=None):
    """Those of `cells_of`, by the clusters in one more column."""
    names = ["year", *factors]
    single = _single_hauls(hauls.assign(cluster=hauls[cluster]), [*names, "cluster"], constant)
    by_cluster, _ = single.pooled([*names, "cluster"])
    sums = by_cluster.hauls, by_cluster.positives, by_cluster.responses, by_cluster.mean, by_cluster.squares
    return ClusterCells(
        len(by_cluster.levels["cluster"]),
        by_cluster.codes["cluster"],
        by_cluster.combinations(names)[1],
        *sums,
    )


def _single_hauls(hauls, names, constant):
    coded = {name: pd.factorize(hauls[name], sort=True) for name in names}
    rate = hauls["rate"].to_numpy(float)
    fitted = rate + (constant or 0) > 0
    return Cells(
        levels={name: [str(level) for level in levels] for name, (_, levels) in coded.items()},
        codes={name: codes for name, (codes, _) in coded.items()},
        hauls=np.ones(len(rate)),
        positives=(rate > 0).astype(float),
        responses=fitted.astype(float),
        mean=np.log(np.where(fitted, rate + (constant or 0), 1)),
        squares=np.zeros(len(rate)),
    )


def simulate(seed, hauls=600, years=6, interaction=0.0):
    """Delta-lognormal rates. Area and depth matter to both parts, and moon to neither."""
    random = np.random.default_rng(seed)
    year, area, depth, moon = (random.integers(count, size=hauls) for count in (years, 4, 3, 2))
    by_area, by_depth = (interaction * random.normal(size=(2, years, count)) for count in (4, 3))
    shift = by_area[:, year, area] + by_depth[:, year, depth]
    logit = -0.1 * year + 0.6 * (area - 1.5) + 0.6 * (depth - 1) + 0.3 + 1.5 * shift[0]
    log_rate = -0.1 * year + 0.3 * area - 0.5 * depth + shift[1] + random.normal(0, 0.7, hauls)
    present = random.random(hauls) < 1 / (1 + np.exp(-logit))
    return pd.DataFrame(
        {
            "year": 2001 + year,
            "area": np.array(list("abcd"))[area],
            "depth": np.array(["inner", "middle", "outer"])[depth],
            "moon": np.array(["dark", "full"])[moon],
            "rate": np.where(present, np.exp(log_rate).round(4), 0),
        }
    )


def simulate_trips(random, trips, years=6, spread=0.5, by_vessel=0.0, interaction=0.0, presence=0.5):
    """Each year has this many trips of 2 to 10 hauls, by 12 vessels. A trip keeps to one area.

    In log rate, trips differ with the SD `spread`, and vessels with `by_vessel`, half of whose variance lasts
    from year to year. The logit of presence differs twice as much. The rate falls by e^-0.1 a year.
    """
    trip = np.repeat(np.arange(years * trips), random.integers(2, 11, years * trips))
    year, depth = trip // trips, random.integers(3, size=len(trip))
    area = (trip + year) % 4
    luck = random.normal(0, spread, years * trips)[trip]
    vessel = random.integers(12, size=years * trips)[trip]
    skill = random.normal(size=12) + random.normal(size=(years, 12))
    luck += by_vessel * np.sqrt(0.5) * skill[year, vessel]
    patches = random.normal(0, interaction, (years, 4))[year, area]
    present = random.random(len(trip)) < 1 / (1 + np.exp(-presence - 0.3 * (depth - 1) - 2 * luck))
    log_rate = -0.1 * year + 0.3 * area - 0.5 * depth + luck + patches + random.normal(0, 0.7, len(trip))
    columns = {"year": 2001 + year, "trip": trip, "vessel": vessel, "area": area, "depth": depth}
    return pd.DataFrame(columns | {"rate": np.exp(log_rate) * present})
