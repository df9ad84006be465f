"""Write this example's CSV files. Every number in them is simulated."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
YEARS = range(1992, 2006)
FIRST_BRD_YEAR = 1998
YEARS_WITHOUT_OBSERVERS = (1995, 1996, 2000)
STRATA = ["year", "season", "area", "depth"]
EFFECTS = {
    "season": {"spring": -0.3, "summer": 0.5, "autumn": -0.2},
    "area": {"east": -0.3, "west": 0.3},
    "depth": {"shallow": 0.4, "deep": -0.4},
    "dataset": {"plain": 0.3, "brd": -0.4, "survey": 0.1},
}
MEAN, YEAR_SD, LOCAL_SD, SIZE = -2.3, 0.4, 0.5, 0.5


def simulate_cells(rng: np.random.Generator) -> pd.DataFrame:
    cells = pd.MultiIndex.from_product([YEARS, *EFFECTS.values()], names=["year", *EFFECTS]).to_frame(
        index=False
    )
    years = dict(zip(YEARS, rng.normal(0, YEAR_SD, len(YEARS)), strict=True))
    main = sum(cells[factor].map(effects) for factor, effects in {"year": years, **EFFECTS}.items())
    return cells.assign(
        rate=np.exp(MEAN + main + rng.normal(0, LOCAL_SD, len(cells))),
        is_fleet=cells["dataset"] == np.where(cells["year"] < FIRST_BRD_YEAR, "plain", "brd"),
    )


def simulate_tows(cells: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Observers see some of the fleet's cells. The survey's short tows cover every summer and autumn."""
    observed = (
        cells["is_fleet"] & ~cells["year"].isin(YEARS_WITHOUT_OBSERVERS) & (rng.random(len(cells)) < 0.6)
    )
    surveyed = (cells["dataset"] == "survey") & (cells["season"] != "spring")
    counts = observed * rng.integers(4, 30, len(cells)) + surveyed * rng.integers(10, 20, len(cells))
    tows = cells.loc[cells.index.repeat(counts)]
    hours = np.where(tows["is_fleet"], rng.integers(8, 40, len(tows)) / 2, rng.choice([0.5, 1.0], len(tows)))
    sharks = rng.negative_binomial(SIZE, SIZE / (SIZE + hours * tows["rate"]))
    tows = tows.assign(tow=np.arange(len(tows)) + 1, net_hours=hours, sharks=sharks)
    return tows[["tow", *STRATA, "dataset", "net_hours", "sharks"]]


def main() -> None:
    rng = np.random.default_rng(1)
    cells = simulate_cells(rng)
    simulate_tows(cells, rng).to_csv(HERE / "tows.csv", index=False)

    nets = pd.DataFrame({"year": YEARS, "nets": np.linspace(2.5, 3, len(YEARS)).round(2), "nets_se": 0.1})
    nets.to_csv(HERE / "nets.csv", index=False)

    fleet = cells[cells["is_fleet"]]
    days = rng.lognormal(7.5 - 0.04 * (fleet["year"] - YEARS[0]), 0.5).round().astype(int)
    fleet = fleet.assign(days=days, days_se=(0.15 * days).round().astype(int))
    fleet[[*STRATA, "days", "days_se"]].to_csv(HERE / "effort.csv", index=False)

    a_net = (24 * rng.normal(fleet["days"], fleet["days_se"]) * fleet["rate"]).groupby(fleet["year"]).sum()
    truth = (a_net * rng.normal(nets["nets"], nets["nets_se"])).round().astype(int)
    truth.rename("sharks").to_csv(HERE / "true_bycatch.csv")


if __name__ == "__main__":
    main()
