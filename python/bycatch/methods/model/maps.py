"""Lays out where a model's catch lies: its map, what to close, and how far the mesh and the hauls reach."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bycatch.methods.model.inputs import AnalysisData
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.closure import closure_curve, closure_rates
from bycatch.stats.model.data import MAP_CELL, YEAR, Predictors, Targets
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.index import by_year
from bycatch.stats.model.places import cell_cvs, share_far
from bycatch.stats.model.prediction import GroupPrediction, predict


def _units(
    analysis: AnalysisData, groups: Predictors, hauls: Predictors, factors: list[str]
) -> tuple[Integers, Integers, Predictors]:
    """Each group's and haul's combination of the factors (-1 if no group has it), and the combinations."""
    keys, first, unit = np.unique(groups.key(factors, analysis.sizes), return_index=True, return_inverse=True)
    return unit, pd.Index(keys).get_indexer(hauls.key(factors, analysis.sizes)), groups.take(first)


def _described(
    analysis: AnalysisData, model: FittedModel, units: Predictors, haul_unit: Integers
) -> pd.DataFrame:
    assert analysis.places
    hauls = sum_by(haul_unit + 1, model.hauls.count, len(units) + 1)[1:]
    return (
        analysis.places.map_cells.iloc[units.codes[MAP_CELL]]
        .reset_index(drop=True)
        .assign(observed_hauls=hauls)
    )


def map_of(
    analysis: AnalysisData,
    prediction: GroupPrediction,
    groups: Predictors,
    draws: list[LatentDraws],
    estimate: Floats,
) -> pd.DataFrame:
    """`estimate` is each group's share of its year's."""
    cell, haul_cell, cells = _units(analysis, groups, prediction.model.hauls.rows, [YEAR, MAP_CELL])
    effort, catch = (sum_by(cell, each * prediction.is_estimable) for each in (prediction.effort, estimate))
    return _described(analysis, prediction.model, cells, haul_cell).assign(
        year=analysis.years[cells.codes[YEAR]],
        rate=catch / effort,
        map_cv=cell_cvs(prediction, draws, cell),
        map_effort=effort if analysis.keys.kind == "bycatch" else np.nan,
        estimate=catch,
    )[effort > 0]


def closures(
    analysis: AnalysisData, prediction: GroupPrediction, groups: Predictors
) -> dict[str, pd.DataFrame]:
    season, year = analysis.keys.closure_factors, groups.codes[YEAR]
    unit, haul_unit, units = _units(analysis, groups, prediction.model.hauls.rows, [MAP_CELL, *season])
    effort, catch = (each * prediction.is_estimable for each in (prediction.effort, prediction.catch))
    cells = _described(analysis, prediction.model, units, haul_unit).assign(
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


def reach(
    analysis: AnalysisData, prediction: GroupPrediction, targets: Targets, coarser: FittedModel | None
) -> pd.DataFrame:
    """For each year, the share that is far from the hauls, and the change from the coarser mesh."""
    groups, model = targets.groups, prediction.model
    years = pd.DataFrame({"year": analysis.years[np.unique(groups.codes[YEAR])]})
    if not (analysis.places and model.design.fields):
        return years
    sums = by_year(groups).multiply(prediction.is_estimable)
    before = sums @ predict(coarser, targets).catch if coarser else np.nan
    return years.assign(
        share_far=share_far(prediction, groups, analysis.places.sites),
        share_moved_by_resolution=sums @ prediction.catch / before - 1,
    )
