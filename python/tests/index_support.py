"""Hauls for the tests of abundance indices, and their reduction to cells."""

import numpy as np
import pandas as pd

from bycatch.stats.index.cells import Cells


def cells_of(hauls, factors=(), constant=None):
    """From a frame with `year`, `rate` and the factors."""
    names = ["year", *factors]
    coded = {name: pd.factorize(hauls[name], sort=True) for name in names}
    rate = hauls["rate"].to_numpy(float)
    fitted = rate + (constant or 0) > 0
    single = Cells(
        levels={name: [str(level) for level in levels] for name, (_, levels) in coded.items()},
        codes={name: codes for name, (codes, _) in coded.items()},
        hauls=np.ones(len(rate)),
        positives=(rate > 0).astype(float),
        responses=fitted.astype(float),
        mean=np.log(np.where(fitted, rate + (constant or 0), 1)),
        squares=np.zeros(len(rate)),
    )
    return single.pooled(names)[0]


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
