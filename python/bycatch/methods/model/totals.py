"""The results of `model`: years, strata, subtotals and the draws for periods."""

import numpy as np
import pandas as pd
from scipy import sparse

from bycatch.methods.model import gaps, maps
from bycatch.methods.model.findings import SeriesFinding
from bycatch.methods.model.findings.gaps import filled_effort_findings, left_out_findings
from bycatch.methods.model.findings.prediction import prediction_findings
from bycatch.methods.model.findings.space import field_findings, square_findings
from bycatch.methods.model.inputs import AnalysisData, SeriesData
from bycatch.methods.model.logbook import LogbookGroups
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.draws import Drawn, summarise
from bycatch.stats.model.data import YEAR
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.noise import one_catch
from bycatch.stats.model.prediction import GroupPrediction, delta_method_se, predict, summing
from bycatch.stats.model.totals import FleetCells, bycatch


def _seen(place: Integers, amounts: Floats, length: int) -> Floats:
    return sum_by(place[place >= 0], amounts[place >= 0], length)


def _cells(
    analysis: AnalysisData, fleet: LogbookGroups, series: SeriesData, group_effort: Floats
) -> FleetCells:
    hauls, rows = series.hauls, fleet.cells
    cell, effort = fleet.haul_cell[series.haul_row], hauls.count * hauls.effort
    patch_effort = sum_by(fleet.group_patch, group_effort)
    share_seen = _seen(fleet.haul_patch[series.haul_row], effort, len(patch_effort)) / patch_effort
    # A haul whose effort is unknown is taken to be of the usual length.
    left_out = series.left_out.fillna({"effort": series.left_out.hauls * hauls.mean_effort})
    unused = gaps.shared_out(left_out, fleet.combinations)
    cell = np.append(cell, unused.cell)
    return FleetCells(
        year=rows.year.to_numpy(int) - analysis.years[0],
        effort_cv=(rows.fleet_effort_se / rows.fleet_effort).to_numpy(float),
        multiplier_cv=rows.multiplier_cv.to_numpy(float),
        observed_effort=_seen(cell, np.append(effort, unused.effort), len(rows)),
        observed_catch=_seen(cell, np.append(hauls.count * hauls.catch, unused.catch), len(rows)),
        of_group=fleet.group_cell,
        group_observed_effort=share_seen[fleet.group_patch] * group_effort,
    )


def results(
    analysis: AnalysisData, series: SeriesData, model: FittedModel, coarser: FittedModel | None, seed: int
) -> tuple[dict[str, pd.DataFrame], list[SeriesFinding]]:
    fleet, hauls, count = analysis.logbook, series.hauls, len(analysis.years)
    requested = analysis.requested
    assert fleet and requested is not None
    prediction, groups = predict(model, fleet.targets), fleet.targets.groups
    cells, parts = _cells(analysis, fleet, series, prediction.effort), requested.parts(fleet.cells)
    by_year = summing(cells.year, np.ones(len(cells.year)), count)
    places = parts["row"].to_numpy(int), parts["cell"].to_numpy(int)
    by_level = sparse.csr_array(
        (parts["share"].to_numpy(float), places), (len(requested.levels), len(cells.year))
    )
    totals = bycatch(prediction, cells, sparse.vstack([by_year, by_level], format="csr"), seed)

    # Catch from a stratum that the logbook lacks is predicted in another. It still sets a floor for its year.
    floor = sum_by(hauls.rows.codes[YEAR], hauls.count * hauls.catch, count)
    left_out = series.left_out
    counted = (left_out.catch + left_out.catch_on_unknown_hauls).to_numpy(float)
    floor = floor + sum_by(left_out.year.to_numpy(int) - analysis.years[0], counted, count)
    effort = fleet.cells.fleet_effort.to_numpy(float) * totals.is_estimable
    has_estimate = by_year @ effort > 0
    shortfall = np.maximum(floor - by_year @ totals.estimate, 0) / np.where(has_estimate, by_year @ effort, 1)
    estimate = totals.estimate + shortfall[cells.year] * effort
    draws, _, se = totals.sums
    assert se is not None
    years = Drawn(
        *(
            each[has_estimate]
            for each in (np.maximum(draws[:count], floor[:, None]), by_year @ estimate, se[:count])
        )
    )
    strata = fleet.cells[["year", "stratum_id"]].assign(
        estimate=estimate,
        se=totals.se,
        rate=estimate / fleet.cells.fleet_effort,
        rate_se=totals.se / fleet.cells.fleet_effort,
        rate_source=np.where(
            np.isin(np.arange(len(effort)), fleet.haul_cell[series.haul_row]), "model", "model: no hauls"
        ),
    )
    frames = {
        "annual": pd.DataFrame({"year": analysis.years[has_estimate], **summarise(years, one_catch(hauls))}),
        "stratum": strata[totals.is_estimable],
        "model_year": _predicted(analysis, prediction).merge(
            maps.reach(analysis, prediction, fleet.targets, coarser)
        ),
    }
    if requested:
        unknown = np.where(by_level @ effort > 0, 0, np.nan)
        levels = Drawn(draws[count:] + unknown[:, None], by_level @ estimate + unknown, se[count:] + unknown)
        frames |= requested.results(analysis.years[has_estimate], years, levels, one_catch(hauls))
    if analysis.keys.has_space:
        # A stratum's estimate is spread as its prediction is, so that no haul's own catch shows.
        shares = prediction.catch / sum_by(cells.of_group, prediction.catch)[cells.of_group]
        frames["map"] = maps.map_of(
            analysis, prediction, groups, totals.parameters, shares * estimate[cells.of_group]
        )
        frames |= maps.closures(analysis, prediction, groups)
    return frames, [
        *prediction_findings(analysis, prediction, groups),
        *field_findings(model, coarser, frames["annual"].merge(frames["model_year"])),
        *square_findings(analysis, prediction, frames["annual"]),
        *filled_effort_findings(analysis),
        *left_out_findings(analysis, hauls, left_out),
    ]


def _predicted(analysis: AnalysisData, prediction: GroupPrediction) -> pd.DataFrame:
    assert analysis.logbook
    year, hauls, count = (
        analysis.logbook.targets.groups.codes[YEAR],
        prediction.model.hauls,
        len(analysis.years),
    )
    sums = summing(year, np.ones(len(year)), count)
    effort = sums @ prediction.effort
    is_whole = np.where((effort > 0) & (sums @ ~prediction.is_estimable == 0), 1, np.nan)
    catch, seen = (
        sum_by(hauls.rows.codes[YEAR], hauls.count * each, count) for each in (hauls.catch, hauls.effort)
    )
    return pd.DataFrame(
        {
            "year": analysis.years,
            "predicted": is_whole * (sums @ prediction.catch),
            "predicted_se": is_whole * delta_method_se(prediction, sums),
            "share_extrapolated": is_whole * (sums @ prediction.extrapolated) / (sums @ prediction.catch),
            "ratio_estimate": catch / seen * effort,
        }
    )[effort > 0]
