"""The share of each figure that comes from levels without hauls."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from bycatch.checks.figures.tables import FIGURE, SERIES, STRATUM, FigureTables

SHARES = ["share_unobserved", "usual_share_unobserved", "share_never_observed"]
# For each analysis and stratum, and each of its factors, the years in which its level has a haul.
LevelYears = dict[tuple[int, int], list[set[int]]]


def unobserved_shares(inputs: FigureTables, figures: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    """The `SHARES`, indexed by figure. An index has only the first, and a total with no strata has none."""
    years = _level_years(inputs)
    all_years = inputs["cells"].groupby([*SERIES, "stratum_id"], as_index=False)[["catch", "effort"]].sum()
    shares = [_of_totals(inputs["fleet_strata"], strata, all_years, years)]
    if of_indices := list(_of_indices(figures[figures.is_index], all_years, years)):
        shares.append(pd.DataFrame(of_indices, columns=[*FIGURE, SHARES[0]]))
    return pd.concat(shares).set_index(FIGURE)


def _level_years(inputs: FigureTables) -> LevelYears:
    strata = inputs["strata"].assign(factors=inputs.trait("factors", inputs["strata"]))
    # The strata that have a level all share its one set of years.
    of_level: dict[tuple[int, int, str], set[int]] = defaultdict(set)
    years = {
        (row.analysis_id, row.stratum_id): [
            of_level[row.analysis_id, place, row.levels[place]] for place in row.factors
        ]
        for row in strata.itertuples()
    }
    # `cells` lacks the hauls of years in which no species of the analysis was recorded.
    sampled = pd.concat([inputs[name][[*STRATUM, "year"]] for name in ("cells", "sampled_strata")])
    for analysis, stratum, year in sampled.drop_duplicates().to_numpy().tolist():
        for of_one_level in years[analysis, stratum]:
            of_one_level.add(year)
    return years


def _of_totals(
    fleet: pd.DataFrame, strata: pd.DataFrame, all_years: pd.DataFrame, years: LevelYears
) -> pd.DataFrame:
    fleet = fleet[[*STRATUM, "year"]]
    own = [(year, years[analysis, stratum]) for analysis, stratum, year in fleet.to_numpy().tolist()]
    fleet = fleet.assign(
        lacks_year=np.array([any(year not in each for each in levels) for year, levels in own], bool),
        lacks_all_years=np.array([not all(levels) for _, levels in own], bool),
    ).loc[[bool(levels) for _, levels in own]]
    rows = strata.merge(fleet).merge(all_years[all_years.effort > 0], how="left")
    # A rate borrowed from a poor neighbour would hide how much is at stake, so all years' rates weigh too.
    usual = (rows.catch / rows.effort * rows.fleet_effort).fillna(rows.estimate)
    parts = [rows.estimate * rows.lacks_year, usual * rows.lacks_year, rows.estimate * rows.lacks_all_years]
    sums = rows[[*FIGURE, "estimate"]].assign(usual=usual, **dict(zip(SHARES, parts, strict=True)))
    sums = sums.groupby(FIGURE, as_index=False).sum()
    sums[SHARES] /= sums[["estimate", "usual", "estimate"]].to_numpy()
    return sums[[*FIGURE, *SHARES]]


def _of_indices(
    figures: pd.DataFrame, all_years: pd.DataFrame, years: LevelYears
) -> Iterator[tuple[int, int, int, float]]:
    """Each figure's largest share of all years' catch from one factor's levels with no haul in its year."""
    by_series = all_years.groupby(SERIES)
    for (analysis, series), rows in figures.groupby(SERIES):
        index_years, strata = set(rows.year), by_series.get_group((analysis, series))
        by_factor: dict[int, Counter[int]] = defaultdict(Counter)
        for stratum, share in zip(strata.stratum_id, strata.catch / strata.catch.sum(), strict=True):
            for factor, sampled in enumerate(years[analysis, stratum]):
                missed = index_years - sampled
                # Ships and gears come and go. A level leaves a gap only if three years in four have it.
                for year in missed if len(missed) <= ceil(len(index_years) / 4) else ():
                    by_factor[year][factor] += share
        yield from ((analysis, series, year, max(each.values())) for year, each in by_factor.items())
