"""The rows of the marts about space: the map, the closures, and the yearly checks of a field."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bycatch.methods.model.inputs import AnalysisData
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.closure import closure_curve, closure_rates
from bycatch.stats.model.data import MAP_CELL, YEAR, Predictors
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.index import by_year
from bycatch.stats.model.places import cell_cvs, share_far
from bycatch.stats.model.prediction import GroupPrediction, predict


def _by_map_cell(
    analysis: AnalysisData, prediction: GroupPrediction, factors: list[str]
) -> tuple[Integers, Integers, Predictors, pd.DataFrame]:
    """Each group's and haul's combination of the factors, or -1, and the combinations' codes and places."""
    assert analysis.places
    groups, hauls = prediction.groups, prediction.model.hauls
    keys, first, unit = np.unique(groups.key(factors, analysis.sizes), return_index=True, return_inverse=True)
    haul_unit, units = pd.Index(keys).get_indexer(hauls.rows.key(factors, analysis.sizes)), groups.take(first)
    cells = analysis.places.map_cells.iloc[units.codes[MAP_CELL]].reset_index(drop=True)
    observed = hauls.sum_by(haul_unit + 1, 1, len(keys) + 1)[1:]
    return unit, haul_unit, units, cells.assign(observed_hauls=observed)


def map_cells(
    analysis: AnalysisData, prediction: GroupPrediction, draws: list[LatentDraws], estimate: Floats
) -> pd.DataFrame:
    """One row for each year and map cell. `estimate` is each group's part of the year's estimate."""
    cell, _, codes, cells = _by_map_cell(analysis, prediction, [YEAR, MAP_CELL])
    effort, catch = (sum_by(cell, each * prediction.is_estimable) for each in (prediction.effort, estimate))
    return cells.assign(
        year=analysis.years[codes.year],
        rate=catch / effort,
        map_cv=cell_cvs(prediction, draws, cell),
        map_effort=effort if analysis.keys.kind == "bycatch" else np.nan,
        estimate=catch,
    )[effort > 0]


def closures(analysis: AnalysisData, prediction: GroupPrediction) -> dict[str, pd.DataFrame]:
    season, year = analysis.keys.closure_factors, prediction.groups.year
    unit, haul_unit, units, cells = _by_map_cell(analysis, prediction, [MAP_CELL, *season])
    effort, catch = (each * prediction.is_estimable for each in (prediction.effort, prediction.catch))
    cells = cells.assign(
        level=np.array(analysis.labels[season[0]])[units.codes[season[0]]] if season else None,
        rate=sum_by(unit, catch) / sum_by(unit, effort),
        effort_share=sum_by(unit, effort) / effort.sum(),
        bycatch_share=sum_by(unit, catch) / catch.sum(),
    )
    ranked = cells.iloc[np.argsort(-closure_rates(catch, effort, year, unit, len(units)), kind="stable")]
    frames = {"closure_cell": ranked[(ranked.effort_share > 0) & ranked.map_north.notna()]}
    is_placed = prediction.is_estimable & cells.map_north.notna().to_numpy()[unit]
    if curve := closure_curve(replace(prediction, is_estimable=is_placed), year, unit, haul_unit):
        frames["closure"] = pd.DataFrame(curve._asdict())
    return frames


def spatial_checks(
    analysis: AnalysisData, prediction: GroupPrediction, coarser: FittedModel | None
) -> pd.DataFrame:
    """For each year, the share that is far from the hauls, and the change from the coarser mesh."""
    groups, model = prediction.groups, prediction.model
    years = pd.DataFrame({"year": analysis.years[np.unique(groups.year)]})
    if not (analysis.places and model.design.fields):
        return years
    sums = by_year(groups).multiply(prediction.is_estimable)
    before = sums @ predict(coarser, prediction.targets).catch if coarser else np.nan
    return years.assign(
        share_far=share_far(prediction, analysis.places.sites),
        share_moved_by_resolution=sums @ prediction.catch / before - 1,
    )
