"""Imputes what logbook rows lack, and shares out the hauls that a model cannot use."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

POSITION, MAP_CELL = ["north", "east"], ["map_north", "map_east"]
# A row is split among at most as many like rows as keep the parts under this, but may always have a few.
MOST_PARTS, FEWEST_DONORS = 200_000, 5
# What like rows share, from the narrowest pool to the widest. A combination is a year and all levels.
POOLS = [
    ["combination", *MAP_CELL],
    ["stratum_id", *MAP_CELL],
    MAP_CELL,
    ["combination"],
    ["stratum_id"],
    ["year"],
    [],
]


def completed(
    logbook: pd.DataFrame, combinations: pd.DataFrame, numbers: Sequence[str], hauls: pd.DataFrame
) -> pd.DataFrame:
    """The logbook, with each row that lacks some of the `numbers` split as the effort of like rows is.

    This is fractional hot-deck imputation (Kim and Fuller 2004). A row keeps what it has, and one
    with no position stays on no map cell. If no row is complete, the hauls stand in. `combination` is a row's
    place in `combinations`.
    """
    numbers = [name for name in numbers if name not in MAP_CELL]
    has_gap = logbook[list(numbers)].isna().any(axis=1)
    rows = logbook.assign(
        **{name: combinations[name].to_numpy()[logbook.combination] for name in ("year", "stratum_id")}
    )
    recipients, donors = rows[has_gap], rows[~has_gap]
    if donors.empty:
        donors = hauls[["year", *numbers]].assign(fleet_effort=hauls.hauls * hauls.effort)
    most, done = max(MOST_PARTS // len(recipients), FEWEST_DONORS), [logbook[~has_gap]]
    for pool in POOLS:
        if recipients.empty or not set(pool) <= set(donors):
            continue
        keys = ["all", *pool]
        own = donors.assign(all=0).merge(recipients.assign(all=0)[keys].drop_duplicates())
        like = _thinned(own, keys, numbers, most)
        parts = recipients.assign(all=0).reset_index().merge(like, on=keys, suffixes=("", "_like"))
        for name in numbers:
            parts[name] = parts[name].fillna(parts[f"{name}_like"])
        done.append(parts.assign(fleet_effort=parts.fleet_effort * parts.share)[logbook.columns])
        recipients = recipients.drop(parts["index"].unique())
    return pd.concat(done, ignore_index=True)


def _thinned(donors: pd.DataFrame, keys: list[str], numbers: Sequence[str], most: int) -> pd.DataFrame:
    """Each donor's `share` of its pool's effort. A large pool gives a systematic sample of `most`."""
    by_place = sorted(numbers, key=lambda name: name not in POSITION)
    donors = donors.groupby([*keys, *by_place], as_index=False)[["fleet_effort"]].sum()
    pools = donors.groupby(keys).fleet_effort
    share, end = (each / pools.transform("sum") for each in (donors.fleet_effort, pools.cumsum()))
    end = np.round(most * end)
    hits = end - end.groupby([donors[key] for key in keys]).shift(fill_value=0)
    donors["share"] = share.where(pools.transform("size") <= most, hits / most)
    return donors[donors.share > 0].drop(columns="fleet_effort")


def shared_out(left_out: pd.DataFrame, combinations: pd.DataFrame) -> pd.DataFrame:
    """The `effort` and `catch` of hauls that a model left out, in each `cell` of the fleet.

    A haul that lacks a level is shared by effort among the cells that it could be in. `combinations` has the
    fleet's year and levels, under the same names, with their `cell` and `fleet_effort`.
    """
    known = left_out[[name for name in combinations.dropna(axis=1) if name in left_out]].notna()
    parts = [pd.DataFrame(columns=["cell", "effort", "catch"], dtype=float)]
    for _, pattern in known.drop_duplicates().iterrows():
        own = left_out[(known == pattern).all(axis=1)].reset_index()
        own = own.merge(combinations, on=list(pattern.index[pattern]))
        share = own.fleet_effort / own.groupby("index").fleet_effort.transform("sum")
        parts.append(own[["effort", "catch"]].mul(share, axis=0).assign(cell=own.cell))
    return pd.concat(parts).astype({"cell": int})
