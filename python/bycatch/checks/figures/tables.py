"""The tables and the results that the checks read, with the same plain types from a build and the library."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bycatch.fitting import Tables
from bycatch.stats.design_effect import design_effects
from bycatch.study.schema import Study

# Analyses are numbered, since whole numbers are far quicker to join and group by than names.
SERIES = ["analysis_id", "series_id"]
FIGURE = [*SERIES, "year"]
YEAR = ["analysis_id", "year"]
STRATUM = ["analysis_id", "stratum_id"]
# A series by name, which is all that a scaled analysis has.
NAMES = ["analysis", "species", "disposition"]

# The columns that are read, besides `analysis`.
TABLES = {
    "series": "series_id species disposition members",
    "strata": "stratum_id levels",
    "cells": "series_id year stratum_id hauls positive_hauls catch effort effort_squares mean_catch "
    "mean_effort ss_catch ss_effort sp_catch_effort most_catch most_catch_haul",
    "counted_catch": "series_id year counted",
    "fleet_strata": "year stratum_id fleet_effort",
    "sampled_strata": "year stratum_id",
    "fleet_years": "year effort_left_out",
    "replaced_years": "year first_year last_year",
    "scaled": "scaled_from scaled_by kept_species",
}
RESULTS = {
    "annual": "series_id year estimate se ci_lower ci_upper",
    "stratum": "series_id year stratum_id estimate",
    "index": "species disposition year estimate se scaled_log_se nominal observed_hauls positive_hauls "
    "status proportion positive_rate model degrees_of_freedom scaled_degrees_of_freedom",
}
_ONLY_IN_A_BUILD = {"sampled_strata", "fleet_years", "replaced_years", "scaled"}
_OF_SOME_INDICES = {"proportion", "positive_rate", "degrees_of_freedom", "scaled_degrees_of_freedom"}
# Every other column is of floats.
_TYPES = {
    **dict.fromkeys(("analysis_id", "series_id", "year", "stratum_id", "first_year", "last_year"), int),
    **dict.fromkeys(("species", "disposition", "status", "model", "scaled_from"), object),
    **dict.fromkeys(("members", "levels", "kept_species"), object),
}


@dataclass(frozen=True)
class FigureTables:
    """`analyses` has a row for each `analysis_id`, and `frames` each of `TABLES` and `RESULTS`."""

    study: Study
    analyses: pd.DataFrame
    frames: Mapping[str, pd.DataFrame]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.frames[name]

    def trait(self, name: str, rows: pd.DataFrame) -> np.ndarray:
        """A column of `analyses`, for each of these rows."""
        return self.analyses[name].to_numpy()[rows.analysis_id.to_numpy()]


def read_tables(study: Study, tables: Tables, results: Mapping[str, pd.DataFrame]) -> FigureTables:
    analyses = _analyses(study)
    has_totals = study.fleet and any(keys.kind == "bycatch" for keys in study.analyses.values())
    optional = _ONLY_IN_A_BUILD if has_totals else {*_ONLY_IN_A_BUILD, "fleet_strata", "counted_catch"}
    frames = {name: _typed(results.get(name), columns, analyses) for name, columns in RESULTS.items()}
    for name, columns in TABLES.items():
        try:
            given = tables[name]
        except KeyError:
            if name not in optional:
                raise
            given = None
        frames[name] = _typed(given, columns, analyses)
    clustering = design_effects(tables["trip_sums"]) if study.hauls.trip else None
    frames["clustering"] = _typed(clustering, "series_id design_effect", analyses)
    # DuckDB gives a list with a NULL in it as a masked array.
    levels = [tuple(np.ma.array(each, object).tolist()) for each in frames["strata"].levels]
    frames["strata"]["levels"] = pd.Series(levels, dtype=object)
    for name in ("series", "replaced_years", "scaled"):
        frames[name]["analysis"] = analyses.analysis.to_numpy()[frames[name].analysis_id.to_numpy()]
    return FigureTables(study, analyses, frames)


def _analyses(study: Study) -> pd.DataFrame:
    rows = []
    for name, keys in study.analyses.items():
        needs, cell_factors = keys.needs, getattr(keys, "cell_factors", [])
        factors = getattr(keys, "fleet_factors", cell_factors)
        rows.append(
            {
                "analysis": name,
                "method": keys.method,
                "is_index": keys.kind == "index",
                # A design-based method takes each rate from a pool of hauls, and a model from all of them.
                "is_model": not needs.pools,
                "is_annual": needs.years == "annual",
                # The places in `levels` of the factors that divide the fleet, or the hauls of an index.
                "factors": [study.factor_position(factor) - 1 for factor in factors],
                # With a Bayesian `dataset`, some hauls are a survey's.
                "has_other_fleets": set(factors) != set(cell_factors),
                "sees_more_than_strata": needs.uses_positions or bool(needs.covariates),
                "sums_grid": needs.uses_grid and study.grid is not None,
            }
        )
    return pd.DataFrame(rows)


def _typed(given: pd.DataFrame | None, columns: str, analyses: pd.DataFrame) -> pd.DataFrame:
    if given is None or given.empty:
        return pd.DataFrame(
            {name: np.empty(0, _TYPES.get(name, float)) for name in ["analysis_id", *columns.split()]}
        )
    typed = {"analysis_id": pd.Index(analyses.analysis).get_indexer(given["analysis"])}
    for name in columns.split():
        if name in _OF_SOME_INDICES and name not in given:
            typed[name] = np.full(len(given), np.nan)
        else:
            kind = _TYPES.get(name)
            typed[name] = given[name].to_numpy(kind) if kind else given[name].to_numpy(float, na_value=np.nan)
    return pd.DataFrame(typed, copy=False)
