"""The results of `model_index`."""

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.model import maps
from bycatch.methods.model.defaults import SEED
from bycatch.methods.model.findings.prediction import extrapolation_findings, index_findings
from bycatch.methods.model.findings.space import field_findings
from bycatch.methods.model.inputs import AnalysisData, SeriesData
from bycatch.stats.arrays import sum_by
from bycatch.stats.model.clustering import draw_parts
from bycatch.stats.model.data import MAP_CELL, SITE, YEAR, ModelHauls, Targets
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.index import by_year, in_each_year, standardise
from bycatch.stats.model.places import centre_of_gravity
from bycatch.stats.model.prediction import GroupPrediction


def standard_rows(analysis: AnalysisData, hauls: ModelHauls) -> Targets:
    """The grid, or else all of the hauls, once for each year that has hauls."""
    keys = analysis.keys
    rows, weight = analysis.grid or (hauls.rows, hauls.count / hauls.count.sum())
    # A factor that is random within years is part of a year's abundance. Other effects are averaged over.
    within_years = [term for term in keys.random if YEAR in term and not set(term) & set(keys.random_ids)]
    named = [*keys.fixed_factors, *keys.field_factors, *(name for term in within_years for name in term)]
    named = list(dict.fromkeys([*named, SITE, MAP_CELL]))
    factors = [name for name in named if name != YEAR and name in rows.codes]
    return in_each_year(rows, weight, factors, np.unique(hauls.rows.year))


def observed_years(analysis: AnalysisData, hauls: ModelHauls) -> pd.DataFrame:
    years, year = np.unique(hauls.rows.year, return_inverse=True)
    count = sum_by(year, hauls.count)
    return pd.DataFrame(
        {
            "year": analysis.years[years],
            "observed_hauls": count,
            "positive_hauls": hauls.sum_by(year, hauls.catch > 0),
            "nominal": sum_by(year, hauls.count * hauls.catch / hauls.effort) / count,
        }
    )


def results(
    analysis: AnalysisData, series: SeriesData, prediction: GroupPrediction, coarser: FittedModel | None
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    model, observed = prediction.model, observed_years(analysis, series.hauls)
    draws = draw_parts(model, np.random.default_rng(SEED), is_for_index=True)[0]
    index, positives = standardise(prediction, draws), observed.positive_hauls
    is_unknown = np.isnan(index.estimate)
    status = np.select(
        [is_unknown, positives == 0, positives == 1], ["confounded", "none_caught", "one_positive"], "ok"
    )
    described = f"{model.family}: {model.design.formula.text}"
    frames = {
        "index": observed.assign(**vars(index), status=status, model=described),
        "model_year": maps.spatial_checks(analysis, prediction, coarser),
    }
    findings = [
        *index_findings(analysis, observed.year[is_unknown].tolist()),
        *field_findings(model, coarser, frames["index"].merge(frames["model_year"])),
    ]
    if analysis.grid and analysis.places:
        gravity = centre_of_gravity(prediction, draws, analysis.places.sites)
        frames["gravity"] = observed[["year"]].assign(**gravity._asdict())[~is_unknown]
        extrapolated = by_year(prediction.groups) @ prediction.extrapolated
        frames["model_year"]["share_extrapolated"] = extrapolated / index.estimate
        findings += extrapolation_findings(analysis, prediction)
    if analysis.grid and analysis.keys.has_space:
        cells = maps.map_cells(analysis, prediction, draws, prediction.catch)
        frames["map"] = cells[cells.year.isin(frames["gravity"].year)]
    return frames, findings
