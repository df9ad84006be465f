"""Reads the series of a Bayesian analysis from its groups of like hauls."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from bycatch.fitting import Tables
from bycatch.methods.bayesian.keys import BayesianAnalysis
from bycatch.methods.bayesian.series import CountSeries
from bycatch.stats.design_effect import design_effects
from bycatch.study.base import fold, tidy
from bycatch.study.names import Names
from bycatch.study.schema import Study
from bycatch.study.tables import WideCatch

GROUP = ["year", "stratum_id", "effort"]


def read_series(study: Study, tables: Tables) -> Iterator[CountSeries]:
    for name, settings in study.analyses_of(BayesianAnalysis).items():
        yield from _of_analysis(study, name, settings, tables.only([name]))


def _of_analysis(
    study: Study, name: str, settings: BayesianAnalysis, tables: Tables
) -> Iterator[CountSeries]:
    places = [study.factor_position(factor) - 1 for factor in settings.cell_factors]
    levels = {
        stratum: tuple(np.ma.asarray(every, dtype=object)[places].tolist())
        for stratum, every in tables["strata"][["stratum_id", "levels"]].to_numpy()
    }

    def with_levels(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(
            levels=pd.Series([levels[each] for each in frame["stratum_id"]], frame.index, object)
        )

    groups = tables["bayesian_hauls"]
    hauls = groups.loc[groups["series_id"].isna(), [*GROUP, "hauls"]]
    fleet = _at_the_fleets_dataset(settings, with_levels(tables["bayesian_fleet"]), levels.values())
    effects = design_effects(tables["trip_sums"]).set_index("series_id")["design_effect"]
    described = tables["series"].sort_values("series_id")
    columns = ["series_id", "species", "disposition", "members", "unrecorded_years"]
    for series_id, species, disposition, members, unrecorded in described[columns].to_numpy():
        catches = groups[groups["series_id"].isin([series_id])]
        known = _without(hauls[~hauls["year"].isin(unrecorded)], catches[catches["catch"].isna()])
        frames = with_levels(known), with_levels(catches[catches["catch"] > 0]), fleet
        yield CountSeries(
            name, series_id, species, disposition, list(members), effects.get(series_id), settings, *frames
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


def fractional_record(
    study: Study, series: CountSeries, tables: Tables
) -> tuple[str, int, str | None, float]:
    """The file, row, column and value of a record behind the series' first catch that is not whole."""
    records, haul = tables["fractional_catch"], series.fractional_catches["first_haul"].min()
    records = records[(records["haul_number"] == haul) & records["species"].isin(series.members)]
    rows = records[["file", "row", "species", "disposition", "amount"]].sort_values(
        ["file", "row", "species"]
    )
    file, row, species, _, amount = min(rows.to_numpy(), key=lambda row: row[3] != series.disposition)
    return file, row, _catch_column(study, species), amount


def _catch_column(study: Study, species: str) -> str | None:
    if isinstance(study.catch, WideCatch):
        spelt = Names(study).species
        return next(
            (column for name, column in study.catch.columns.items() if spelt([name]) == [species]), None
        )
    return next(iter(study.amount_columns), None)
