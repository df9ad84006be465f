"""Write this example's simulated files: python examples/longline_index/simulate.py

The fleet moves from the poor northern grounds to the rich southern ones while the sharpnose stock declines.
"""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 34
YEARS = np.arange(2006, 2021)
TRIPS_A_YEAR, SETS_A_TRIP, VESSELS = 30, 5, 12
AREAS = {"north": 0.25, "central": 1.0, "south": 3.5}
FIRST_SHARES, LAST_SHARES = np.array([0.7, 0.2, 0.1]), np.array([0.1, 0.2, 0.7])
BAITS = {"mullet": 1.4, "skate": 0.6}
DISPERSION = 2.0
SHARE_MEASURED = 0.1


@dataclass(frozen=True)
class Stock:
    first_rate: float
    yearly_change: float
    first_length: float
    length_change: float


STOCKS = {
    "Atlantic sharpnose": Stock(first_rate=6.0, yearly_change=-0.06, first_length=80, length_change=-0.4),
    "blacknose": Stock(first_rate=1.2, yearly_change=0.0, first_length=95, length_change=0.0),
    "sandbar": Stock(first_rate=0.8, yearly_change=0.05, first_length=145, length_change=0.0),
}


def area_shares(year: int) -> np.ndarray:
    return FIRST_SHARES + (LAST_SHARES - FIRST_SHARES) * (year - YEARS[0]) / (YEARS[-1] - YEARS[0])


def abundance(stock: Stock, year: pd.Series) -> pd.Series:
    """Sharks a thousand hooks in the central area, with average bait and an average vessel."""
    return stock.first_rate * (1 + stock.yearly_change) ** (year - YEARS[0])


def simulate_sets(random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for trip, year in enumerate(np.repeat(YEARS, TRIPS_A_YEAR), start=1):
        vessel, area = random.integers(VESSELS) + 1, random.choice(list(AREAS), p=area_shares(year))
        sailed = np.datetime64(f"{year}-01-01") + random.integers(360)
        for day in range(SETS_A_TRIP):
            gear = random.choice(list(BAITS)), random.integers(8, 60), 50 * random.integers(10, 21)
            rows.append((f"T{trip:03}", f"V{vessel:02}", sailed + day, area, *gear))
    sets = pd.DataFrame(rows, columns=["trip", "vessel", "date", "area", "bait", "fathoms", "hooks"])
    return sets.set_axis(pd.RangeIndex(1, len(sets) + 1, name="set"))


def simulate_catch(random: np.random.Generator, sets: pd.DataFrame) -> pd.DataFrame:
    """Negative binomial counts. Area, bait and vessel multiply the mean; depth has no effect."""
    skills = {f"V{number + 1:02}": skill for number, skill in enumerate(np.linspace(0.65, 1.35, VESSELS))}
    power = (
        sets["hooks"] / 1000 * sets["area"].map(AREAS) * sets["bait"].map(BAITS) * sets["vessel"].map(skills)
    )
    counts = {}
    for species, stock in STOCKS.items():
        mean = power * abundance(stock, sets["date"].dt.year)
        counts[species] = random.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean))
    catch = pd.DataFrame(counts, index=sets.index).rename_axis(columns="species").stack()
    return catch[catch > 0].rename("count").reset_index()


def simulate_lengths(random: np.random.Generator, sets: pd.DataFrame, catch: pd.DataFrame) -> pd.DataFrame:
    measured = catch.loc[catch.index.repeat(random.binomial(catch["count"], SHARE_MEASURED))]
    stocks = measured["species"].map(STOCKS)
    elapsed = measured["set"].map(sets["date"].dt.year) - YEARS[0]
    mean = np.array([s.first_length + s.length_change * t for s, t in zip(stocks, elapsed, strict=True)])
    female = random.random(len(measured)) < 0.5
    length = mean * np.where(female, 1.03, 0.97) * random.normal(1, 0.09, len(measured))
    return measured[["set", "species"]].assign(
        sex=np.where(female, "F", "M"), fork_cm=length.round().astype(int)
    )


def fleet_logbook() -> pd.DataFrame:
    rows = [
        (year, area, round(2_000_000 * share))
        for year in YEARS
        for area, share in zip(AREAS, area_shares(year), strict=True)
    ]
    return pd.DataFrame(rows, columns=["year", "area", "hooks"])


def truth(logbook: pd.DataFrame) -> pd.DataFrame:
    """Each stock's abundance scaled to a mean of 1, and the fleet's expected catch."""
    exposure = (logbook["hooks"] / 1000 * logbook["area"].map(AREAS)).groupby(logbook["year"]).sum()
    rows = []
    for (species, stock), year in product(STOCKS.items(), YEARS):
        rates = abundance(stock, pd.Series(YEARS, index=YEARS))
        rows.append(
            (species, year, round(rates[year] / rates.mean(), 4), round(rates[year] * exposure[year]))
        )
    return pd.DataFrame(rows, columns=["species", "year", "scaled_abundance", "bycatch"])


def write(folder: Path) -> None:
    random = np.random.default_rng(SEED)
    sets = simulate_sets(random)
    catch = simulate_catch(random, sets)
    logbook = fleet_logbook()
    lengths = simulate_lengths(random, sets, catch)
    tables = {
        "sets": sets.reset_index(),
        "catch": catch,
        "lengths": lengths,
        "logbook": logbook,
        "truth": truth(logbook),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write(Path(__file__).parent)
