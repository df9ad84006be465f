"""The results of `model`: years, strata, subtotals and the draws for periods."""

import numpy as np
import pandas as pd
from scipy import sparse

from bycatch.findings import Finding
from bycatch.methods.model import gaps, maps
from bycatch.methods.model.defaults import SEED
from bycatch.methods.model.findings.prediction import (
    filled_effort_findings,
    left_out_findings,
    prediction_findings,
)
from bycatch.methods.model.findings.space import field_findings, square_findings
from bycatch.methods.model.inputs import AnalysisData, SeriesData
from bycatch.methods.model.logbook import LogbookGroups
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.draws import Drawn, summarise
from bycatch.stats.intervals import lognormal_spread
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.prediction import GroupPrediction, delta_method_se, summing
from bycatch.stats.model.totals import FleetCells, predict_totals


def _sum_matched(place: Integers, amounts: Floats, length: int) -> Floats:
    """A haul that matches nothing in the logbook has a place of -1."""
    return sum_by(place[place >= 0], amounts[place >= 0], length)


def _cells(
    analysis: AnalysisData, fleet: LogbookGroups, series: SeriesData, group_effort: Floats
) -> FleetCells:
    hauls, rows = series.hauls, fleet.cells
    cell, effort = fleet.haul_cell[series.haul_row], hauls.count * hauls.effort
    patch_effort = sum_by(fleet.group_patch, group_effort)
    share_seen = _sum_matched(fleet.haul_patch[series.haul_row], effort, len(patch_effort)) / patch_effort
    # A haul whose effort is unknown is taken to be of the usual length.
    left_out = series.left_out.fillna({"effort": series.left_out.hauls * hauls.mean_effort})
    unused = gaps.shared_out(left_out, fleet.combinations)
    cell = np.append(cell, unused.cell)
    return FleetCells(
        year=rows.year.to_numpy(int) - analysis.years[0],
        effort_cv=(rows.fleet_effort_se / rows.fleet_effort).to_numpy(float),
        multiplier_cv=rows.multiplier_cv.to_numpy(float),
        observed_effort=_sum_matched(cell, np.append(effort, unused.effort), len(rows)),
        observed_catch=_sum_matched(cell, np.append(hauls.count * hauls.catch, unused.catch), len(rows)),
        group_cell=fleet.group_cell,
        group_observed_effort=share_seen[fleet.group_patch] * group_effort,
    )


def results(
    analysis: AnalysisData, series: SeriesData, prediction: GroupPrediction, coarser: FittedModel | None
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    fleet, hauls, count = analysis.logbook, series.hauls, len(analysis.years)
    requested = analysis.requested
    assert fleet and requested is not None
    cells, parts = _cells(analysis, fleet, series, prediction.effort), requested.parts(fleet.cells)
    by_year = summing(cells.year, np.ones(len(cells.year)), count)
    entries = parts["share"].to_numpy(float), (parts["row"].to_numpy(int), parts["cell"].to_numpy(int))
    by_level = sparse.csr_array(entries, (len(requested.levels), len(cells.year)))
    totals = predict_totals(prediction, cells, sparse.vstack([by_year, by_level], format="csr"), SEED)

    # A year's total is at least its counted catch, even that of strata which the logbook lacks.
    floor, left_out = hauls.sum_by(hauls.rows.year, hauls.catch, count), series.left_out
    counted = (left_out.catch + left_out.catch_on_unknown_hauls).to_numpy(float)
    floor += sum_by(left_out.year.to_numpy(int) - analysis.years[0], counted, count)
    effort = fleet.cells.fleet_effort.to_numpy(float) * totals.is_estimable
    has_estimate = by_year @ effort > 0
    shortfall = np.maximum(floor - by_year @ totals.estimate, 0) / np.where(has_estimate, by_year @ effort, 1)
    estimate = totals.estimate + shortfall[cells.year] * effort
    draws, _, se = totals.sums
    assert se is not None
    every_year = np.maximum(draws[:count], floor[:, None]), by_year @ estimate, se[:count]
    years = Drawn(*(each[has_estimate] for each in every_year))
    has_hauls = np.isin(np.arange(len(effort)), fleet.haul_cell[series.haul_row])
    rate, rate_se = (each / fleet.cells.fleet_effort for each in (estimate, totals.se))
    spread = np.where(rate_se == 0, 1, lognormal_spread(rate_se / rate.where(rate > 0)))
    strata = fleet.cells[["year", "stratum_id"]].assign(
        estimate=estimate,
        se=totals.se,
        rate=rate,
        rate_se=rate_se,
        rate_lower=rate / spread,
        rate_upper=rate * spread,
        rate_source=np.where(has_hauls, "model", "model: no hauls"),
    )
    frames = {
        "annual": pd.DataFrame(
            {"year": analysis.years[has_estimate], **summarise(years, hauls.mean_positive_catch)}
        ),
        "stratum": strata[totals.is_estimable],
        "model_year": _predicted(analysis, prediction).merge(
            maps.spatial_checks(analysis, prediction, coarser)
        ),
    }
    if requested:
        unknown = np.where(by_level @ effort > 0, 0, np.nan)
        levels = Drawn(draws[count:] + unknown[:, None], by_level @ estimate + unknown, se[count:] + unknown)
        frames |= requested.results(analysis.years[has_estimate], years, levels, hauls.mean_positive_catch)
    if analysis.keys.has_space:
        # A stratum's estimate is spread as its prediction is, so that no haul's own catch shows.
        shares = prediction.catch / sum_by(cells.group_cell, prediction.catch)[cells.group_cell]
        by_group = shares * estimate[cells.group_cell]
        frames["map"] = maps.map_cells(analysis, prediction, totals.parameters, by_group)
        frames |= maps.closures(analysis, prediction)
    return frames, [
        *prediction_findings(analysis, prediction),
        *field_findings(prediction.model, coarser, frames["annual"].merge(frames["model_year"])),
        *square_findings(analysis, prediction, frames["annual"]),
        *filled_effort_findings(analysis),
        *left_out_findings(analysis, hauls, left_out),
    ]


def _predicted(analysis: AnalysisData, prediction: GroupPrediction) -> pd.DataFrame:
    """Each year's prediction for all of the fleet's effort, beside the ratio estimate."""
    year, hauls, count = prediction.groups.year, prediction.model.hauls, len(analysis.years)
    sums = summing(year, np.ones(len(year)), count)
    effort = sums @ prediction.effort
    is_whole = np.where((effort > 0) & (sums @ ~prediction.is_estimable == 0), 1, np.nan)
    catch, seen = (hauls.sum_by(hauls.rows.year, each, count) for each in (hauls.catch, hauls.effort))
    return pd.DataFrame(
        {
            "year": analysis.years,
            "predicted": is_whole * (sums @ prediction.catch),
            "predicted_se": is_whole * delta_method_se(prediction, sums),
            "share_extrapolated": is_whole * (sums @ prediction.extrapolated) / (sums @ prediction.catch),
            "ratio_estimate": catch / seen * effort,
        }
    )[effort > 0]
