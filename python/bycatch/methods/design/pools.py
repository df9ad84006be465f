"""Chooses the pool of hauls from which each stratum of the fleet takes its rate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.methods.design.frames import STRATUM, numbered, rows_of
from bycatch.methods.design.sample import Sample
from bycatch.study.series import stratum_levels


class Pools(NamedTuple):
    """A `pool_id` is a set of years and strata. A `pool` numbers each one that a series uses, from 0."""

    # Each series and stratum of the fleet that has a rate, with its pool, rate_source and rate_hauls.
    strata: pd.DataFrame
    # Each `pool` and a `cell` in it.
    members: pd.DataFrame
    # Each `pool_id` in use and an observed year and stratum in it.
    contents: pd.DataFrame


def choose_pools(sample: Sample) -> Pools:
    """A stratum takes the first pool that has `min_hauls`, or else the first of the largest."""
    options, contents = _options(sample)
    cells = sample.cells[[*STRATUM, "series"]].assign(rate_hauls=sample.sums.hauls, effort=sample.sums.effort)
    members = contents.merge(cells.reset_index(names="cell"))
    keys = ["series", "pool_id"]
    sizes = members.groupby(keys, as_index=False)[["rate_hauls", "effort"]].sum()
    choices = options.merge(sizes.loc[sizes.effort > 0, [*keys, "rate_hauls"]])
    lacking = np.maximum(0, sample.setting("min_hauls", choices.analysis) - choices.rate_hauls)
    choices = choices.assign(lacking=lacking).sort_values(["series", "fleet_row", "lacking", "step"])
    strata = choices.drop_duplicates(["series", "fleet_row"], ignore_index=True)
    strata = strata.assign(pool=numbered(strata, keys))
    members = members.assign(pool=rows_of(strata.drop_duplicates("pool").sort_values("pool"), members, keys))
    return Pools(strata, members[members.pool >= 0], contents[contents.pool_id.isin(strata.pool_id)])


def _options(sample: Sample) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pool of each of the fleet's strata at each step, and the observed years and strata in each pool."""
    steps = _steps(sample)
    observed = sample.read("observed_strata")
    span = observed.groupby("analysis", as_index=False).agg(first=("year", "min"), last=("year", "max"))
    options = sample.fleet.sort_values(STRATUM, ignore_index=True).reset_index(names="fleet_row").merge(steps)
    options = options.merge(span.dropna().astype(int))
    options["first"] = np.maximum(options["first"], options.year - options.years_each_side)
    options["last"] = np.minimum(options["last"], options.year + options.years_each_side)
    options["pool_id"] = numbered(options, ["levels", "first", "last"]) + 1

    pools = options.drop_duplicates("pool_id")[["pool_id", "levels", "first", "last"]]
    years = pools.loc[pools.index.repeat(np.maximum(0, pools["last"] - pools["first"] + 1))]
    years = years.assign(year=years["first"] + years.groupby("pool_id").cumcount())
    observed = observed[STRATUM].dropna().astype(int).drop_duplicates()
    contents = years.merge(observed.merge(steps[["analysis", "stratum_id", "levels"]].drop_duplicates()))
    return options, contents[["pool_id", *STRATUM]]


def _steps(sample: Sample) -> pd.DataFrame:
    """One row for each stratum and step. `levels` numbers the analysis and the levels that the step keeps."""
    study, rows, keys = sample.study, [], []
    pools = [study.analyses[name].needs.pools for name in sample.analyses.analysis]
    strata = zip(sample.strata.analysis, sample.strata.stratum_id, stratum_levels(sample.strata), strict=True)
    for analysis, stratum_id, levels in strata:
        for step, pool in enumerate(pools[analysis]):
            kept = [
                (0, str(level)) if factor in pool.kept_factors else (1, "")
                for factor, level in zip(study.factors, levels, strict=True)
            ]
            keys.append((analysis, *kept))
            rows.append((analysis, stratum_id, step, pool.years_each_side, pool.rate_source))
    number = {key: place for place, key in enumerate(sorted(set(keys)))}
    steps = pd.DataFrame(rows, columns=["analysis", "stratum_id", "step", "years_each_side", "rate_source"])
    steps = steps.assign(levels=[number[key] for key in keys])
    return steps.astype(dict.fromkeys(steps, int) | {"rate_source": "category"})
