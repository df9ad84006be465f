"""Reads the series of a Bayesian analysis from its groups of like hauls."""

from collections.abc import Iterable, Iterator

import pandas as pd

from bycatch.fitting import Tables
from bycatch.methods.bayesian.keys import BayesianAnalysis
from bycatch.methods.bayesian.series import CountSeries
from bycatch.stats.design_effect import design_effects
from bycatch.study.base import fold, tidy
from bycatch.study.schema import Study
from bycatch.study.series import series_in, stratum_levels

GROUP = ["year", "stratum_id", "effort"]


def read_series(study: Study, tables: Tables) -> Iterator[CountSeries]:
    for name, settings in study.analyses_of(BayesianAnalysis).items():
        yield from _of_analysis(study, settings, tables.only([name]))


def _of_analysis(study: Study, settings: BayesianAnalysis, tables: Tables) -> Iterator[CountSeries]:
    places, strata = [study.factor_position(factor) - 1 for factor in settings.cell_factors], tables["strata"]
    levels = {
        stratum: tuple(every[place] for place in places)
        for stratum, every in zip(strata["stratum_id"], stratum_levels(strata), strict=True)
    }

    def with_levels(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(levels=frame["stratum_id"].map(levels.__getitem__).astype(object))

    groups = tables["bayesian_hauls"]
    hauls = groups.loc[groups["series_id"].isna(), [*GROUP, "hauls"]]
    fleet = _at_the_fleets_dataset(settings, with_levels(tables["bayesian_fleet"]), levels.values())
    effects = design_effects(tables["trip_sums"]).set_index("series_id")["design_effect"]
    members = tables["series"].set_index("series_id")["members"]
    for series in series_in(tables["series"]):
        number = series.series_id
        catches = groups[groups["series_id"].isin([number])]
        known = _without(
            hauls[~hauls["year"].isin(series.unrecorded_years)], catches[catches["catch"].isna()]
        )
        yield CountSeries(
            **vars(series),
            members=list(members[number]),
            design_effect=effects.get(number),
            settings=settings,
            hauls=with_levels(known),
            catches=with_levels(catches[catches["catch"] > 0]),
            fleet_rows=fleet,
        )


def _without(hauls: pd.DataFrame, unknown: pd.DataFrame) -> pd.DataFrame:
    """A haul whose catch is unknown is not an empty haul."""
    if unknown.empty:
        return hauls
    left = hauls.set_index(GROUP)["hauls"].sub(unknown.set_index(GROUP)["hauls"], fill_value=0)
    return left[left > 0].reset_index()


def _at_the_fleets_dataset(
    settings: BayesianAnalysis, fleet: pd.DataFrame, strata: Iterable[tuple[str | None, ...]]
) -> pd.DataFrame:
    """Fill in the last of the levels. It stays None in a year that `dataset.fleet` leaves out."""
    if not settings.dataset or fleet.empty:
        return fleet
    # The hauls take their spelling of a level from the first analysis that names it, which may be another.
    spellings = {fold(dataset): dataset for *_, dataset in strata if dataset}
    named = {year: settings.dataset.fleet_level(year) for year in fleet["year"].unique()}
    datasets = {year: level and spellings.get(fold(level), tidy(level)) for year, level in named.items()}
    cells = zip(fleet["year"], fleet["levels"], strict=True)
    return fleet.assign(levels=[(*levels[:-1], datasets[year]) for year, levels in cells])
