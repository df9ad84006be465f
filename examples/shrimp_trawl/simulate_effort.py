"""Writes effort.csv: a made-up shrimp fleet that grows to the late 1980s and shrinks after 2002."""

from pathlib import Path

import numpy as np
import pandas as pd

SEASON_SHARES = (0.2, 0.45, 0.35)
AREA_SHARES = (0.1, 0.15, 0.45, 0.3)
DEPTH_SHARES = (0.45, 0.55)

if __name__ == "__main__":
    levels = [range(1972, 2012), (1, 2, 3), (1, 2, 3, 4), (1, 2)]
    fleet = pd.MultiIndex.from_product(levels, names=["year", "season", "area", "depth"]).to_frame(
        index=False
    )
    days_a_year = np.interp(fleet.year, [1972, 1987, 2002, 2008], [150_000, 220_000, 200_000, 70_000])
    share = np.take(SEASON_SHARES, fleet.season - 1) * np.take(AREA_SHARES, fleet.area - 1)
    noise = np.random.default_rng(34).lognormal(0, 0.2, len(fleet))
    days = days_a_year * share * np.take(DEPTH_SHARES, fleet.depth - 1) * noise
    fleet.assign(days=days.round(1)).to_csv(Path(__file__).with_name("effort.csv"), index=False)
